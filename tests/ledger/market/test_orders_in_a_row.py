"""One `Ledger` keeps the day between orders. A new one for each call replays it, and must agree."""

import shutil
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclear import BadInput, Ledger, Refused
from steelclear.domain.matching.trading_floor import TradingFloor
from steelclear.ledger.draft import Draft
from steelclear.store.entry import Entry
from tests.desk import Desk
from tests.domain.matching.practice import TUESDAY, WEDNESDAY, orders
from tests.properties import choice, examples, up_to

BID, ASK = ("rb0910", "buy", "open", 3600), ("rb0910", "sell", "open", 3600)


# One call for each kind of answer.
OPENING = [
    ("order", ("ann", *BID, 2), {"time": "09:01", "order_id": "first"}),
    ("order", ("bo", *ASK, 1), {"time": "09:02", "order_id": "first"}),
    ("cancel_order", ("ann", "first"), {"time": "09:03"}),
    ("order", ("bo", *BID, 100_000), {"time": "09:04", "order_id": "large"}),
    ("order", ("nobody", *BID, 1), {"time": "09:05"}),
]
# Ids are few and some times are odd, so there are repeats, failed cancels and refusals among them.
ACCOUNT, ID = choice("ann", "ann", "bo", "bo", "mill", "nobody"), choice(*"1234")
TERMS = (
    choice("buy", "sell"),
    choice("open", "open", "close_today"),
    st.integers(3598, 3602),
    choice(1, 5, 300),
)
ORDER = st.tuples(
    st.just("order"),
    st.tuples(ACCOUNT, st.just("rb0910"), *TERMS),
    st.fixed_dictionaries({"order_id": choice(*[None] * 8, *"1234")}),
)
CANCEL = st.tuples(st.just("cancel_order"), st.tuples(ACCOUNT, ID), st.just({}))
STEPS = st.tuples(
    choice(ORDER, ORDER, CANCEL).flatmap(lambda call: call),
    choice(*["in turn"] * 4, None, None, "09:30", "08:00", "16:00"),
    choice(1, 1, 1, 2),
)


def calls_of(steps):
    for minute, ((method, arguments, options), time, repeats) in enumerate(steps):
        timed = options | {"time": f"10:{minute:02}" if time == "in turn" else time}
        yield from [(method, arguments, timed)] * repeats


def answer(ledger, method, arguments, options):
    try:
        return replace(getattr(ledger, method)(*arguments, **options), seal="")
    except Refused as refusal:
        return type(refusal), str(refusal)


@examples(1)
@given(steps=up_to(32, STEPS))
def test_the_answers_are_those_of_a_replay(seeded_ledger, tmp_path_factory, steps):
    with Desk(tmp_path_factory.mktemp("market")) as market:
        shutil.copy(seeded_ledger, market.db)
        market.ledger.backup(twin := market.folder / "twin.db")
        statuses = set()
        for call in (*OPENING, *calls_of(steps)):
            with Ledger(twin) as afresh:
                replayed = answer(afresh, *call)
            assert answer(market.ledger, *call) == replayed, call
            statuses.add(getattr(replayed, "status", "refused"))
        assert statuses == {"resting", "filled", "cancelled", "rejected", "refused"}
        market.settle(TUESDAY)
        assert market.run("verify").status == 0


def test_a_further_order_reads_and_matches_none_of_the_earlier_ones(market, monkeypatch):
    ledger = market.ledger
    for _ in range(20):
        ledger.order("ann", *BID, 1)
    taken, read = [], []
    take, make = TradingFloor.take, Entry._make
    monkeypatch.setattr(TradingFloor, "take", lambda *given: taken.append(given) or take(*given))
    monkeypatch.setattr(Entry, "_make", lambda row: read.append(row) or make(row))
    assert ledger.order("ann", *ASK, 1).status == "filled"
    assert ledger.cancel_order("ann", "2").status == "cancelled"
    assert (len(taken), len(read)) == (2, 2)


def test_a_cancel_timed_before_its_order_finds_no_order(market):
    market.ledger.order("bo", *BID, 1)
    market.ledger.order("ann", *BID, 1, time="16:00")
    told = market.ledger.cancel_order("ann", "1", time="10:00")
    assert told.reason == "the account has placed no order 1 by then"


def test_what_another_writer_records_is_heeded(market):
    for _ in range(2):
        market.ledger.order("ann", *BID, 1)
    with Ledger(market.db) as other:
        other.order("bo", *ASK, 2)
    assert market.ledger.order("cy", *ASK, 1).status == "resting"


def test_an_order_of_an_earlier_day_cannot_overturn_a_later_days_answer(market):
    market.record(orders(TUESDAY, "09:00:00 1 ann buy open 3605 1"))
    market.ledger.order("bo", "rb0910", "buy", "open", 3610, 1, day=WEDNESDAY)
    market.ledger.order("cy", "rb0910", "sell", "open", 3590, 1)
    market.ledger.order("mill", "rb0910", "buy", "open", 3500, 1, day=TUESDAY)
    with pytest.raises(BadInput, match="was told"):
        market.ledger.order("mill", "rb0910", "sell", "open", 3605, 1, day=TUESDAY)


def test_an_order_that_was_not_committed_leaves_the_book(market, monkeypatch):
    market.ledger.order("ann", *BID, 1)
    with monkeypatch.context() as broken:
        broken.setattr(Draft, "commit", lambda draft: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            market.ledger.order("bo", *ASK, 1)
    assert market.ledger.order("cy", *ASK, 1).status == "filled"
