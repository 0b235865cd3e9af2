from collections import Counter, defaultdict
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclear import Refused
from steelclear.domain.contract.events import Band
from steelclear.domain.matching.order import Order
from steelclear.domain.matching.order_book import OrderBook
from tests.desk import Desk, trading_days
from tests.domain.matching import scenario
from tests.domain.matching.practice import MONDAY, TUESDAY
from tests.properties import choice, examples, up_to

LISTED, EXPIRES = "2008-08-18", "2009-08-17"


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("contest")) as desk:
        desk.ledger.init("sim2009")
        desk.ledger.simulate("rb0908", seed=1, traders=6, price=3600)
        yield desk


def by_day(desk, view):
    days = defaultdict(list)
    for row in desk.show(view, EXPIRES, from_day=LISTED):
        days[row["trading_day"]].append(row)
    return days


def test_random_traders_run_a_contract_from_listing_to_expiry_and_it_verifies(contest):
    assert list(by_day(contest, "market")) == trading_days(LISTED, EXPIRES)
    orders = contest.show("orders", from_day=LISTED)
    assert {row["status"] for row in orders} == {"filled", "cancelled", "expired", "rejected"}
    assert any(row["forced"] and row["filled"] for row in orders)
    assert contest.show("positions") == []
    assert contest.ledger.verify() == []


def test_no_day_closes_with_a_crossed_book(contest):
    both = [row for (row,) in by_day(contest, "market").values() if row["bid"] and row["ask"]]
    assert len(both) > 50
    assert all(int(row["bid"]) < int(row["ask"]) for row in both)


def test_longs_equal_shorts_and_make_the_open_interest(contest):
    market = by_day(contest, "market")
    for day, positions in by_day(contest, "positions").items():
        longs, shorts = (
            sum(row["lots"] for row in positions if row["side"] == side) for side in ("long", "short")
        )
        assert (longs, longs + shorts) == (shorts, market[day][0]["open_interest"])


def test_money_is_conserved_apart_from_fees(contest):
    fees = 0
    for accounts in by_day(contest, "margin").values():
        fees += sum(Decimal(row["fees"]) for row in accounts)
        # Five persons and a company.
        assert sum(Decimal(row["equity"]) for row in accounts) + fees == 15_000_000
    assert fees > 0


@pytest.mark.parametrize(("seed", "same"), [(1, True), (2, False)])
def test_the_same_seed_gives_the_same_fills_even_when_run_in_parts(contest, desk, seed, same):
    desk.ledger.init("sim2009")
    for through in ("2008-08-20", "2008-08-27"):
        ran = desk.run(
            "simulate", "rb0908", "--seed", seed, "--traders", 6, "--price", 3600, "--through", through
        )
        assert ran.status == 0
    ours, theirs = (each.show("fills", "2008-08-27", from_day=LISTED) for each in (desk, contest))
    assert ours
    assert (ours == theirs) is same


def test_random_traders_take_over_from_the_time_that_people_have_reached(market):
    market.ledger.order("ann", "rb0910", "buy", "open", 3780, 3, time="14:00")
    market.ledger.simulate("rb0910", through=TUESDAY)
    assert min(row["time"] for row in market.show("orders")) == "14:00:00"
    assert market.one("orders", account="ann")["status"] == "filled"


def test_a_run_stopped_between_a_days_orders_and_its_settlement_resumes(market, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patched:
        patched.setattr("steelclear.simulation.contest.settle", stop)
        assert market.run("simulate", "rb0910", "--through", TUESDAY).status == 130
    pending = market.show("fills", TUESDAY)
    market.ledger.simulate("rb0910", through=TUESDAY)
    assert pending
    assert market.show("fills") == pending


@pytest.mark.parametrize(
    ("contract", "options", "cause"),
    [
        ("wr0910", {}, "no price"),
        ("wr0910", {"price": "3600.5"}, "off the tick"),
        ("rb0910", {"through": MONDAY}, "on none of the days"),
        ("rb0910", {"through": "2099-01-05"}, "cannot settle yet"),
        ("rb0910", {"traders": 1}, "2 to 999"),
        ("ss2510", {}, "no contract"),
    ],
)
def test_a_contest_that_could_not_finish_does_not_start(market, contract, options, cause):
    batches = market.show("batches")
    with pytest.raises(Refused, match=cause):
        market.ledger.simulate(contract, **options)
    assert market.show("batches") == batches


ORDERS = st.tuples(choice("buy", "sell"), choice("open", "close"), st.integers(95, 105), st.integers(1, 9))
# After an order, the waiting one at this place may be cancelled.
CANCELS = choice(*[None] * 60, *range(20))


@examples(8)
@given(steps=up_to(80, st.tuples(ORDERS, CANCELS)))
def test_the_book_agrees_with_a_plain_search_after_every_order_and_is_never_crossed(steps):
    book, last, waiting = OrderBook(Band(95, 105), 1, 100, 100), 100, {}
    for number, ((side, offset, price, size), cancel) in enumerate(steps):
        order = Order("a", str(number), "09:00:00", "rb0910", side, offset, price, size)
        sign, left, expected = (1 if side == "buy" else -1), order.lots, []
        crossing = [each for each in waiting if each.side != side and sign * (price - each.price_fen) >= 0]
        crossing.sort(
            key=lambda each: (sign * each.price_fen, each.price_fen in (95, 105) and each.offset == "open")
        )
        for other in crossing:
            if lots := min(left, waiting[other]):
                last = max(min(price, other.price_fen), min(last, max(price, other.price_fen)))
                expected.append(({order, other}, last, lots))
                left, waiting[other] = left - lots, waiting[other] - lots
        waiting = +Counter({**waiting, order: left})
        assert [({trade.bid, trade.ask}, *trade[2:]) for trade in book.enter(order)] == expected
        if waiting and cancel is not None:
            cancelled = list(waiting)[cancel % len(waiting)]
            cancelled.ended = "cancelled"
            del waiting[cancelled]
        bid, ask = book.best("buy"), book.best("sell")
        assert not (bid and ask) or bid.price_fen < ask.price_fen


def test_the_scenario_holds_every_event_of_the_order_book_and_rebuilds_alike(any_desk):
    scenario.play(any_desk)
    assert {row["type"] for row in any_desk.show("events")} >= scenario.EVENT_TYPES
    orders = any_desk.show("orders", from_day="2009-08-10")
    assert any(row["forced"] and row["filled"] for row in orders)
    any_desk.ledger.rebuild()
    assert any_desk.show("orders", from_day="2009-08-10") == orders
    assert any_desk.ledger.verify() == []
