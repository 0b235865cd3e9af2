"""A correction appends, restates what it reaches, and leaves the rest alone."""

from datetime import UTC, datetime

import pytest
from freezegun import freeze_time

from steelclear import BadInput, NotFound
from tests.desk import TRADES, flat_prices

ACCOUNTS = "account,type,member\nA,company,M\nB,company,M"
CASH = "trading_day,account,amount,ref\n2025-03-03,A,100000,a\n2025-03-03,B,100000,b"
OPEN = "2025-03-03,1,A,rb2510,buy,open,3500,2"
CLOSE = "2025-03-06,1,A,rb2510,sell,close,3500,1"
FILLS = f"{TRADES}\n{OPEN}\n{CLOSE}\n2025-03-03,2,B,ss2510,sell,open,13000,1"
AMENDED = f"{TRADES}\n{OPEN.replace('3500', '3510')}"


def week(desk):
    desk.record(ACCOUNTS, CASH, FILLS, flat_prices("2025-03-03", "2025-03-07", rb2510=3500, ss2510=13000))
    return desk.settle("2025-03-07").batch


def restated(desk, batch):
    """The days and subjects of the settlements that a batch wrote."""
    events = [row for row in desk.show("events", "2030-01-01") if row["batch"] == batch]
    return {(row["trading_day"][-2:], row["subject"]) for row in events if row["type"] == "DaySettled"}


def equity(desk, account="A", **options):
    return desk.one("margin", account=account, **options)["equity"]


def test_an_amended_fill_restates_its_account_alone_in_one_batch(any_desk):
    before = week(any_desk)
    batch = any_desk.correct(AMENDED).batch
    assert batch == before + 1
    assert restated(any_desk, batch) == {(day, "A") for day in ("03", "04", "05", "06", "07")}
    # Fees of 7.00 and 3.50; then 200 more lost, and a fee of 7.02.
    assert (equity(any_desk, known_at=before), equity(any_desk)) == ("99989.50", "99789.48")
    assert any_desk.one("members", "2025-03-03")["pnl"] == "-200.00"
    assert any_desk.ledger.verify() == []


def test_a_corrected_price_restates_only_those_who_held_it_and_only_while_it_matters(desk):
    week(desk)
    batch = desk.correct("trading_day,contract,settlement\n2025-03-04,ss2510,13100").batch
    assert restated(desk, batch) == {("04", "B"), ("05", "B")}
    assert equity(desk, "B", as_of="2025-03-04") == "99498.00"


def test_a_dry_run_shows_who_would_change_and_by_how_much(desk):
    before = week(desk)
    ran = desk.run(
        "import", desk.file(AMENDED), "--correct", "--reason", "typo", "--dry-run", "--format", "json"
    )
    assert {row["subject"] for row in ran.rows} == {"A"}
    assert {row["change"] for row in ran.rows if row["figure"] == "equity"} == {"-200.02"}
    assert len(desk.show("batches")) == before


def test_cancelling_an_open_that_was_later_closed_names_the_conflict(desk):
    before = week(desk)
    with pytest.raises(
        BadInput, match=r"\(imported earlier\), line 3: fill 1 of 2025-03-06 closes 1 older long"
    ):
        desk.correct(f"{TRADES},cancel\n{OPEN},yes")
    assert len(desk.show("batches")) == before
    desk.correct(f"{TRADES},cancel\n{OPEN},yes\n{CLOSE},yes")
    assert equity(desk) == "100000.00"


def test_a_correction_may_not_strand_a_close_that_is_waiting_to_settle(desk):
    week(desk)
    desk.record(f"{TRADES}\n2025-03-10,1,A,rb2510,sell,close,3500,1")
    with pytest.raises(BadInput, match="fill 1 of 2025-03-10 closes"):
        desk.correct(f"{TRADES}\n{OPEN[:-1]}1")


def test_a_cancelled_record_is_not_brought_back_by_a_resent_file(desk):
    desk.record(ACCOUNTS, CASH, FILLS)
    cancellations = (
        f"{TRADES},cancel\n{CLOSE},yes",
        "trading_day,account,amount,ref,cancel\n2025-03-03,B,,b,yes",
    )
    batch = desk.correct(*cancellations).batch
    assert desk.correct(*cancellations).batch == batch
    for resent in (CASH, FILLS):
        with pytest.raises(BadInput, match="was cancelled; give --correct"):
            desk.record(resent)


