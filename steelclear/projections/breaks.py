"""Recorded reconciliation breaks: those still open, and those closed."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, cast, get_args

from sqlalchemy import ColumnElement, Select, func, select, true

from steelclear.domain.reconciliation import BreakClosed, BreakFound
from steelclear.domain.words import Side
from steelclear.messages import joined, say, term
from steelclear.projections.log import recorded_at
from steelclear.projections.projection import COUNT, FLAG, TEXT, Projection, Stored, believed_at
from steelclear.projections.selection import among
from steelclear.projections.sentences import SENTENCE, shown_sentence, stored_sentence
from steelclear.projections.view import Query, View, cut_page
from steelclear.store.book import Book
from steelclear.store.entry import entries_of
from steelclear.store.schema import events
from steelclear.table import Table, Value

FILLS_THAT_DIFFER = say("fills that differ")

BREAK_COLUMNS = ("account", "trading_day", "kind", "contract", "ledger", "outside", "difference", "cause")
_FIGURES: dict[str, Callable[[str], Decimal | int | str]] = {"amount": Decimal, "lots": int, "word": str}


def _found(found: BreakFound) -> Iterator[Stored]:
    what = found.kind, found.contract, found.ref, found.unit, found.ledger, found.outside
    yield (
        found.number,
        *what,
        stored_sentence(found.cause),
        found.file,
        int(found.root),
        found.line,
        found.first_batch,
    )


def _closed(closed: BreakClosed) -> Iterator[Stored]:
    yield closed.number, stored_sentence(closed.note), int(closed.cleared)


FOUND = Projection(
    "breaks",
    {
        "number": COUNT,
        **dict.fromkeys(("kind", "contract", "ref", "unit", "ledger", "outside"), TEXT),
        **{"cause": SENTENCE, "file": TEXT},
        **{"root": FLAG, "line": COUNT, "first_batch": COUNT},
    },
    {BreakFound: _found},
    indexed=["number"],
)
CLOSED = Projection(
    "closed_breaks",
    {"number": COUNT, "note": TEXT, "cleared": FLAG},
    {BreakClosed: _closed},
    indexed=["number"],
)


def figure(unit: str, stored: str | None) -> Decimal | int | str | None:
    return stored and _FIGURES[unit](stored)


def difference(ledger: Value, outside: Value) -> Value:
    """The ledger's figure less the outside one."""
    if isinstance(ledger, int | Decimal) and isinstance(outside, int | Decimal):
        return ledger - outside
    return None


def known_breaks(book: Book) -> Select[Any]:
    """Every break, with its closing if it has one."""
    found, closed = FOUND.table, CLOSED.table
    closing = (closed.c.number == found.c.number) & believed_at(closed, book.batch)
    return (
        select(found, closed.c.note, closed.c.cleared, closed.c.from_batch.label("closed_in"))
        .select_from(found.outerjoin(closed, closing))
        .where(believed_at(found, book.batch))
    )


def _open_or_closed(book: Book, closed: bool) -> Select[Any]:
    closed_in = CLOSED.table.c.from_batch
    return known_breaks(book).where(closed_in.is_not(None) if closed else closed_in.is_(None))


def recorded_breaks(book: Book, closed: bool) -> list[BreakFound]:
    """Their events, which say more than their rows."""
    positions = _open_or_closed(book, closed).with_only_columns(FOUND.table.c.event)
    found = select(events).where(events.c.position.in_(positions)).order_by(events.c.position)
    return [cast(BreakFound, entry.event) for entry in entries_of(book.connection.execute(found))]


def listed_days(day: ColumnElement[str], book: Book, query: Query) -> ColumnElement[bool]:
    """A range, or every day up to the one asked for. By default, days not yet settled are listed too."""
    if query.ranged:
        return day.in_([each.isoformat() for each in query.days])
    return day <= query.days[-1].isoformat() if query.days and query.days[-1] != book.last_settled else true()


def days_beyond(rows: Select[Any], day: ColumnElement[str], book: Book, query: Query) -> list[str]:
    """A note of the rows that a range leaves out by stopping at the last settled day."""
    last = query.days[-1] if query.days else None
    if not query.ranged or last != book.last_settled:
        return []
    later = rows.where(day > (last or date.min).isoformat()).subquery()
    if not (count := book.connection.scalar(select(func.count()).select_from(later))):
        return []
    return [
        say("{count:,} more row(s) lie beyond the last settled day; a later --as-of lists them", count=count)
    ]


def closing_note(row: Any) -> str:
    """Of a row of `known_breaks`. A person's note is never read as a code, whatever it looks like."""
    note: str = row.note
    return shown_sentence(note) if row.cleared else note


def last_number(book: Book) -> int:
    return book.connection.scalar(select(func.max(FOUND.table.c.number))) or 0


@dataclass(frozen=True)
class Breaks:
    closed: bool
    settled_only = False

    def page(self, book: Book, query: Query) -> Table:
        found, rows = FOUND.table.c, _open_or_closed(book, self.closed)
        rows = rows.where(
            among(found.stream, query.selected.accounts), among(found.contract, query.selected.contracts)
        )
        notes = days_beyond(rows, found.day, book, query)
        rows = rows.where(listed_days(found.day, book, query))
        more = ("note", "closed_at", "operator") if self.closed else ("days_open",)
        columns = ("break", *BREAK_COLUMNS, "root", "ref", "file", "line", "found_at", "status", *more)
        total = book.connection.scalar(select(func.count()).select_from(rows.subquery()))
        # The figures are stored as text, so only a plain page can be cut in the database.
        if not (query.sort or query.search):
            rows, query = rows.offset(query.offset or None).limit(query.limit), replace(query, offset=0)
        stored = book.connection.execute(rows.order_by(found.number)).all()
        table = cut_page(query, columns, self._rows(book, query.through, stored), total)
        table.notes += notes
        return table

    def _rows(self, book: Book, as_of: date, stored: Any) -> Iterator[tuple[Value, ...]]:
        header, settled = cache(book.log.header), book.settled_days
        for row in stored:
            day = date.fromisoformat(row.day)
            ledger, outside = (figure(row.unit, text) for text in (row.ledger, row.outside))
            status: tuple[Value, ...]
            if self.closed:
                batch, ended = header(row.closed_in), "cleared" if row.cleared else "closed"
                status = ended, closing_note(row), recorded_at(batch), batch.operator
            else:
                status = "open", max(bisect_right(settled, as_of) - bisect_right(settled, day), 0)
            what = row.number, row.stream or None, day, row.kind, row.contract
            figures = ledger, outside, difference(ledger, outside)
            why = shown_sentence(row.cause), bool(row.root)
            source = shown_ref(row.kind, row.ref), row.file or None, row.line or None
            yield *what, *figures, *why, *source, recorded_at(header(row.first_batch)), *status


def shown_ref(kind: str, ref: str | None) -> str | None:
    """A ref is stored as text: a movement's own, a side and a trade id, or a position's side and purpose."""
    if not ref or kind == "cash":
        return ref
    if ref == FILLS_THAT_DIFFER:
        return FILLS_THAT_DIFFER
    side, _, trade_id = ref.partition(" ")
    return joined(" ", [term(side), trade_id] if side in get_args(Side) else map(term, ref.split(" ")))


PROJECTIONS = (FOUND, CLOSED)
VIEWS: dict[str, View] = {"breaks": Breaks(closed=False), "closed_breaks": Breaks(closed=True)}
