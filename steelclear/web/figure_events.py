"""The events behind a figure."""

from collections.abc import Iterable
from datetime import date

from sqlalchemy import ColumnElement, select

from steelclear.domain.account.events import DaySettled
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.projections.clearing import ACCOUNTS
from steelclear.projections.delivery import DELIVERIES
from steelclear.projections.projection import believed_at
from steelclear.store.accounts import last_settlement_entries
from steelclear.store.book import CLEARED, Book
from steelclear.store.entry import Entry
from steelclear.store.schema import events


def _where(book: Book, *conditions: ColumnElement[bool]) -> list[Entry]:
    found = select(events).where(events.c.batch <= book.batch, *conditions)
    return sorted(map(Entry._make, book.connection.execute(found)))


def between(book: Book, first: int, last: int) -> list[Entry]:
    return _where(book, events.c.position.between(first, last))


def entry_at(book: Book, position: int) -> Entry:
    for entry in between(book, position, position):
        return entry
    raise NotFound(
        say("there is no event {position} as of batch {batch}", position=position, batch=book.batch)
    )


def versions(book: Book, entry: Entry) -> list[Entry]:
    """Every event that has filled its slot, oldest first."""
    stream = book.log.entries([entry.aggregate], entry.trading_day, [entry.subject])
    return sorted(each for each in stream if each.slot == entry.slot)


def of_subject(book: Book, subject: str, day: date) -> list[Entry]:
    """Its own events of the day, superseded ones too. A holder's include its accounts'.

    A warrant, a charge or a delivery has its whole history.
    """
    accounts = ACCOUNTS.table
    own = select(accounts.c.stream).where(accounts.c.holder == subject, believed_at(accounts, book.batch))
    daily = [aggregate for aggregate in (*CLEARED, "reconciliation") if aggregate not in DELIVERY_AGGREGATES]
    entries = book.log.entries(daily, day, {subject, *book.connection.scalars(own)})
    delivered = select(DELIVERIES.table.c.stream).where(DELIVERIES.table.c.account == subject)
    return sorted(
        entries + _standing(book, DELIVERY_AGGREGATES, {subject, *book.connection.scalars(delivered)}, day)
    )


def relied_on(book: Book, subject: str, day: date, own: list[Entry]) -> list[Entry]:
    """What the day started from: the previous close, the day's prices, and the terms and rules."""
    contracts = {entry.subject for entry in own if entry.aggregate == "contract"}
    of_account = [entry.event for entry in own if (entry.aggregate, entry.subject) == ("account", subject)]
    for event in of_account:
        lines = event.positions if type(event) is DaySettled else getattr(event, "fills", ())
        contracts.update(line.contract for line in lines)
    found = [
        entry
        for entry in book.log.entries(["contract"], day, contracts - {subject})
        if entry.kind in (PriceRecorded, ContractSettled)
    ]
    if before := book.settled_before(day):
        closes = book.log.entries(["account", "contract"], before, [subject])
        closes += (
            each for each in last_settlement_entries(book.log, before, [subject]) if each not in closes
        )
        found += [entry for entry in closes if entry.kind in (DaySettled, ContractSettled)]
    scopes = {subject, *contracts, *map(product_of, contracts), *([""] if of_account else [])}
    return sorted(found) + _standing(book, ["reference"], scopes, day)


def _standing(book: Book, aggregates: Iterable[str], subjects: Iterable[str], day: date) -> list[Entry]:
    c = events.c
    return _where(
        book, c.aggregate.in_(aggregates), c.subject.in_(subjects), c.trading_day <= day.isoformat()
    )