def test_what_was_never_recorded_cannot_be_cancelled(desk):
    week(desk)
    with pytest.raises(BadInput, match="never recorded"):
        desk.correct(f"{TRADES},cancel\n2025-03-04,9,A,rb2510,buy,open,3500,1,yes")


def test_back_dated_terms_and_notices_need_a_correction(desk):
    week(desk)
    terms, notice = (
        "from_day,account,margin_add\n2025-03-05,A,2%",
        "from_day,product,margin_rate\n2025-03-07,rb,8%",
    )
    for late in (terms, notice):
        with pytest.raises(BadInput, match="give --correct"):
            desk.record(late)
    desk.correct(terms, notice)
    margins = [row["margin"] for row in desk.show("margin", account="A", from_day="2025-03-04")]
    assert margins == ["3500.00", "4900.00", "2450.00", "3500.00"]


def test_an_input_before_the_first_day_moves_it(desk):
    week(desk)
    desk.correct("trading_day,account,amount,ref\n2025-02-27,A,5,early")
    assert (equity(desk, as_of="2025-02-28"), equity(desk)) == ("5.00", "99994.50")
    desk.correct("trading_day,account,amount,ref,cancel\n2025-02-27,A,5,early,yes")
    with pytest.raises(NotFound, match="not settled"):
        desk.show("margin", "2025-02-28")
    assert desk.ledger.verify() == []


def test_a_holiday_extended_over_a_settled_day_needs_that_days_inputs_cancelled(desk):
    before = week(desk)
    closed = "day,market\n2025-03-05,closed"
    with pytest.raises(BadInput, match=r"2025-03-05 is not a trading day \(the price of rb2510"):
        desk.correct(closed)
    desk.correct(
        closed, "trading_day,contract,settlement,cancel\n2025-03-05,rb2510,,yes\n2025-03-05,ss2510,,yes"
    )
    days = [row["trading_day"][-2:] for row in desk.show("margin", account="A", from_day="2025-03-03")]
    assert days == ["03", "04", "06", "07"]
    assert len(desk.show("margin", account="A", from_day="2025-03-03", known_at=before)) == 5
    assert desk.ledger.verify() == []


def test_a_coming_holiday_moves_dates_without_a_correction_unless_money_moved(desk):
    week(desk)
    batch = desk.record("day,market\n2025-10-15,closed").batch
    assert desk.one("contracts", "2025-03-03", contract="rb2510")["last_trading_day"] == "2025-10-16"
    assert restated(desk, batch) == set()
    assert desk.ledger.verify() == []
    # With rb2503's last trading day on the 17th, a closure on the 12th ends its relief on the 7th.
    with pytest.raises(BadInput, match="changes the settled days from 2025-03-07"):
        desk.record("day,market\n2025-03-12,closed")


def test_a_last_trading_day_moved_brings_the_last_stage_forward(desk):
    week(desk)
    desk.correct("from_day,product,last_trading_day\n2025-03-03,rb2503,2025-03-11")
    rows = desk.show("contracts", contract="rb2503", from_day="2025-03-05")
    assert [row["margin_rate"] for row in rows] == ["0.15", "0.20", "0.20"]
    assert desk.ledger.verify() == []


def test_known_at_takes_a_time_and_recording_times_never_go_backwards(desk):
    with freeze_time("2025-03-07 08:00"):
        week(desk)
    with freeze_time("2025-03-10 02:00"):
        desk.correct(AMENDED)
    with freeze_time("2025-03-01"):
        desk.record("account,type\nC,person")
    times = [row["recorded_at"] for row in desk.show("batches")]
    assert times[-2:] == ["2025-03-10T10:00:00+08:00"] * 2
    for moment in (
        "2025-03-10T09:59",
        "2025-03-10T09:59:00 08:00",
        "2025-03-09",
        datetime(2025, 3, 10, 1, tzinfo=UTC),
    ):
        assert equity(desk, known_at=moment) == "99989.50"
    assert equity(desk, known_at="2025-03-10T02:00Z") == "99789.48"
    with pytest.raises(NotFound, match="knew nothing yet"):
        desk.show("margin", known_at="2025-03-06")
