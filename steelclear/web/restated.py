"""What a figure was before a correction."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple, cast

from sqlalchemy import select

from steelclear.projections.catalogue import VIEWS
from steelclear.projections.fills_and_journal import Entries
from steelclear.projections.selection import Selected
from steelclear.projections.view import Listing, Query
from steelclear.store.book import CLEARED, Book
from steelclear.store.entry import believed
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
    "market": ("contract",),
    "warrants": ("warrant",),
    "deliveries": ("account", "contract", "side"),
    "charges": ("charge",),
}


class Was(NamedTuple):
    value: Value
    batch: int  # the one that changed it


Earlier = dict[str, Was]  # by column


def restating_batches(book: Book, day: date, subjects: Collection[str] | None = None) -> list[int]:
    """The batches that wrote to a day after it was settled, newest first."""
    header = book.log.header(book.log.settled_in(day))
    found = select(events.c.batch).where(
        events.c.aggregate.in_(CLEARED),
        events.c.trading_day == day.isoformat(),
        # Added to, or SQLite would walk the rest of the log instead of the day's part of the index.
        events.c.position + 0 > header.last_position,
        events.c.batch <= book.batch,
    )
    found = found if subjects is None else found.where(events.c.subject.in_(subjects))
    return sorted(book.connection.scalars(found.distinct()), reverse=True)


def compare(
    rows: Sequence[Row], key: Sequence[str], batches: Iterable[int], known_at: Callable[[int], Iterable[Row]]
) -> list[Earlier]:
    """For each row, the last different value of each column. A row that was not there had None."""
    earlier: list[Earlier] = [{} for _ in rows]
    for batch in sorted(batches, reverse=True):
        before: dict[tuple[Value, ...], list[Row]] = {}
        for row in known_at(batch - 1):
            before.setdefault(tuple(row.get(name) for name in key), []).append(row)
        for row, found in zip(rows, earlier, strict=True):
            # Two deposits with no reference share a key: a row is unchanged if it matches either.
            candidates = before.get(tuple(row.get(name) for name in key), [dict.fromkeys(row)])
            for name, value in min((_differences(row, each, key) for each in candidates), key=len).items():
                found.setdefault(name, Was(value, batch))
    return earlier


def _differences(now: Row, then: Row, key: Sequence[str]) -> Row:
    return {name: was for name, was in then.items() if name not in key and now.get(name, was) != was}


def earlier_values(book: Book, day: date, view: str, rows: Table) -> list[Earlier]:
    """What some rows of a view were. They are of one day, unless they start with their own."""
    if view not in _KEYS or not rows:
        return [{} for _ in rows]
    if rows.columns[0] == "trading_day":
        alone = (
            (cast(date, row["trading_day"]), rows.holding([row]).only(*rows.columns[1:])) for row in rows
        )
        return [earlier_values(book, its_day, view, row)[0] for its_day, row in alone]
    subjects = {str(row[_KEYS[view][0]]) for row in rows}
    return compare(
        rows,
        _KEYS[view],
        _batches(book, day, view, subjects),
        lambda batch: _rows(Book(book.connection, batch), day, view, subjects),
    )


def _subject(columns: Any, view: str) -> Any:
    return columns.get(_KEYS[view][0], columns.stream)


def _batches(book: Book, day: date, name: str, subjects: Collection[str]) -> list[int]:
    view = VIEWS[name]
    if name == "limits":
        # A holder's row rests on its accounts' lots and on the contract's open interest.
        return restating_batches(book, day)
    if not (isinstance(view, Listing) and view.projection.lasting):
        return restating_batches(book, day, subjects)
    # A row that lasts may have been restated on any earlier day.
    c, settled = view.projection.table.c, book.log.settled_in(day)
    spans = select(c.from_batch, c.until_batch).where(
        _subject(c, name).in_(subjects), c.day <= day.isoformat()
    )
    found = {batch for span in book.connection.execute(spans) for batch in span}
    return [batch for batch in found if batch and settled < batch <= book.batch]


def _rows(book: Book, day: date, name: str, subjects: Collection[str]) -> Iterable[Row]:
    view, query, names = VIEWS[name], Query([day]), frozenset(subjects)
    if isinstance(view, Listing):
        narrowed = replace(view, by_account=lambda columns, _: _subject(columns, name).in_(subjects))
        return narrowed.page(book, replace(query, selected=Selected(accounts=names)))
    if isinstance(view, Entries):
        entries = believed(book.log.entries(["account"], day, subjects))
        streams = ((each, [entry.event for entry in entries if entry.subject == each]) for each in subjects)
        return Table(view.columns, (row for stream in streams for row in view.rows_of(*stream, query)))
    return view.page(book, replace(query, selected=Selected(holders=names, firms=names)))
