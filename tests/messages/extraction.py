"""Finds every message in the package's code and templates."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment
from jinja2.ext import extract_from_ast

import steelclear

PACKAGE = Path(steelclear.__file__).parent
KEYWORDS = ("say", "plural", "term", "N_", "joined")


class Call(NamedTuple):
    path: Path
    line: int
    keyword: str
    literals: tuple[str | None, ...]  # None for an argument that is computed


class Wanted(NamedTuple):
    context: str | None
    english: str
    plural: str | None = None


def calls_in_python(path: Path) -> Iterator[Call]:
    """By the syntax tree, since Babel's scanner loses a message that is nested in another's arguments."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    keywords = _imported(nodes) | {name: name for name in KEYWORDS if path.parent == PACKAGE / "messages"}
    for node in nodes:
        if isinstance(node, ast.Call) and (keyword := keywords.get(_dotted_name(node.func))):
            given = [*node.args, *(each.value for each in node.keywords if each.arg == "column")]
            literals = tuple(each.value if isinstance(each, ast.Constant) else None for each in given)
            yield Call(path, node.lineno, keyword, literals)


def _imported(nodes: list[ast.AST]) -> dict[str, str]:
    """Each keyword by its name in a module. Some other function may be called `say` too."""
    return {f"messages.{name}": name for name in KEYWORDS} | {
        each.asname or each.name: each.name
        for node in nodes
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("steelclear.messages")
        for each in node.names
        if each.name in KEYWORDS
    }


def _dotted_name(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted_name(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def calls_in_template(path: Path) -> Iterator[Call]:
    tree = Environment().parse(path.read_text(encoding="utf-8"))
    for line, name, strings in extract_from_ast(tree, KEYWORDS):
        yield Call(path, line, name, strings if isinstance(strings, tuple) else (strings,))


@cache
def calls() -> list[Call]:
    readers = {".py": calls_in_python, ".html": calls_in_template}
    paths = sorted(path for path in PACKAGE.rglob("*") if path.suffix in readers)
    return [call for path in paths for call in readers[path.suffix](path)]


def wanted_by(call: Call) -> Wanted | None:
    """None if what it says is known only when it runs."""
    first, second, *_ = *call.literals, None, None
    if not first or (call.keyword == "plural" and not second):
        return None
    if call.keyword == "term":
        return Wanted(second or "term", first)
    if call.keyword == "joined":
        return Wanted("list", first)
    return Wanted(None, first, second if call.keyword == "plural" else None)


def wanted() -> list[Wanted]:
    return [each for each in map(wanted_by, calls()) if each]


@cache
def _sources() -> tuple[str, set[str]]:
    paths = (path for path in PACKAGE.rglob("*") if path.suffix in (".py", ".html", ".toml"))
    text = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return text, set(re.findall(r"\w+", text))


def is_mentioned(name: str) -> bool:
    """Most terms are looked up by a value, so all that can be told is whether the package has the word."""
    text, words = _sources()
    if not name.isidentifier():
        return name in text
    # A field is shown without its unit or its dots, and some columns are named after another.
    stem = re.sub("_(change|average)$", "", name)
    dotted = "_" in name and name.replace("_", ".") in text
    return dotted or not words.isdisjoint((name, stem, f"{name}_fen", f"{name}_kg"))
