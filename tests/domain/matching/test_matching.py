import pytest

from tests.domain.matching.practice import (
    ACCOUNTS,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    fills,
    open_market,
    orders,
    trade,
)


@pytest.mark.parametrize(
    ("bid", "ask", "price"), [(3610, 3605, "3605"), (3610, 3590, "3600"), (3598, 3590, "3598")]
)
@pytest.mark.parametrize("ask_time", ["09:00:00", "09:02:00"])
def test_a_trade_is_at_the_middle_of_bid_ask_and_last_price(market, bid, ask, price, ask_time):
    trade(market, TUESDAY, f"09:01:00 1 ann buy open {bid} 1", f"{ask_time} 2 bo sell open {ask} 1")
    assert fills(market, "ann") == fills(market, "bo") == [(price, 1)]


def test_the_better_price_goes_first_and_then_the_earlier_order(market):
    told = trade(
        market,
        TUESDAY,
        "09:00:02 late ann buy open 3600 2",
        "09:00:01 early bo buy open 3600 2",
        "09:00:03 best cy buy open 3601 2",
        "09:00:04 s mill sell open 3590 5",
    )
    assert [told[name]["filled"] for name in ("best", "early", "late")] == [2, 2, 1]
    # The middle of 3601, 3590 and 3600 is 3600.
    assert fills(market, "mill") == [("3600", 2), ("3600", 2), ("3600", 1)]
    assert (told["late"]["status"], told["s"]["status"]) == ("expired", "filled")


def test_orders_of_one_second_go_in_the_order_recorded(market):
    market.record(orders(TUESDAY, "09:00:00 9 cy buy open 3600 1", "09:00:00 5 bo buy open 3600 1"))
    told = trade(market, TUESDAY, "09:00:00 1 ann buy open 3600 1", "09:00:01 s mill sell open 3600 2")
    assert [told[name]["filled"] for name in "951"] == [1, 1, 0]


@pytest.mark.parametrize(("price", "winner"), [(3780, "closing"), (3779, "opening")])
def test_closing_orders_go_first_at_a_limit_price_only(market, price, winner):
    trade(market, TUESDAY, "09:00:00 1 ann buy open 3600 1", "09:00:00 2 bo sell open 3600 1")
    told = trade(
        market,
        WEDNESDAY,
        f"09:00:00 opening cy buy open {price} 1",
        f"09:01:00 closing bo buy close {price} 1",
        f"09:02:00 s mill sell open {price} 1",
    )
    assert [name for name in ("opening", "closing") if told[name]["filled"]] == [winner]


def test_the_last_price_starts_as_the_previous_close_else_the_previous_settlement(market):
    trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 3",
        "09:00:00 2 bo sell open 3600 3",
        "10:00:00 3 ann buy open 3640 1",
        "10:00:00 4 bo sell open 3640 1",
    )
    wide = "09:00:00 1 cy buy open 3700 1", "09:00:00 2 mill sell open 3500 1"
    market.record(orders(WEDNESDAY, *wide))
    assert fills(market, "cy", WEDNESDAY) == [("3640", 1)]
    # With Wednesday's trade gone it has no close, and keeps Tuesday's settlement of 3610.
    market.correct(f"trading_day,order_id,account,cancel\n{WEDNESDAY},1,cy,yes")
    trade(market, THURSDAY, *wide)
    assert fills(market, "cy") == [("3610", 1)]


def test_an_order_lasts_for_its_day(market):
    market.record(orders(TUESDAY, "14:59:59 1 ann buy open 3600 1"))
    trade(market, WEDNESDAY, "09:00:00 2 bo sell open 3600 1")
    assert market.show("positions") == []


def test_a_cancelled_order_keeps_its_fills_and_trades_no_more(market):
    told = trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 5",
        "09:01:00 2 bo sell open 3600 2",
        "09:02:00 1 ann cancel",
        "09:03:00 3 bo sell open 3600 2",
    )
    assert (told["1"]["status"], told["1"]["filled"], told["3"]["filled"]) == ("cancelled", 2, 0)


def test_a_request_to_cancel_that_cannot_be_met_is_recorded_with_its_reason(market):
    told = trade(
        market,
        TUESDAY,
        "09:00:00 1 ann cancel",
        "09:01:00 1 ann buy open 3600 1",
        "09:02:00 1 bo cancel",
        "12:00:00 1 ann cancel",
        "13:30:00 2 bo sell open 3600 1",
        "13:31:00 1 ann cancel",
    )
    failed = [row for row in market.show("orders") if row["action"] == "cancel"]
    assert told["1"]["status"] == "filled"
    assert [row["status"] for row in failed] == ["rejected"] * 4
    for row, words in zip(
        failed, ("no order 1", "trading hours", "already filled", "no order 1"), strict=True
    ):
        assert words in row["reason"]


