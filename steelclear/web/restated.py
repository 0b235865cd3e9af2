"""What a figure was before a correction."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple, cast

from sqlalchemy import func, select

from steelclear.projections.catalogue import VIEWS
from steelclear.projections.clearing import ACCOUNTS, BROKER_POSITIONS, POSITIONS
from steelclear.projections.entries import Entries
from steelclear.projections.projection import believed_at
from steelclear.projections.view import Listing, Query, on_days
from steelclear.store.book import CLEARED, Book
from steelclear.store.log import believed
from steelclear.store.schema import events
from steelclear.table import Row, Table, Value

# What makes a row the same row in another batch. The first column is the subject of its events.
_KEYS = {
    "margin": ("account",),
    "positions": ("account", "contract", "side", "purpose"),
    "fills": ("account", "trade_id", "side"),
    "journal": ("account", "entry", "book", "ref"),
    "calls": ("account", "issued"),
    "breaches": ("subject", "kind", "contract"),
    "contracts": ("contract",),
    "limits": ("holder", "contract", "side"),
    "quotas": ("holder", "contract", "side", "purpose", "period"),
    "members": ("member",),
}


class Was(NamedTuple):
    value: Value
    batch: int  # the one that changed it


def restating_batches(book: Book, day: date, subjects: Collection[str] | None = None) -> list[int]:
    """The batches that wrote to a day after it was settled, newest first."""
    settled = min(book.log.entries(["day"], day), default=None)
    if settled is None:
        return []
    header = book.log.header(settled.batch)
    found = select(events.c.batch).where(
        events.c.aggregate.in_(CLEARED),
        events.c.trading_day == day.isoformat(),
        # Added to, or SQLite would walk the rest of the log instead of the day's part of the index.
        events.c.position + 0 >= header.first_position + header.events,
        events.c.batch <= book.batch,
    )
    found = found if subjects is None else found.where(events.c.subject.in_(subjects))
    return sorted(book.connection.scalars(found.distinct()), reverse=True)


def changes(now: Row, batches: Iterable[int], known_at: Callable[[int], Row]) -> dict[str, Was]:
    """The last different value of each figure that the batches, newest first, have restated."""
    found: dict[str, Was] = {}
    for batch in batches:
        for name, value in _differences(now, known_at(batch - 1), ()).items():
            found.setdefault(name, Was(value, batch))
    return found


def earlier_values(book: Book, day: date, view: str, rows: Table) -> list[dict[str, Was]]:
    """For each row, the last different value of each column. A row that was not there had None."""
    key, earlier = _KEYS.get(view, ()), [dict[str, Was]() for _ in rows]
    if not key or not rows:
        return earlier
    if "trading_day" in rows.columns:
        alone = (
            (cast(date, row["trading_day"]), rows.holding([row]).only(*rows.columns[1:])) for row in rows
        )
        return [earlier_values(book, its_day, view, row)[0] for its_day, row in alone]
    subjects = {str(row[key[0]]) for row in rows}
    if view == "limits":
        subjects |= _accounts_of(book, subjects)
    for batch in restating_batches(book, day, subjects):
        before: dict[tuple[Value, ...], list[Row]] = {}
        for row in _rows(Book(book.connection, batch - 1), day, view, subjects):
            before.setdefault(tuple(row[name] for name in key), []).append(row)
        for row, found in zip(rows, earlier, strict=True):
            # Two deposits with no reference share a key: a row is unchanged if it matches either.
            candidates = before.get(tuple(row[name] for name in key), [dict.fromkeys(rows.columns)])
            fewest = min((_differences(row, each, key) for each in candidates), key=len)
            for name, value in fewest.items():
                found.setdefault(name, Was(value, batch))
    return earlier


def _differences(now: Row, then: Row, key: Sequence[str]) -> Row:
    return {name: was for name, was in then.items() if name not in key and now.get(name, was) != was}


def _rows(book: Book, day: date, name: str, subjects: Collection[str]) -> Iterable[Row]:
    view, query = VIEWS[name], Query([day])
    if isinstance(view, Listing):
        narrowed = replace(view, by_account=lambda columns, _: columns.stream.in_(subjects))
        return narrowed.page(book, replace(query, account="these subjects"))
    if isinstance(view, Entries):
        entries = believed(book.log.entries(["account"], day, subjects))
        streams = ((each, [entry.event for entry in entries if entry.subject == each]) for each in subjects)
        return Table(view.columns, (row for stream in streams for row in view.rows_of(*stream, query)))
    return _lots_held(book, query, subjects)


def _accounts_of(book: Book, holders: Collection[str]) -> set[str]:
    table = ACCOUNTS.table
    own = select(table.c.stream).where(table.c.holder.in_(holders), believed_at(table, book.batch))
    return set(book.connection.scalars(own))


def _lots_held(book: Book, query: Query, subjects: Collection[str]) -> Iterator[Row]:
    """The limits view's lots. The view itself can be narrowed only to one holder at a time."""
    own, firms = POSITIONS.table, BROKER_POSITIONS.table
    counted = (own.c.purpose != "hedge") & (own.c.kind != "broker")
    for table, holder, only in ((own, own.c.holder, [counted]), (firms, firms.c.stream, [])):
        group = holder, table.c.contract, table.c.side
        held = select(*group, func.sum(table.c.lots)).group_by(*group)
        held = held.where(on_days(table, book, query), table.c.stream.in_(subjects), *only)
        for name, contract, side, lots in book.connection.execute(held):
            yield {"holder": name, "contract": contract, "side": side, "lots": int(lots)}
