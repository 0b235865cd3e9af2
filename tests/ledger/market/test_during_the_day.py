from datetime import time
from decimal import Decimal

import pytest

from steelclear import BadInput, NotFound, NotReady, Refused
from tests.domain.matching.practice import MONDAY, THURSDAY, TUESDAY, WEDNESDAY, open_market, orders, trade

MORNING = (
    "09:00:00 1 ann buy open 3600 10",
    "09:00:00 2 bo sell open 3600 10",
    "10:00:00 3 cy buy open 3640 10",
    "10:00:00 4 mill sell open 3640 10",
)


def test_an_open_day_shows_what_it_will_settle_at_and_says_that_it_is_provisional(any_desk):
    market = open_market(any_desk)
    market.record(orders(TUESDAY, *MORNING), orders(WEDNESDAY, "09:00:00 1 ann sell close 3600 4"))
    market.record(orders(WEDNESDAY, "09:00:00 2 bo buy close 3630 4"))
    views = ("margin", "positions", "fills", "orders", "market", "ranking")
    asked = [
        (view, options) for view in views for options in ({}, {"from_day": MONDAY}, {"limit": 1, "offset": 1})
    ]
    asked += [(view, {"account": "bo"}) for view in views if view != "market"]
    asked += [(view, {"contract": "wr0910"}) for view in ("positions", "fills", "orders", "market")]
    early = [market.show(view, WEDNESDAY, **options) for view, options in asked]
    assert all("provisional" in market.ledger.show(view, as_of=TUESDAY).notes[0] for view in views)
    # 20 yuan on 100 tonnes, less a fee of 72; 7% of 362,000.
    ann = market.one("margin", TUESDAY, account="ann")
    assert (ann["equity"], ann["margin"]) == ("1001928.00", "25340.00")
    market.settle(WEDNESDAY)
    assert early == [market.show(view, WEDNESDAY, **options) for view, options in asked]
    assert market.ledger.show("margin", as_of=WEDNESDAY).notes == []


def test_a_view_can_be_narrowed_to_a_holder_or_member_but_not_to_a_stranger(any_desk):
    market = open_market(any_desk, accounts="account,type,holder,member\na,company,mill,firm")
    assert market.show("limits", account="mill") == []
    assert market.one("members", account="firm")["accounts"] == 1
    with pytest.raises(NotFound, match="no account stranger"):
        market.show("margin", TUESDAY, account="stranger")


def test_an_order_rests_until_the_market_moves_on_to_another_day(market):
    market.record(orders(TUESDAY, "09:00:00 1 ann buy open 3600 1"))
    assert market.one("orders", TUESDAY)["status"] == "resting"
    assert f"give --as-of {TUESDAY}" in market.run("show", "orders").err
    market.record(orders(WEDNESDAY, "09:00:00 1 ann buy open 3600 1"))
    assert market.one("orders", TUESDAY)["status"] == "expired"


def test_lots_show_during_their_last_trading_day(desk):
    open_market(desk, "2009-08-14", "rb0908")
    desk.record(orders("2009-08-17", *MORNING[:2], contract="rb0908"))
    assert desk.one("positions", "2009-08-17", account="ann")["lots"] == 10
    assert desk.one("margin", "2009-08-17", account="ann")["margin"] == "108000.00"


def test_provisional_figures_reach_only_so_far_and_only_some_views(market):
    with pytest.raises(NotReady, match="more than 300 trading days"):
        market.show("margin", "2019-03-04")
    with pytest.raises(NotFound, match="not settled"):
        market.show("journal", TUESDAY)


def test_the_ranking_is_by_return_and_a_withdrawal_is_no_loss(market):
    market.record(f"from_day,fee_rate\n{TUESDAY},0", f"trading_day,account,amount\n{TUESDAY},cy,-5000")
    trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 10",
        "09:00:00 2 mill buy open 3600 50",
        "09:00:00 3 bo sell open 3600 60",
    )
    market.record(f"trading_day,contract,settlement\n{WEDNESDAY},rb0910,3700")
    market.settle(WEDNESDAY)
    assert [
        (row["rank"], row["account"], row["profit"], row["return"]) for row in market.show("ranking")
    ] == [
        (1, "ann", "10000.00", "0.0100"),
        (2, "mill", "50000.00", "0.0050"),
        (3, "cy", "0.00", "0.0000"),
        (3, "yard", "0.00", "0.0000"),
        (5, "bo", "-60000.00", "-0.0600"),
    ]
    cy = market.one("ranking", account="cy")
    assert (cy["rank"], cy["withdrawn"], cy["equity"]) == (3, "5000.00", "995000.00")


