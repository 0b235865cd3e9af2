"""A break stays open until the books or its own source agree, and reopens when they cease to."""

from pathlib import Path

import pytest

from tests.desk import TRADES, flat_prices
from tests.golden.ledgers import stored
from tests.reconciliation.month import DAYS, fill, keep_books

DAY = DAYS[0]
OURS = f"{TRADES}\n{fill()}"
CASH = f"trading_day,account,amount,ref\n{DAY},A1,100000,"
HELD = f"trading_day,account,contract,side,lots\n{DAY},A1,rb2510,long,"
EXTRA = f"{OURS}\n{DAY},2,A1,rb2510,buy,open,3495,1"
DEARER = f"{TRADES}\n{fill(price=3495)}"
# The ledger's version, the broker's, and the correction that gives the ledger the broker's.
DISPUTES = {
    "a missing fill": (OURS, EXTRA, EXTRA),
    "a fill's price": (OURS, DEARER, DEARER),
    "cash": (CASH, f"{CASH}\n{DAY},A1,9,x", f"{CASH}\n{DAY},A1,9,x"),
    "lots": (f"{HELD}2", f"{HELD}3", EXTRA),
    "a price": (flat_prices(DAY, DAY, rb2510=3500), *[flat_prices(DAY, DAY, rb2510=3501)] * 2),
}


@pytest.fixture
def day(desk):
    keep_books(desk, [DAY])
    return desk


def record(desk, text, name="broker.csv"):
    result = desk.ledger.reconcile(desk.file(text, name), record=True)
    return [row["break"] for row in desk.show("breaks")], result.notes


@pytest.mark.parametrize("dispute", DISPUTES)
def test_another_file_clears_a_break_only_once_the_books_agree(day, dispute):
    ours, theirs, mend = DISPUTES[dispute]
    record(day, theirs)
    still_open, notes = record(day, ours, "other.csv")
    assert (still_open, "other files showed stay open" in notes[-1]) == ([1], True)
    assert day.one("reconciled")["status"] == "breaks"
    day.correct(mend)
    assert record(day, f"{theirs}\n,,", "other.csv")[0] == []
    assert day.one("reconciled")["status"] == "clean"


def test_a_table_with_no_purposes_is_not_met_by_leaving_out_the_hedges(day):
    day.correct(f"{TRADES},purpose\n{DAY},2,A1,rb2510,buy,open,3495,1,hedge")
    assert record(day, f"{HELD}2")[0] == [1]
    assert record(day, f"{HELD}3", "other.csv")[0] == [1]
    assert record(day, f"{HELD}3")[0] == []


def test_the_same_source_clears_its_break_and_no_other(day):
    record(day, DEARER)
    assert record(day, f"{TRADES}\n{fill(price=3499)}", "other.csv")[0] == [1, 2]
    assert record(day, OURS, "other.csv")[0] == [1]
    assert day.one("breaks")["outside"] == "3495"
    assert record(day, OURS)[0] == []


@pytest.mark.parametrize("seen_mended", [True, False])
def test_a_closed_break_reopens_when_its_fault_comes_back_to_the_books(day, seen_mended):
    record(day, DEARER)
    day.ledger.close_break(1, note="we will mend it")
    day.correct(DEARER)
    if seen_mended:
        record(day, DEARER)
        assert day.one("closed_breaks")["note"] == "we will mend it"
    day.correct(OURS)
    assert record(day, DEARER)[0] == [1]
    day.ledger.close_break(1, note="ours is right after all")
    assert record(day, DEARER)[0] == []


def test_a_closed_break_reopens_when_it_comes_back_in_the_file(day):
    record(day, DEARER)
    day.ledger.close_break(1, note="they will mend it")
    record(day, OURS)
    assert record(day, DEARER)[0] == [1]


def test_other_corrections_leave_a_closed_break_closed(day):
    record(day, DEARER)
    day.ledger.close_break(1, note="their mistake")
    for price in (3501, 3502):
        day.correct(flat_prices(DAY, DAY, rb2510=price))
    assert record(day, DEARER)[0] == []


def test_a_total_that_was_closed_stays_closed_when_its_movement_is_named(day):
    record(day, f"trading_day,account,amount\n{DAY},A1,100009")
    day.ledger.close_break(1, note="interest")
    assert record(day, f"{CASH}\n{DAY},A1,9,x")[0] == []


def test_a_person_reopens_a_break_with_a_note(day):
    record(day, EXTRA.replace("3490", "3491"))
    day.ledger.close_break(1, note="agreed")
    for arguments, why in (
        ((1, 2, "--note", "x"), "break 2 is already open"),
        ((1, 3, "--note", "x"), "there is no break 3"),
        ((1, "--note", " "), "needs its number and a note"),
    ):
        ran = day.run("reopen-break", *arguments)
        assert (ran.status, why in ran.err, len(day.show("breaks"))) == (2, True, 1)
    assert day.run("reopen-break", 1, "--note", "they deny it").status == 0
    assert (len(day.show("breaks")), day.show("batches")[-1]["reason"]) == (2, "they deny it")
    assert day.ledger.verify() == []


def test_the_breaks_of_release_1_close_reopen_and_clear(desk):
    stored("reconciling", Path(desk.db))
    assert desk.ledger.close_break(1, note="agreed", with_consequences=True).numbers == [1]
    desk.ledger.reopen_break(2, note="look again")
    assert [row["break"] for row in desk.show("breaks")] == [2, 4]
    fills = (f"2025-03-03,{n},R1,rb2510,buy,open,3500,1" for n in (1, 2, 3, 4))
    assert record(desk, "\n".join([TRADES, *fills]), "export.csv")[0] == []
    assert desk.ledger.verify() == []
