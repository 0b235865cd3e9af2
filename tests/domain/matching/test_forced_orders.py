import pytest

from tests.domain.matching.practice import THURSDAY, TUESDAY, WEDNESDAY, open_market, trade

ALL_LOTS = """
extends = "sim2009/rb-2008-08-18"
effective = 2009-03-03
matching.forced_lots = "all"
"""


def fall_short(market, side="buy", other="sell", price=3500):
    """Ann opens 390 lots at 3600, and the market moves 100 against her."""
    trade(market, TUESDAY, f"09:00:00 1 ann {side} open 3600 390", f"09:00:00 2 mill {other} open 3600 390")
    trade(market, WEDNESDAY, f"09:00:00 1 bo buy open {price} 1", f"09:00:00 2 cy sell open {price} 1")


# Equity is 1,000,000 less a fee of 2,808 and a loss of 390,000: 607,192. At 3500 margin is 955,500, and a
# lot frees 2,450 less a fee of 7, so 348,308 takes 143 lots. At 3700: 1,010,100; 2,590 less 7.40; 157 lots.
@pytest.mark.parametrize(
    ("side", "other", "price", "limit", "lots"),
    [("buy", "sell", 3500, "3325", 143), ("sell", "buy", 3700, "3885", 157)],
)
def test_the_lots_needed_are_offered_at_the_next_open_at_the_adverse_limit(
    market, side, other, price, limit, lots
):
    fall_short(market, side, other, price)
    told = trade(market, THURSDAY, f"09:00:00 1 yard {side} open {price} 390")
    forced = told["forced-1"]
    assert [forced[name] for name in ("time", "side", "price", "lots")] == ["09:00:00", other, limit, lots]
    assert (forced["status"], forced["forced"], forced["average_price"]) == ("filled", True, str(price))
    assert market.one("fills", account="ann")["forced"] == "liquidation"
    assert market.one("margin", account="ann")["margin_call"] == "0.00"


def test_a_rulebook_can_have_every_lot_go(market):
    market.record(market.file(ALL_LOTS, "all.toml"))
    fall_short(market)
    assert market.one("orders", THURSDAY)["lots"] == 390


def test_an_account_short_of_funds_can_close_but_not_open_or_cancel_the_forced_order(market):
    fall_short(market)
    assert "forced order" in market.run("cancel-order", "ann", "forced-1").err
    told = trade(
        market,
        THURSDAY,
        "09:01:00 1 ann sell open 3500 1",
        "09:02:00 2 ann sell close 3600 248",
        "09:03:00 3 ann sell close 3600 247",
    )
    assert told["1"]["reason"].endswith("with -348,308.00 free")
    assert [told[name]["status"] for name in ("2", "3", "forced-1")] == ["rejected", "expired", "expired"]


def test_a_forced_order_that_finds_no_buyer_is_placed_again(market):
    fall_short(market)
    market.settle("2009-03-06")
    rows = market.show("orders", from_day=THURSDAY)
    assert [(row["order_id"], row["lots"], row["status"]) for row in rows] == [
        ("forced-1", 143, "expired")
    ] * 2


def hold_both_sides(desk, contract, long, short, price):
    """Ann opens both sides at 3600, and the market then moves to the price."""
    open_market(desk, contract=contract)
    rows = [f"09:00:00 1 ann buy open 3600 {long}", f"09:00:00 2 mill sell open 3600 {long}"]
    rows += [f"09:00:01 3 ann sell open 3600 {short}", f"09:00:01 4 mill buy open 3600 {short}"]
    trade(desk, TUESDAY, *rows, contract=contract)
    moved = f"09:00:00 1 bo buy open {price} 1", f"09:00:00 2 cy sell open {price} 1"
    trade(desk, WEDNESDAY, *moved, contract=contract)
    desk.settle(THURSDAY)


@pytest.mark.parametrize("contract", ["rb0910", "wr0910"])
def test_an_account_whose_net_position_is_covered_is_not_forced(desk, contract):
    hold_both_sides(desk, contract, 197, 197, 3770)
    # Both sides pay 1,039,766.00, against an equity of 997,163.20.
    assert desk.one("margin", account="ann")["margin_call"] == "42602.80"
    assert desk.show("orders") == desk.ledger.liquidate() == []


def test_the_forced_lots_are_those_that_the_net_position_needs(desk):
    hold_both_sides(desk, "rb0910", 380, 10, 3450)
    # Equity is 1,000,000 - 2,808 - 555,000 = 442,192, and 370 net lots need 893,550. A lot frees 2,408.10.
    forced = desk.one("orders")
    assert (forced["side"], forced["lots"]) == ("sell", 188)
    assert "451,358.00" in forced["reason"]


@pytest.mark.parametrize(("contract", "limit"), [("rb0909", 600), ("wr0909", 360)])
def test_lots_over_the_limit_are_offered_at_the_next_open(desk, contract, limit):
    open_market(desk, "2009-08-28", contract, "account,type\nmill,company\nyard,company\nport,company")
    rows = [f"09:00:00 1 mill sell open 3600 {limit + 40}"]
    rows += [f"09:00:00 2 yard buy open 3600 {limit}", "09:00:00 3 port buy open 3600 40"]
    trade(desk, "2009-08-31", *rows, contract=contract)
    desk.settle("2009-09-01")
    assert desk.show("orders") == []
    told = trade(desk, "2009-09-02", "09:01:00 1 port sell close 3600 40", contract=contract)["forced-1"]
    assert [told[name] for name in ("account", "side", "price", "filled")] == ["mill", "buy", "3780", 40]
    desk.settle("2009-09-03")
    assert desk.show("orders") == desk.ledger.verify() == []


def test_a_broker_over_its_limit_loses_its_clients_lots(desk):
    clients = [f"c{n:02}" for n in range(11)]
    accounts = ["account,type,member", "F,broker,", *(f"{name},company,F" for name in clients)]
    open_market(desk, "2009-08-28", "wr0909", "\n".join(accounts))
    lots = (f"2009-08-31,{name},wr0909,long,330,3600" for name in clients)
    desk.record("\n".join(["trading_day,account,contract,side,lots,open_price", *lots]))
    desk.settle("2009-09-02")
    # 3,630 lots against 3,600.
    assert [(row["account"], row["lots"]) for row in desk.show("orders")] == [("c00", 30)]
