"""Checks that what is recorded for days not yet settled will be able to settle."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import cast

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.fills import Fill, FillsRecorded, standing_fills
from steelclear.domain.admission import Admission, overclosed
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.contract import Contract
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.events import Event, Impossible, Input, Result, Retracted
from steelclear.ledger.corrections.affected_accounts import scope_of
from steelclear.ledger.draft import Draft
from steelclear.store.book import DAILY, Book
from steelclear.store.entry import believed, of_kind

_STAND_IN_TICKS = 1000


def closes_not_held(draft: Draft, accounts: Collection[str]) -> Iterator[Impossible]:
    book = draft.book
    if not accounts:
        return
    days: dict[str, list[AccountDay]] = defaultdict(list)
    for day in book.log.days("account", book.last_settled or date.min):
        inputs: dict[str, AccountDay] = defaultdict(AccountDay)
        for event in draft.inputs_among(believed(book.log.entries(["account"], day, accounts))):
            inputs[event.subject].add(event)
        for account, of_day in inputs.items():
            days[account].append(of_day)
    held = book.close(book.last_settled, days).accounts if days else {}
    for account, pending in days.items():
        yield from overclosed(held.get(account), pending)


def rehearse_deliveries(book: Book) -> Iterator[Impossible]:
    """Clear the days that hold warrant instructions, for a CannotBeTrue, or the old facts passed over.

    Nothing is recorded. No refusal rests on a price, so those that have not come are stood in for.
    """
    settled = book.last_settled
    instructed = [
        day for aggregate in DELIVERY_AGGREGATES for day in book.log.days(aggregate, settled or date.min)
    ]
    if not instructed or not (first := book.next_day()):
        return
    reference = book.reference
    days = list(reference.calendar.days(first, max(instructed)))
    # Who delivers or takes delivery is known only once a last trading day is cleared for everyone.
    expiry = any(life.last_trading_day == day for day in days[:-1] for life in reference.lives(day))
    scope = set(book.register) if expiry else scope_of(book, ())
    register, close = {name: book.register[name] for name in scope}, book.close(settled, scope)
    for day in days:
        inputs = book.inputs(day, scope)
        for life in reference.lives(day):
            code, last = life.contract, close.contracts.get(life.contract)
            fen = (last and last.settlement_fen) or life.rules.contract.tick_fen * _STAND_IN_TICKS
            price = inputs.prices.get(code) or PriceRecorded(
                trading_day=day, contract=code, settlement_fen=fen
            )
            if life.rules.delivery_price.mean_of_traded_days and not price.delivery_price_fen:
                price = price.model_copy(update={"delivery_price_fen": price.settlement_fen})
            inputs.prices[code] = price
        close = clear_day(reference, register, day, close, inputs)
        yield from close.passed_over


def readmit(book: Book, first: date) -> Iterator[Impossible]:
    """The faults of everything recorded from a day on, under rules that have changed since."""
    admission = Admission(book.reference, book.register)
    for standing in book.reference.inputs:
        yield from admission.faults(standing)
    for opened in book.register.values():
        yield from admission.faults(opened)
    for day in sorted({day for aggregate in DAILY for day in book.log.days(aggregate) if day >= first}):
        parts = defaultdict(list)
        for event in of_kind(Input, believed(book.log.entries(DAILY, day))):
            if isinstance(event, FillsRecorded):
                parts[event.account].append(event)
            else:
                yield from admission.faults(cast(Input, event))
        for account, recorded in parts.items():
            by_source: dict[str, list[Fill]] = defaultdict(list)
            for fill, source in standing_fills(recorded).values():
                by_source[source].append(fill)
            for source, fills in by_source.items():
                part = FillsRecorded(trading_day=day, account=account, source=source, fills=tuple(fills))
                yield from admission.faults(part)


def withdraw_stale_transitions(draft: Draft) -> None:
    """Retract what the scheduler fired ahead of a settlement, where the calendar no longer brings it."""
    book = draft.book
    for day in list(book.log.days("contract", book.last_settled or date.min)):
        fired = list(of_kind(Result, believed(book.log.entries(["contract"], day))))
        draft.add(map(Retracted.of, stale_transitions(book.reference, day, fired)))


def stale_transitions(reference: Reference, day: date, fired: Sequence[Event]) -> list[Event]:
    due = [
        event
        for life in (reference.lives(day) if fired and reference.calendar.is_open(day) else ())
        for event in (*Contract.open(life, day, first_day=True), *Contract.close(life, day))
    ]
    return [event for event in fired if event not in due]
