"""How much of a ledger is checked: all of it, or what the batches after a noted seal have reached."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import ColumnElement, func, or_, select, true

from steelclear.projections.writing import PROJECTED_AGGREGATES
from steelclear.store.book import CLEARED, Book
from steelclear.store.schema import events
from steelclear.store.seals import Batch


class Span(NamedTuple):
    after: int = 0  # the last batch whose events are taken on trust
    first_day: date = date.min  # it and every later day are cleared again
    earlier_days: frozenset[date] = frozenset()  # written to, though not so as to change a result

    def covers(self, day: ColumnElement[str]) -> ColumnElement[bool]:
        earlier = day.in_([each.isoformat() for each in self.earlier_days])
        return or_(day >= self.first_day.isoformat(), earlier) if self.after else true()

    def sizes(self, book: Book) -> dict[date, int]:
        """The days to check, each with its stored bytes."""
        kinds, day = events.c.aggregate.in_({*CLEARED, *PROJECTED_AGGREGATES}), events.c.trading_day
        query = select(day, func.sum(func.length(events.c.state))).group_by(day)
        query = query.where(kinds, day >= self.first_day.isoformat(), events.c.batch <= book.batch)
        sizes = book.connection.execute(query)
        return dict.fromkeys(self.earlier_days, 0) | {date.fromisoformat(on): n for on, n in sizes}


WHOLE = Span()


def span_after(book: Book, noted: Batch) -> Span:
    columns = events.c
    query = select(columns.aggregate, columns.trading_day, columns.version > 1).where(
        columns.position > noted.last_position
    )
    written = [
        (kind, date.fromisoformat(day), amends) for kind, day, amends in set(book.connection.execute(query))
    ]
    # A new account changes no earlier result, but an amended one may change any.
    bearing = (
        day
        for kind, day, amends in written
        if kind in (*CLEARED, "reference") or (kind == "register" and amends)
    )
    first_day = min(bearing, default=date.max)
    return Span(noted.batch, first_day, frozenset(day for _, day, _ in written if day < first_day))
