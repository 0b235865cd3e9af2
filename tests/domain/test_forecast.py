"""Forecasts of margin and limits. Ten lots of rb at 3000 are worth 300,000."""

from decimal import Decimal

import pytest

from steelclear.formats.output.rendering import json_rows
from tests.desk import flat_prices, picked
from tests.domain.risk.books import MON, TUE, carried, cash, companies, prices, warrant

AT = {"rb2510": 3000, "rb2601": 3000, "ss2510": 12000}


def start(desk, day, *lots, funds=10**6, at=AT):
    """Each of `lots` is a contract, side and lots in account A."""
    rows = (f"{day},A,{each},{at[each[:6]]}," for each in lots)
    desk.record(companies("A", "B"), cash(f"{day},A,{funds}"), carried(*rows), flat_prices(day, day, **at))
    desk.settle(day)


def forecast(desk, **options):
    return json_rows(desk.ledger.forecast(account="A", **options))


def test_a_stage_rise_and_a_limit_step_show_before_they_bite_and_nothing_is_written(desk):
    start(desk, "2025-08-27", "rb2510,long,5000", funds=10**7)
    batches, rows = desk.show("batches"), forecast(desk, days=3)
    assert picked(rows, "trading_day", "margin", "margin_call", "limit") == [
        ("2025-08-28", "7500000.00", "0.00", 90_000),
        ("2025-08-29", "15000000.00", "5000000.00", 90_000),
        ("2025-09-01", "15000000.00", "5000000.00", 4_500),
    ]
    assert rows[1]["changes"] == "rb2510 margin goes from 5% to 10% (stage)"
    assert "over_limit rb2510" in rows[2]["breaches"]
    assert desk.show("batches") == batches


def test_the_end_of_larger_side_relief_shows(desk):
    start(desk, "2025-09-26", "rb2510,long,30", "rb2601,short,30")
    rows = forecast(desk, days=2)
    # 10% of the long side alone, then 15% of it and 5% of the short side.
    assert picked(rows, "margin", "margin_change") == [("90000.00", "0.00"), ("180000.00", "90000.00")]
    assert "rb2510 leaves larger-side relief" in rows[1]["changes"]


def test_a_move_comes_once_and_the_narrowest_one_applies(desk):
    start(desk, MON, "rb2510,long,10", "rb2601,long,10", "ss2510,long,10")
    moves = "--move", "-2%", "--move", "RB=1%", "--move", "rb2601=-0.01"
    rows = desk.run("forecast", "--days", 2, "--account", "A", *moves, "--format", "json").rows
    # 3030, 2970 and 11760.
    assert picked(rows, "equity", "margin") == [("988000.00", "59400.00")] * 2


def test_a_forecast_is_what_settling_at_those_prices_then_gives(desk):
    start(desk, "2025-09-26", "rb2510,long,30", "rb2601,short,45", "ss2510,short,12", funds=250_000)
    expected = forecast(desk, days=6)
    desk.record(flat_prices("2025-09-29", "2025-10-14", **AT))
    desk.settle("2025-10-14")
    figures = "trading_day", "equity", "margin", "available", "margin_call"
    settled = desk.show("margin", from_day="2025-09-29", account="A")
    assert picked(expected, *figures) == picked(settled, *figures)
    assert forecast(desk, days=6, as_of="2025-09-26") == expected


def test_lots_that_expire_keep_their_margin_though_the_ledger_lacks_five_days_of_prices(desk):
    start(desk, "2025-10-14", "ss2510,short,12", "rb2510,long,30")
    rows = forecast(desk, days=8)
    assert set(picked(rows, "equity", "margin")) == {("1000000.00", "324000.00")}
    assert "ss2510 expires" in rows[0]["changes"]


def test_days_beyond_the_confirmed_calendar_are_marked_provisional(desk):
    start(desk, "2026-12-18", "rb2705,long,10", at={"rb2705": 3000})
    table = desk.ledger.forecast(days=260, account="A")
    assert [table[0]["provisional"], table[-1]["provisional"]] == [False, True]
    assert "unannounced holidays" in table.notes[-1]


def test_a_locked_contract_is_taken_to_unlock(desk):
    start(desk, MON, "rb2510,long,10")
    desk.record(prices(f"{TUE},rb2510,3000,,up"))
    desk.settle(TUE)
    table = desk.ledger.forecast(days=1, account="A")
    assert (table[0]["margin"], table[0]["margin_change"]) == (15_000, -9_000)
    assert "taken to unlock" in table.notes[0]


def test_a_forecast_knows_only_the_notices_recorded_by_then(desk):
    start(desk, MON, "rb2510,long,10")
    noticed = desk.record(f"from_day,product,margin_rate,price_limit\n{TUE},rb,0.09,0.07").batch
    margins = [forecast(desk, days=1, known_at=batch)[0]["margin"] for batch in (noticed - 1, noticed)]
    assert margins == ["15000.00", "27000.00"]


def test_every_account_has_a_row_for_every_day(desk):
    start(desk, MON, "rb2510,long,10")
    rows = desk.ledger.forecast(days=2, move=Decimal("0.01"))
    assert picked(rows, "account", "equity") == [("A", 1_003_000), ("B", 0)] * 2


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--days", "0", "1 to 260"),
        ("--days", "261", "1 to 260"),
        ("--move", "5", "ambiguous"),
        ("--move", "-100%", "leaves no price"),
        ("--move", "cu=1%", "no product or contract cu"),
        ("--account", "Z", "no account Z"),
        ("--as-of", TUE, "not settled"),
    ],
)
def test_a_forecast_that_makes_no_sense_is_refused(desk, option, value, cause):
    start(desk, MON, "rb2510,long,10")
    ran = desk.run("forecast", option, value)
    assert ran.status == 2
    assert cause in ran.err


def test_a_forecast_stops_with_a_note_where_no_price_would_value_a_lodged_warrant(desk):
    desk.record(companies("A"), warrant(MON, "lodge"), prices(f"{MON},rb2506,3000,,"))
    desk.settle(MON)
    table = desk.ledger.forecast()
    assert str(table[-1]["trading_day"]) == "2025-06-16"
    assert "no settlement price for rb2507" in table.notes[0]


def test_the_fine_on_odd_lots_left_to_expire_is_foreseen(desk):
    start(desk, "2025-10-14", "rb2510,long,31")
    last = forecast(desk, days=3)[-1]
    # A fifth of one lot's 30,000.
    assert last["equity"] == "994000.00"
    assert "-6,000.00" in last["changes"]
