"""The corrections view: who changed which days of which accounts, and why."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Select, select

from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.projections.log import is_declared_correction, recorded_at
from steelclear.projections.selection import Selected, among, has
from steelclear.projections.view import Query, cut_page, refuse_contracts
from steelclear.store.book import CLEARED, Book
from steelclear.store.entry import Entry
from steelclear.store.schema import events
from steelclear.store.seals import Batch
from steelclear.table import Table

COLUMNS = ("batch", "recorded_at", "operator", "approved_by", "reason", "first_day", "last_day", "accounts")
_OF_AN_ACCOUNT = ("account", "order")
_OF_A_CLIENT = (*_OF_AN_ACCOUNT, "holder")


class _Change(NamedTuple):
    batch: int
    day: str
    account: str | None


class Corrections:
    """The days choose the corrections: those of a range, or all so far. A row gives the whole span."""

    settled_only = False

    def page(self, book: Book, query: Query) -> Table:
        refuse_contracts(query.selected)
        headers = {each.batch: each for each in book.log.batches()}
        days: dict[int, set[str]] = defaultdict(set)
        accounts: dict[int, set[str | None]] = defaultdict(set)
        for batch, day, account in _changes(book, headers, query.selected):
            days[batch].add(day)
            accounts[batch].add(account)
        rows = []
        for batch in sorted(days):
            header, reached = headers[batch], sorted(map(date.fromisoformat, days[batch]))
            if _is_asked(query, reached):
                told = recorded_at(header), header.operator, header.approved_by, header.reason
                rows.append((batch, *told, reached[0], reached[-1], len(accounts[batch] - {None})))
        return cut_page(query, COLUMNS, rows)


def _is_asked(query: Query, reached: list[date]) -> bool:
    if query.ranged and query.days:
        return any(query.days[0] <= day <= query.days[-1] for day in reached)
    return reached[0] <= query.days[-1] if query.days else not query.ranged


def _changes(book: Book, headers: Mapping[int, Batch], selected: Selected) -> Iterator[_Change]:
    """All that a declared correction wrote, and what any batch wrote to a client's settled day."""
    declared = {number: each for number, each in headers.items() if is_declared_correction(each)}
    newest_first = sorted(book.log.history(["day"]), reverse=True)
    settled_in = {entry.trading_day: headers[entry.batch] for entry in newest_first}
    for rows in _reads(book, declared, settled_in, selected):
        for batch, day, aggregate, subject in book.connection.execute(rows):
            yield _Change(batch, day, subject if aggregate in _OF_AN_ACCOUNT else None)
    yield from (each for each in _in_deliveries(book, declared) if has(selected.accounts, each.account))


def _reads(
    book: Book, declared: Mapping[int, Batch], settled_in: Mapping[str, Batch], selected: Selected
) -> Iterator[Select[Any]]:
    """Each goes by an index, so that none walks the whole log."""
    c = events.c
    rows = select(c.batch, c.trading_day, c.aggregate, c.subject).where(c.batch <= book.batch)
    for aggregate in _OF_A_CLIENT:
        own = rows.where(c.aggregate == aggregate, among(c.subject, selected.subjects(aggregate)))
        days = [day.isoformat() for day in book.log.days(aggregate)]
        for day in settled_in.keys() & days:
            after = settled_in[day].last_position + 1
            # Added to, or SQLite would walk the rest of the log instead of the day's part of the index.
            yield own.where(c.trading_day == day, c.position + 0 >= after)
        if selected.accounts is not None:
            yield own.where(among(c.trading_day, days), among(c.batch, declared))
    for each in declared.values() if selected.accounts is None else ():
        last = each.last_position
        yield rows.where(c.position.between(each.first_position, last), (c.aggregate + "").in_(CLEARED))


def _in_deliveries(book: Book, declared: Mapping[int, Batch]) -> Iterator[_Change]:
    """A warrant's or a delivery's row reaches the accounts that it names, and those that it named before."""
    c, subjects = events.c, defaultdict(set)
    rows = select(c.aggregate, c.trading_day, c.subject).where((c.aggregate + "").in_(DELIVERY_AGGREGATES))
    for each in declared.values():
        written = c.position.between(each.first_position, each.last_position)
        for aggregate, day, subject in book.connection.execute(rows.where(written)):
            subjects[aggregate, day].add(subject)
    former: dict[tuple[str, ...], Entry] = {}
    for (aggregate, day), named in subjects.items():
        for entry in sorted(book.log.entries([aggregate], day, named)):
            for step in (former.get(entry.place, entry), entry) if entry.batch in declared else ():
                yield from (_Change(entry.batch, day, name) for name in accounts_named(step.event))
            former[entry.place] = entry
