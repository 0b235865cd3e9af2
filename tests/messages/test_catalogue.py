"""Whatever the product says, it can say in Chinese."""

import hashlib
import subprocess
import sys
from string import Formatter
from typing import Literal, get_args, get_origin, get_type_hints

import pytest

from steelclear.domain.event_types import EVENT_TYPES
from steelclear.ledger.market.ordering import Status
from steelclear.messages import CHINESE, STATUS_COLUMNS, term, worded
from steelclear.projections.catalogue import VIEWS
from tests.audit.stories import TUE
from tests.messages.extraction import PACKAGE, Wanted, calls, calls_in_python, wanted, wanted_by
from tests.messages.updating import CATALOGUE, as_po, read, updated

UPDATE = "run `python -m tests.messages`"


@pytest.fixture(scope="module")
def entries():
    return read(CATALOGUE)


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None}


def without_chinese(words):
    return sorted({(name, column) for name, column in words if worded(term(name, column), CHINESE) == name})


def status_words(kind, field="", within=()):
    """What the types of an event's fields allow under the columns of status words."""
    if get_origin(kind) is Literal:
        yield from ((word, field) for word in get_args(kind) if word and field in STATUS_COLUMNS)
    elif get_args(kind):
        for each in get_args(kind):
            yield from status_words(each, field, within)
    elif isinstance(kind, type) and kind.__module__.startswith("steelclear") and kind not in within:
        fields = getattr(kind, "model_fields", {})
        hints = {name: each.annotation for name, each in fields.items()} or get_type_hints(kind)
        for name, each in hints.items():
            yield from status_words(each, name, (*within, kind))


def test_every_message_has_its_chinese(entries):
    assert [each for each, chinese in updated(wanted(), entries).items() if not chinese] == [], UPDATE


def test_no_entry_is_obsolete(entries):
    assert entries.keys() - updated(wanted(), entries).keys() == set(), UPDATE


def test_the_catalogue_is_in_the_order_that_keeps_diffs_small(entries):
    assert CATALOGUE.read_bytes() == as_po(updated(wanted(), entries)), UPDATE


def test_both_languages_have_the_same_placeholders(entries):
    for each, chinese in entries.items():
        assert not chinese or placeholders(chinese) == placeholders(each.plural or each.english), each


def test_every_sentence_is_a_literal_so_that_it_can_be_found():
    # Elsewhere, a template that is chosen while the code runs goes through `N_` and `say_marked`.
    computed = [
        f"{call.path}:{call.line}"
        for call in calls()
        if call.keyword not in ("term", "joined") and not wanted_by(call)
        if call.path.parent != PACKAGE / "messages"
    ]
    assert computed == []


def test_every_view_column_and_status_word_has_a_term(demo):
    words = {(name, "view") for name in VIEWS} | {(word, "status") for word in get_args(Status)}
    words |= {word for kind in EVENT_TYPES.values() for word in status_words(kind)}
    words |= {(name, "event") for name in EVENT_TYPES}
    for view in VIEWS:
        table = demo.ledger.show(view)
        words |= {(column, None) for column in table.columns}
        words |= {(row[name], name) for row in table for name in STATUS_COLUMNS & row.keys() if row[name]}
    assert ("close_today", "offset") in words
    assert without_chinese(words) == []


def test_the_wording_of_old_inquiry_packs_never_changes(entries):
    """Only a word that no released ledger can hold may be added: any other would change an old pack."""
    contexts = ("pack column", "pack word", "pack record", "pack sentence")
    fixed = sorted((*each[:2], chinese) for each, chinese in entries.items() if each.context in contexts)
    assert hashlib.sha256(repr(fixed).encode()).hexdigest()[:16] == "1e42c4f07735003c"


def test_a_message_inside_another_is_found_and_a_computed_one_is_not(tmp_path):
    source = tmp_path / "source.py"
    source.write_text(
        "from steelclear.messages import plural, say, term\n"
        'say("a {b}", b=str(plural("b", "bs", 2)), c=term("c", "side")), say(f"{d}"), printer.say("e")'
    )
    assert set(map(wanted_by, calls_in_python(source))) == {
        Wanted(None, "a {b}"),
        Wanted(None, "b", "bs"),
        Wanted("side", "c"),
        None,
    }


def test_updating_merges_chinese_in_and_drops_what_nothing_says():
    kept, new, bare = (Wanted(None, english) for english in ("kept", "new", "bare"))
    ours = {kept: "留", Wanted(None, "gone"): "去", Wanted("term", "no_such_column"): "无"}
    assert updated([kept, new, bare], ours, {new: "新", kept: ""}) == {bare: "", kept: "留", new: "新"}


@pytest.mark.parametrize(
    "command", ["show breaches", "explain EAST1", "statement EAST1 --format json", "verify"]
)
def test_a_command_that_speaks_english_does_not_load_babel(traded, command):
    arguments = ["--db", str(traded.db), *command.split(), *(["--as-of", TUE] * (command != "verify"))]
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "steelclear", *arguments],
        capture_output=True,
        text=True,
        cwd=PACKAGE.parent,
    )
    assert ran.returncode == 0, ran.stderr[-500:]
    assert "sqlalchemy" in ran.stderr
    assert "babel" not in ran.stderr