def test_an_order_from_python_is_answered_at_once(any_desk):
    ledger = open_market(any_desk).ledger
    bid = ledger.order("ann", "RB0910", "buy", "open", 3610, 5, time=time(9, 30))
    assert (str(bid.trading_day), bid.order_id, bid.status) == (TUESDAY, "1", "resting")
    ask = ledger.order("bo", "rb0910", "sell", "open", Decimal(3605), 2)
    assert (ask.time, ask.status, ask.average_price) == ("09:30:00", "filled", 3605)
    cancelled = ledger.cancel_order("ann", bid.order_id)
    assert (cancelled.status, cancelled.filled) == ("cancelled", 2)
    again = ledger.cancel_order("ann", bid.order_id, time="09:31")
    assert (again.status, again.reason) == ("rejected", "the order was already cancelled")
    assert ledger.order("ann", "rb0910", "buy", "open", 3610, 1).order_id == "2"


def test_an_order_sent_twice_under_one_id_is_placed_once(market):
    first = market.ledger.order("ann", "rb0910", "buy", "open", 3600, 5, order_id="x")
    later = market.ledger.order("bo", "rb0910", "sell", "open", 3600, 5, time="10:00")
    again = market.ledger.order("ann", "rb0910", "buy", "open", 3600, 5, order_id="x")
    assert (again.time, again.status, again.batch) == (first.time, "filled", later.batch)
    with pytest.raises(BadInput, match="other content"):
        market.ledger.order("ann", "rb0910", "buy", "open", 3600, 6, order_id="x")


def test_only_an_accounts_own_order_can_be_cancelled(market):
    market.ledger.order("ann", "rb0910", "buy", "open", 3600, 5)
    with pytest.raises(NotFound, match="account bo has no order 1"):
        market.ledger.cancel_order("bo", "1")


def test_an_order_cannot_go_back_in_time_except_as_a_correction(market):
    market.ledger.order("ann", "rb0910", "buy", "open", 3600, 1, time="10:00")
    # One outside hours never reaches the book, so it does not move the clock.
    assert market.ledger.order("ann", "rb0910", "buy", "open", 3600, 1, time="16:00").status == "rejected"
    assert market.ledger.order("bo", "rb0910", "sell", "open", 3600, 1, time="10:00").status == "filled"
    earlier = orders(TUESDAY, "09:59:59 1 cy buy open 3600 1")
    with pytest.raises(BadInput, match=r"line 2: .* the market has reached 10:00:00"):
        market.record(earlier)
    with pytest.raises(BadInput, match="the market has reached 10:00:00"):
        market.ledger.cancel_order("ann", "1", time="09:00")
    market.correct(earlier)
    assert [row["account"] for row in market.show("fills", TUESDAY)] == ["bo", "cy"]


@pytest.mark.parametrize(
    "table",
    [
        f"trading_day,account,amount\n{WEDNESDAY},ann,-900000",
        f"trading_day,contract,settlement\n{TUESDAY},rb0910,3605",
        f"from_day,margin_rate\n{TUESDAY},0.5",
        orders(TUESDAY, "09:00:00 1 cy buy open 3605 1", "09:00:00 2 mill sell open 3605 1"),
    ],
)
def test_nothing_recorded_later_changes_an_answer(market, table):
    market.ledger.order("ann", "rb0910", "buy", "open", 3610, 100, day=WEDNESDAY)
    assert market.ledger.order("bo", "rb0910", "sell", "open", 3590, 100).average_price == 3600
    with pytest.raises(BadInput, match=f"what account ann was told of its orders on {WEDNESDAY}"):
        market.record(table)
    market.record(f"trading_day,account,amount\n{WEDNESDAY},cy,-1\n{THURSDAY},ann,-900000")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"side": "hold"}, "side 'hold' is not one of buy, sell"),
        ({"price": None}, "price is empty"),
        ({"lots": 1.5}, "not a whole number"),
        ({"account": "nobody"}, "unknown"),
        ({"day": MONDAY}, "is over"),
        ({"day": "2009-03-07"}, "not a trading day"),
        ({"day": "2019-03-04"}, "more than 300"),
        ({"time": f"{WEDNESDAY} 09:00:00"}, f"the order is for {TUESDAY}"),
    ],
)
def test_a_call_that_is_no_order_is_refused_and_records_nothing(market, change, cause):
    order = {
        "account": "ann",
        "contract": "rb0910",
        "side": "buy",
        "offset": "open",
        "price": 3600,
        "lots": 1,
    }
    batches = market.show("batches")
    with pytest.raises(Refused, match=cause):
        market.ledger.order(**order | change)
    assert market.show("batches") == batches


def test_the_command_line_exits_with_1_for_a_rejected_order(market):
    order = ("order", "ann", "rb0910", "buy", "open", "--lots", "1", "--format", "json", "--price")
    placed, rejected = market.run(*order, "3600"), market.run(*order, "4000")
    assert (placed.status, placed.rows[0]["status"], rejected.status) == (0, "resting", 1)
    assert "price band" in rejected.rows[0]["reason"]
    assert "seal" in market.run("cancel-order", "ann", "1").out
