"""Ledgers stored in format version 1 open for good. Their data are made up.

Never make these files again. If this fails, mend the code, or add a migration.
"""

from pathlib import Path

import pytest

from steelclear.domain.event_types import EVENT_TYPES
from tests.golden.ledgers import assert_whole, expected, stopped_at, stored, unpacked

NAMES = ("clearing", "delivery", "market", "reconciling", "risk")
DELIVERED_IN = 9  # the batch of the delivery ledger that settles 2025-10-17
ADDED_SINCE = {
    *("DayReconciled", "OtherProductSkipped", "PublishedRatesAdopted", "ProductTakenUp", "FirmNamed"),
    *("UserChanged", "ApprovalPolicySet", "CorrectionProposed", "ProposalDecided", "DayHeld", "FileRefused"),
    *("AgreementFiled", "GradeListed", "IssueApplied", "PickupFiled", "WarehouseAnnounced", "PackMade"),
}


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
    assert {row["type"] for case in cases for row in case["rows"]} == set(EVENT_TYPES) - ADDED_SINCE


def without_storage(view, rows):
    """The seller now pays for the last delivery day, which release 1.0.0 charged to the buyer."""
    if view == "margin":
        return [[row[name] for name in ("account", "margin", "fees", "position_pnl")] for row in rows]
    return [row for row in rows if "storage" not in (row.get("kind"), row.get("entry"))]


@pytest.mark.parametrize("batch", [4, 8, 13], ids=["mid-month", "mid-delivery", "mid-pick-up"])
def test_a_ledger_stopped_part_way_carries_on_and_keeps_its_past(desk, batch):
    stopped_at(desk, "delivery", batch)
    views = ("margin", "positions", "breaches", "warrants", "deliveries", "charges", "deadlines", "journal")

    def past():
        return [desk.show(view, known_at=n, from_day="2025-10-09") for view in views for n in (3, batch)]

    before = past()
    desk.settle("2025-11-05")
    assert (desk.ledger.verify(), past()) == ([], before)
    for case in expected("delivery"):
        if case["view"] in views and "from_day" in case["options"]:
            rows = desk.show(case["view"], **case["options"])
            shown, then = [{column: row[column] for column in case["rows"][0]} for row in rows], case["rows"]
            if batch < DELIVERED_IN:
                shown, then = (without_storage(case["view"], each) for each in (shown, then))
            assert shown == then, case["view"]


def test_an_export_of_release_1_restores_and_exports_as_it_was(any_desk, tmp_path):
    export = unpacked("undeliverable.jsonl", tmp_path / "old.jsonl")
    any_desk.ledger.restore(export)
    any_desk.ledger.export(tmp_path / "again.jsonl")
    assert any_desk.ledger.verify() == []
    assert (tmp_path / "again.jsonl").read_bytes() == export.read_bytes()
