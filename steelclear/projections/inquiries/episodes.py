"""The episodes view: the breaches of day after day, joined into runs."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import select

from steelclear.domain.risk.episodes import Episode, episodes
from steelclear.projections.clearing import BREACHES
from steelclear.projections.selection import Names, Selected, among
from steelclear.projections.view import Query, cut_page, on_days, own_or_owners
from steelclear.store.book import Book
from steelclear.table import Table


class Episodes:
    """Those with a day in the range, or with no range all so far. Nothing after the last day is known."""

    settled_only = True

    def page(self, book: Book, query: Query) -> Table:
        if not query.days:
            return cut_page(query, Episode._fields, ())
        selected, days = query.selected, [day for day in book.settled_days if day <= query.days[-1]]
        first = query.days[0] if query.ranged else days[0]
        found = _breaches(book, [day for day in days if day >= first], selected, _subjects(selected))
        # Only a run that takes in the first day can have begun earlier.
        running = frozenset(subject for day, _, subject, _ in found if day == first)
        found += _breaches(book, [day for day in days if day < first], selected, running)
        return cut_page(
            query, Episode._fields, [run for run in episodes(days, found) if run.last_day >= first]
        )


def _subjects(selected: Selected) -> Names:
    if selected.accounts is None:
        return None
    return selected.accounts.union(selected.holders or (), selected.firms or ())


def _breaches(
    book: Book, days: Sequence[date], selected: Selected, subjects: Names
) -> list[tuple[date, str, str, str | None]]:
    table = BREACHES.table
    rows = select(table.c.day, table.c.kind, table.c.subject, table.c.contract).where(
        on_days(table, book, Query(days)),
        among(table.c.stream, subjects),
        among(table.c.contract, selected.contracts),
    )
    if selected.accounts is not None:
        rows = rows.where(own_or_owners(table.c, selected))
    return [
        (date.fromisoformat(day), kind, subject, contract)
        for day, kind, subject, contract in book.connection.execute(rows)
    ]
