"""Ledgers stored in format version 2 open for good. make_format_2.py has their inputs.

Never make these files again. If this fails, mend the code, or add a migration.
"""

import pytest

from steelclear.domain.event_types import EVENT_TYPES
from steelclear.formats.output.rendering import json_rows
from tests.desk import Desk
from tests.golden.ledgers import FORMAT_2, SEALS, assert_whole, expected, stored, unpacked

NAMES = [f"format-2/{name}" for name in ("office", "risk", "delivery", "practice", "migrated")]
OFFICE, *_, MIGRATED = NAMES


def as_far_as(then, now):
    """`now`, without the fields that a later release has added."""
    if isinstance(then, dict) and isinstance(now, dict):
        return {field: as_far_as(then[field], now[field]) for field in then}
    if isinstance(then, list) and isinstance(now, list):
        return [as_far_as(*pair) for pair in zip(then, now, strict=True)]
    return now


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_ledger_opens_as_it_is_and_after_a_rebuild(desk, name):
    stored(name, desk.db)
    assert_whole(desk, name)
    events = expected(name, "events")
    assert as_far_as(events, json_rows(desk.ledger.events())) == events
    desk.ledger.rebuild()
    assert_whole(desk, name)


def test_the_stored_ledgers_hold_every_event_type():
    """A new type needs a new ledger. The migrated one is left out, since it begins in format 1."""
    held = {row["type"] for name in NAMES if name != MIGRATED for row in expected(name, "events")}
    assert held == set(EVENT_TYPES)


def test_the_migrated_ledger_continues_the_chain_of_release_1(any_desk, tmp_path):
    with Desk(tmp_path / "old") as old:
        stored("rules", old.db)
        before = old.show("batches")
    any_desk.ledger.restore(stored(MIGRATED, tmp_path / "stored.db"))
    batches = any_desk.show("batches")
    assert batches[: len(before)] == before
    assert [row["edition"] > 1 for row in batches] == [row["batch"] > len(before) for row in batches]
    any_desk.correct("trading_day,account,amount\n2025-11-07,B,1")
    assert any_desk.ledger.verify(seal=SEALS[MIGRATED]) == []


def test_an_export_restores_and_exports_as_it_was(any_desk, tmp_path):
    export = unpacked(f"{OFFICE}.jsonl", tmp_path / "old.jsonl")
    any_desk.ledger.restore(export)
    any_desk.ledger.export(tmp_path / "again.jsonl")
    assert_whole(any_desk, OFFICE)
    assert (tmp_path / "again.jsonl").read_bytes() == export.read_bytes()


def test_a_signed_pack_and_an_attestation_still_verify(desk):
    stored(OFFICE, desk.db)
    key = FORMAT_2 / "office.key.pub"
    assert desk.ledger.verify(FORMAT_2 / "office.zip", public_key=key) == []
    assert desk.ledger.verify(attestation=FORMAT_2 / "office.attestation", public_key=key) == []
