"""One `Ledger` keeps the day between orders. A new one for each call replays it, and must agree."""

from dataclasses import replace
from random import Random

import pytest

from steelclear import BadInput, Ledger, Refused
from steelclear.domain.matching.trading_floor import TradingFloor
from steelclear.ledger.draft import Draft
from steelclear.store.entry import Entry
from tests.domain.matching.practice import TUESDAY, WEDNESDAY, orders

BID, ASK = ("rb0910", "buy", "open", 3600), ("rb0910", "sell", "open", 3600)


def random_calls(random):
    """Ids are few and some times are odd, so there are repeats, failed cancels and refusals among them."""
    for minute in range(36):
        account = random.choice(("ann", "ann", "bo", "bo", "mill", "nobody"))
        order_id = str(random.randint(1, 4))
        time = random.choice((*[f"10:{minute:02}"] * 4, None, None, "09:30", "08:00", "16:00"))
        if random.random() < 0.35:
            call = "cancel_order", (account, order_id), {"time": time}
        else:
            terms = random.choice(("buy", "sell")), random.choice(("open", "open", "close_today"))
            options = {"time": time, "order_id": random.choice((None, None, order_id))}
            size = random.randint(3598, 3602), random.choice((1, 5, 300))
            call = "order", (account, "rb0910", *terms, *size), options
        yield from [call] * random.choice((1, 1, 1, 2))


def answer(ledger, method, arguments, options):
    try:
        return replace(getattr(ledger, method)(*arguments, **options), seal="")
    except Refused as refusal:
        return type(refusal), str(refusal)


def test_the_answers_are_those_of_a_replay(market, tmp_path):
    market.ledger.backup(twin := tmp_path / "twin.db")
    statuses = set()
    for call in random_calls(Random(1)):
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
