"""Whole holders, day by day, read without touching any other account's rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import select

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.words import Direction
from steelclear.messages import say
from steelclear.projections.clearing import ACCOUNTS, POSITIONS
from steelclear.projections.projection import believed_at
from steelclear.projections.selection import Selected, among
from steelclear.projections.view import Query, on_days
from steelclear.store.book import Book
from steelclear.store.entry import believed, entries_of
from steelclear.store.schema import events

_ACCOUNT_DAYS_A_READ = 5000

HolderOf = dict[str, str]  # by account


class HolderOn(NamedTuple):
    holder: str
    day: date


def holders_of(book: Book, selected: Selected) -> HolderOf:
    """Every account of the selected holders."""
    table = ACCOUNTS.table
    rows = select(table.c.stream, table.c.holder).where(
        among(table.c.holder, selected.holders), believed_at(table, book.batch)
    )
    return dict(book.connection.execute(rows).tuples().all())


def widening_notes(book: Book, selected: Selected) -> list[str]:
    if selected.accounts is None or selected.accounts.issuperset(holders_of(book, selected)):
        return []
    return [say("each row covers all of its holder's accounts, those not selected too")]


def some_at_a_time(holder_of: HolderOf, days: int) -> Iterator[HolderOf]:
    """Whole holders, in the order of their names."""
    some: HolderOf = {}
    previous = None
    for holder, account in sorted((holder, account) for account, holder in holder_of.items()):
        if holder != previous and len(some) * days >= _ACCOUNT_DAYS_A_READ:
            yield some
            some = {}
        some[account] = previous = holder
    if some:
        yield some


def inputs_of(book: Book, holder_of: HolderOf, days: Sequence[date]) -> dict[HolderOn, dict[str, AccountDay]]:
    """By account, in the order of their names."""
    rows = select(events).where(
        events.c.aggregate == "account",
        among(events.c.trading_day, [day.isoformat() for day in days]),
        among(events.c.subject, holder_of),
        events.c.batch <= book.batch,
    )
    found: dict[HolderOn, dict[str, AccountDay]] = defaultdict(lambda: defaultdict(AccountDay))
    for entry in sorted(believed(entries_of(book.connection.execute(rows))), key=lambda each: each.subject):
        if entry.kind is not DaySettled:
            on = HolderOn(holder_of[entry.subject], date.fromisoformat(entry.trading_day))
            found[on][entry.subject].add(entry.event)
    return dict(found)


def closing_lots(
    book: Book, holder_of: HolderOf, days: Sequence[date]
) -> dict[HolderOn, Counter[tuple[str, Direction]]]:
    table = POSITIONS.table
    rows = select(table.c.stream, table.c.day, table.c.contract, table.c.side, table.c.lots).where(
        on_days(table, book, Query(days)), among(table.c.stream, holder_of)
    )
    found: dict[HolderOn, Counter[tuple[str, Direction]]] = defaultdict(Counter)
    for account, day, contract, side, lots in book.connection.execute(rows):
        found[HolderOn(holder_of[account], date.fromisoformat(day))][contract, side] += lots
    return dict(found)
