import hashlib

import pytest

from steelclear.domain.event_types import EVENT_TYPES
from tests.desk import flat_prices
from tests.reconciliation.broker import LEDGER, statement
from tests.reconciliation.scenario import play


@pytest.fixture
def recorded(desk):
    """Break 1 is the margin, and break 2 the available funds."""
    desk.record(*LEDGER)
    desk.settle("2025-03-04")
    desk.wrong = desk.file(statement(margin="12636.00"), "broker.txt")
    desk.first = desk.run("reconcile", desk.wrong, "--record", "--format", "json")
    return desk


def numbers(desk, view="breaks", **options):
    return [row["break"] for row in desk.show(view, **options)]


def test_a_recorded_reconciliation_keeps_the_files_hash_and_numbers_its_breaks(recorded):
    batch = recorded.show("batches")[-1]
    assert batch["sources"] == f"broker.txt sha256:{hashlib.sha256(recorded.wrong.read_bytes()).hexdigest()}"
    assert recorded.first.status == 1
    assert batch["seal"] in recorded.first.err
    shared = [*list(recorded.first.rows[0])[:8], "break", "root"]
    assert [[row[name] for name in shared] for row in recorded.show("breaks")] == [
        [row[name] for name in shared] for row in recorded.first.rows
    ]
    assert numbers(recorded) == [1, 2]


def test_an_open_break_ages_by_trading_days_and_keeps_its_number_when_found_again(recorded):
    found_at = recorded.show("breaks")[0]["found_at"]
    recorded.record(flat_prices("2025-03-05", "2025-03-10", rb2510=3510))
    recorded.settle("2025-03-10")
    recorded.ledger.reconcile(recorded.file(statement(margin="14040.00")), record=True)
    row = recorded.show("breaks")[0]
    assert (row["break"], row["outside"], row["days_open"], row["found_at"]) == (1, "14040.00", 4, found_at)
    assert recorded.show("breaks", "2025-03-05")[0]["days_open"] == 1
    assert recorded.show("breaks", "2025-03-03") == []


def test_a_break_closed_with_a_note_stays_closed_until_its_figures_change(recorded):
    before = recorded.show("batches")[-1]["batch"]
    assert recorded.run("close-break", 1, "--note", "agreed by phone").status == 0
    row = recorded.one("closed_breaks")
    assert (row["break"], row["status"], row["note"], row["operator"]) == (
        1,
        "closed",
        "agreed by phone",
        "clerk",
    )
    assert numbers(recorded, known_at=before) == [1, 2]
    recorded.ledger.reconcile(recorded.wrong, record=True)
    assert numbers(recorded) == [2]
    recorded.ledger.reconcile(recorded.file(statement(margin="14040.00")), record=True)
    assert numbers(recorded) == [1, 2]


def test_only_the_same_comparison_clears_a_break(recorded):
    recorded.ledger.reconcile(recorded.file(LEDGER[3]), record=True)
    assert numbers(recorded) == [1, 2]
    recorded.correct("from_day,margin_rate,fee_rate\n2025-03-04,9%,0.0001")
    assert recorded.run("reconcile", recorded.wrong, "--record").status == 0
    assert numbers(recorded) == []
    assert [row["status"] for row in recorded.show("closed_breaks")] == ["cleared", "cleared"]


def test_a_refused_closing_closes_nothing(recorded):
    recorded.ledger.close_break(2, note="follows from the margin")
    for arguments, why in (
        ((1, 3, "--note", "x"), "there is no break 3"),
        ((1, 10**30, "--note", "x"), "there is no break 1000"),
        ((1, 2, "--note", "x"), "break 2 was closed in batch"),
        ((1, "--note", " "), "needs its number and a note"),
    ):
        ran = recorded.run("close-break", *arguments)
        assert (ran.status, why in ran.err) == (2, True), ran.err
    assert numbers(recorded) == [1]


def test_the_past_cannot_be_recorded_against(recorded):
    assert recorded.run("reconcile", recorded.wrong, "--record", "--known-at", 4).status == 2


def test_a_break_in_a_day_not_yet_settled_is_listed_and_does_not_disturb_settling(recorded):
    recorded.record(flat_prices("2025-03-05", "2025-03-05", rb2510=3510))
    recorded.ledger.reconcile(
        recorded.file(flat_prices("2025-03-05", "2025-03-05", rb2510=3511)), record=True
    )
    row = recorded.show("breaks")[-1]
    assert (row["account"], row["kind"], row["difference"], row["days_open"]) == (None, "price", "-1", 0)
    assert numbers(recorded, account="A1") == [1, 2]
    recorded.settle("2025-03-05")
    assert recorded.ledger.verify() == []


def test_breaks_survive_a_rebuild_on_either_database(any_desk):
    play(any_desk)
    ours = {name for name, kind in EVENT_TYPES.items() if getattr(kind, "aggregate", "") == "reconciliation"}
    assert ours | {"Retracted"} <= {row["type"] for row in any_desk.show("events")}
    views = any_desk.show("breaks"), any_desk.show("closed_breaks")
    assert [(row["break"], row["days_open"]) for row in views[0]] == [(1, 2), (4, 2)]
    assert [(row["break"], row["status"]) for row in views[1]] == [(2, "closed"), (3, "cleared")]
    assert numbers(any_desk, sort="-outside", limit=1, contract="rb2510", from_day="2025-03-03") == [4]
    any_desk.ledger.rebuild()
    assert (any_desk.show("breaks"), any_desk.show("closed_breaks")) == views
    assert any_desk.ledger.verify() == []