def test_the_days_prices_come_from_its_trades_and_beat_an_imported_price(market):
    market.record(f"trading_day,contract,settlement,open_interest\n{TUESDAY},rb0910,3500,99")
    trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3605 4",
        "09:00:00 2 bo sell open 3605 4",
        "10:00:00 3 cy buy open 3630 2",
        "10:00:00 4 mill sell open 3630 2",
        "11:00:00 5 ann sell close_today 3590 1",
        "11:00:00 6 bo buy close_today 3590 1",
        "14:00:00 7 cy buy open 3580 3",
        "14:00:00 8 ann buy open 3580 4",
    )
    # (3605 * 4 + 3630 * 2 + 3590) / 7 = 3610; 7 lots traded and 5 are open, on each side.
    assert market.one("market") == {
        **{"contract": "rb0910", "open": "3605", "high": "3630", "low": "3590", "close": "3590"},
        **{"settlement": "3610", "basis": "trades", "volume": 14, "open_interest": 10, "locked": None},
        **{"bid": "3580", "bid_lots": 7, "ask": None, "ask_lots": None},
    }
    assert market.one("contracts", contract="rb0910")["settlement"] == "3610"


def test_the_settlement_price_rounds_down_and_a_quiet_day_keeps_it(market):
    trade(
        market,
        TUESDAY,
        "09:00:00 1 ann sell open 3600 1",
        "09:00:00 2 ann sell open 3601 9",
        "09:00:01 3 bo buy open 3601 10",
    )
    market.record(f"trading_day,contract,settlement\n{THURSDAY},rb0910,3650")
    market.settle(THURSDAY)
    days = market.show("market", THURSDAY, from_day=MONDAY)
    assert [(row["settlement"], row["basis"], row["open_interest"]) for row in days] == [
        ("3600", "imported", 0),
        ("3600", "trades", 20),
        ("3600", "kept", 20),
        ("3650", "imported", 20),
    ]
    assert market.one("orders", TUESDAY, account="bo")["average_price"] == "3600.90"


@pytest.mark.parametrize(("bid_lots", "locked", "next_up"), [(2, "up", "3969"), (1, None, "3969")])
def test_a_day_locks_when_it_closes_at_the_limit_with_orders_still_waiting(market, bid_lots, locked, next_up):
    trade(market, TUESDAY, f"09:00:00 1 ann buy open 3780 {bid_lots}", "14:00:00 2 bo sell open 3780 1")
    contract = market.one("contracts", contract="rb0910")
    # Article 9 has one limit, 5%, and so margin stays at 7%.
    assert (contract["margin_rate"], market.show("breaches")) == ("0.07", [])
    assert (contract["locked"], contract["next_limit_up"]) == (locked, next_up)


def test_a_price_seeds_a_contract_on_its_own_day(market):
    market.record(f"trading_day,contract,settlement\n{TUESDAY},wr0910,3400")
    rows = (
        "09:00:00 1 ann buy open 3571 1",
        "09:00:00 2 ann buy open 3570 1",
        "09:00:00 3 bo sell open 3300 1",
    )
    told = trade(market, TUESDAY, *rows, contract="wr0910")
    assert "3230 to 3570" in told["1"]["reason"]
    assert fills(market, "ann") == [("3400", 1)]


@pytest.mark.parametrize("contract", ["rb0908", "wr0908"])
def test_a_new_contract_has_the_ordinary_limit(desk, contract):
    desk.ledger.init("sim2009")
    desk.record(ACCOUNTS, f"trading_day,contract,settlement,volume\n2008-08-18,{contract},3600,0")
    for day in ("2008-08-18", "2008-08-19"):
        told = trade(desk, day, "09:00:00 1 ann buy open 3781 1", contract=contract)
        assert "3420 to 3780" in told["1"]["reason"]


@pytest.mark.parametrize("contract", ["rb0910", "wr0910"])
def test_three_locked_days_widen_nothing_and_await_no_decision(desk, contract):
    open_market(desk, contract=contract)
    for day, price in ((TUESDAY, 3420), (WEDNESDAY, 3249), (THURSDAY, 3086)):
        rows = f"09:00:00 1 ann sell open {price} 2", f"09:00:01 2 bo buy open {price} 1"
        trade(desk, day, *rows, contract=contract)
    shown = desk.one("contracts", contract=contract)
    assert (shown["locked"], shown["next_price_limit"], shown["margin_rate"]) == ("down", "0.05", "0.07")
    assert desk.show("breaches") == []


def test_a_corrected_order_restates_its_counterparty_and_later_days(market):
    trade(market, TUESDAY, "09:00:00 1 ann buy open 3600 5", "09:00:01 2 bo sell open 3600 5")
    trade(market, WEDNESDAY, "09:00:00 1 bo buy close 3610 5", "09:00:01 2 cy sell open 3610 5")
    batch = market.correct(orders(TUESDAY, "09:00:00 1 ann buy open 3600 3")).batch
    assert market.one("orders", account="bo")["status"] == "rejected"
    assert market.one("orders", account="bo", known_at=batch - 1)["status"] == "filled"
    assert [(row["account"], row["lots"]) for row in market.show("positions")] == [("ann", 3), ("bo", 3)]
    assert market.ledger.verify() == []
