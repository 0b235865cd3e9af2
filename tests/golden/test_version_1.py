"""Ledgers stored in format version 1 open for good. Their data are made up.

Never make these files again. If this fails, mend the code, or add a migration.
"""

import json
import lzma
from pathlib import Path

import pytest

from steelclear.domain.event_types import EVENT_TYPES

HERE = Path(__file__).parent
NAMES = ("clearing", "delivery", "market", "reconciling", "risk")


def expected(name):
    return json.loads(lzma.decompress((HERE / f"{name}.views.json.xz").read_bytes()))


def stored(name, path):
    path.write_bytes(lzma.decompress((HERE / f"{name}.db.xz").read_bytes()))
    return path


def assert_whole(desk, name):
    seals = dict(line.split() for line in (HERE / "seals.txt").read_text().splitlines())
    assert desk.ledger.verify(seal=seals[name]) == []
    for case in expected(name):
        rows = desk.show(case["view"], **case["options"])
        # A later release may add columns.
        shown = [{column: row[column] for column in case["rows"][0]} for row in rows]
        assert shown == case["rows"], case["view"]


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_ledger_opens_as_it_is_and_after_a_rebuild(desk, name):
    stored(name, Path(desk.db))
    assert_whole(desk, name)
    desk.ledger.rebuild()
    assert_whole(desk, name)


def test_a_stored_ledger_can_be_carried_on(any_desk, tmp_path):
    any_desk.ledger.restore(stored("clearing", tmp_path / "stored.db"))
    assert_whole(any_desk, "clearing")
    any_desk.correct("trading_day,account,amount\n2025-03-04,A,1")
    assert any_desk.ledger.verify() == []


def test_the_stored_ledgers_hold_every_event_type():
    cases = (case for name in NAMES for case in expected(name) if case["view"] == "events")
    assert {row["type"] for case in cases for row in case["rows"]} == set(EVENT_TYPES)
