"""Checks that what is recorded for days not yet settled will be able to settle."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.fills import Fill, FillsRecorded, standing_fills
from steelclear.domain.admission import Admission, overclosed
from steelclear.domain.contract.contract import Contract
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import Event, Impossible, Input, Result, Retracted
from steelclear.ledger.draft import Draft
from steelclear.store.book import DAILY, Book
from steelclear.store.entry import believed, of_kind


def closes_not_held(book: Book, accounts: Collection[str]) -> Iterator[Impossible]:
    if not accounts:
        return
    days: dict[str, list[AccountDay]] = defaultdict(list)
    for day in book.log.days("account", book.last_settled or date.min):
        inputs: dict[str, AccountDay] = defaultdict(AccountDay)
        for event in book.decoded_inputs(believed(book.log.entries(["account"], day, accounts))):
            inputs[event.subject].add(event)
        for account, of_day in inputs.items():
            days[account].append(of_day)
    closing = {account: pending for account, pending in days.items() if any(map(_closes_lots, pending))}
    held = book.close(book.last_settled, closing).accounts.settled if closing else {}
    for account, pending in closing.items():
        yield from overclosed(held.get(account), pending)


def _closes_lots(day: AccountDay) -> bool:
    return any(fill.offset != "open" for part in day.parts for fill in part.fills)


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
                yield from admission.faults(event)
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
