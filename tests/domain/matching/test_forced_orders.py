import pytest

from tests.domain.matching.practice import THURSDAY, TUESDAY, WEDNESDAY, trade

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
