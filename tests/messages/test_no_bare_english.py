"""What a person will read is a message: a bare string could never be said in Chinese."""

import ast
import re

import pytest

from tests.messages.extraction import PACKAGE

# Beside the refusals, whatever takes a sentence for a person.
_TAKE_SENTENCES = {"Problem", "Impossible", "Finding", "Unreadable", "tell", "warn", "warn_of", "conclude"}
_LOGGERS = {"log.info", "log.warning", "log.error", "log.exception", "log.log"}
_TWO_WORDS = re.compile(r"[A-Za-z}][,:;]? [a-z]{2}|[a-z]{2}[,:;]? [A-Za-z{]")
_WORDING = {"say", "plural", "say_marked", "joined"}


def refusals(trees):
    """`Refused`, and every class that descends from it."""
    classes = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    names = {"Refused"}
    while more := {each.name for each in classes if names & set(map(ast.unparse, each.bases))} - names:
        names |= more
    return names


def is_note(node):
    return re.search(r"\b(notes|remarks)$", ast.unparse(node))


def read_by_a_person(tree, takers):
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            adds = isinstance(node.func, ast.Attribute) and node.func.attr in ("append", "extend", "insert")
            if ast.unparse(node.func) in takers or (adds and is_note(node.func.value)):
                yield from node.args
            yield from (each.value for each in node.keywords if each.arg in ("help", "cause", "detail"))
        elif isinstance(node, ast.Assign | ast.AugAssign) and is_note(
            getattr(node, "target", None) or node.targets[0]
        ):
            yield node.value


def is_worded(node):
    return isinstance(node, ast.Call) and ast.unparse(node.func) in _WORDING


def bare_english(node):
    """English literals, and whatever flattens a message into one."""
    if isinstance(node, ast.JoinedStr):
        shape = "".join(each.value if isinstance(each, ast.Constant) else "{}" for each in node.values)
        if _TWO_WORDS.search(shape) or any(map(is_worded, ast.walk(node))):
            yield node
    elif isinstance(node, ast.Constant):
        if isinstance(node.value, str) and _TWO_WORDS.search(node.value):
            yield node
    elif isinstance(node, ast.BinOp) and (is_worded(node.left) or is_worded(node.right)):
        yield node
    elif isinstance(node, ast.Call) and ast.unparse(node.func) in (*_WORDING, "N_", "term"):
        for each in (*node.args, *(each.value for each in node.keywords if each.arg != "english")):
            if not (isinstance(each, ast.Constant) and each in node.args):
                yield from bare_english(each)
    elif isinstance(node, ast.Call) and ast.unparse(node.func) == "with_english":
        yield from bare_english(node.args[0])
    else:
        for child in ast.iter_child_nodes(node):
            yield from bare_english(child)


def lines_with_bare_english(tree, takers):
    return sorted({each.lineno for node in read_by_a_person(tree, takers) for each in bare_english(node)})


def test_no_refusal_problem_note_or_help_is_a_bare_english_string():
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    takers = refusals(trees.values()) | _TAKE_SENTENCES | _LOGGERS
    assert {"BadInput", "Damaged"} <= takers
    found = [f"{path}:{n}" for path, tree in trees.items() for n in lines_with_bare_english(tree, takers)]
    assert found == []


@pytest.mark.parametrize(
    ("source", "is_bare"),
    [
        ('raise Refused("no such day")', True),
        ('raise Refused(f"{day} is open")', True),
        ('raise Refused(say("a day") + "!")', True),
        ("raise Refused(f'{file}: {say(x)}')", True),
        ('raise Refused(say("{day}: {why}", day=day, why="it is open"))', True),
        ('Problem(file, 2, say("it is") if x else "it is not")', True),
        ('table.notes.append("no day is settled")', True),
        ('table.notes += ["no day is settled"]', True),
        ('parser.add_argument("--day", help="the day")', True),
        ('raise Refused(say("{day} is open", day=f"{day:%Y-%m-%d}"))', False),
        ('table.notes += [plural("one lot", "many lots", 2)]', False),
    ],
)
def test_a_bare_string_is_found(source, is_bare):
    assert bool(lines_with_bare_english(ast.parse(source), {"Refused", "Problem"})) == is_bare
