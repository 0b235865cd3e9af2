"""The fills and journal views. They read the log itself: a table would store every fill twice."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby, zip_longest
from typing import NamedTuple

from sqlalchemy import select

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.events import Event
from steelclear.domain.money import price, yuan
from steelclear.projections.clearing import MARGIN
from steelclear.projections.selection import Names, among, has
from steelclear.projections.view import Query, cut_daily_page, on_days, refuse_contracts
from steelclear.store.book import Book
from steelclear.store.entry import Entry, believed
from steelclear.table import Table, Value

_ACCOUNTS_A_READ = 200


def _fills(account: str, events: Sequence[Event], query: Query) -> Iterator[Sequence[Value]]:
    fees = [fee for event in events if type(event) is DaySettled for fee in event.fill_fees_fen]
    for fill, fee_fen in zip_longest(AccountDay.of(events).fills, fees):
        if has(query.selected.contracts, fill.contract):
            fee = None if fee_fen is None else yuan(fee_fen)
            terms = fill.contract, fill.side, fill.offset, price(fill.price_fen), fill.lots
            yield account, fill.trade_id, *terms, fee, fill.purpose, fill.time or None, fill.forced or None


def _postings(account: str, events: Sequence[Event], query: Query) -> Iterator[Sequence[Value]]:
    for movement in (each for event in events if type(event) is DaySettled for each in event.movements):
        entry, ref = movement.entry, movement.ref or None
        yield entry, f"client:{account}", yuan(movement.amount_fen), account, ref
        yield entry, movement.book, yuan(-movement.amount_fen), account, ref


class _Stream(NamedTuple):
    """One account's day."""

    day: str
    account: str
    rows: int = 0  # counted only once the day is settled


@dataclass(frozen=True)
class Entries:
    columns: tuple[str, ...]
    rows_of: Callable[[str, Sequence[Event], Query], Iterator[Sequence[Value]]]
    counted_in: str  # the margin projection's column that says how many an account has
    rows_each: int
    settled_only: bool

    def page(self, book: Book, query: Query) -> Table:
        if "contract" not in self.columns:
            refuse_contracts(query.selected)
        streams, open_days = self._settled(book, query), set(query.days).difference(book.settled_days)
        if query.selected.contracts is not None or query.search or query.sort or open_days:
            streams += _unsettled(book, sorted(open_days), query.selected.accounts)
            return cut_daily_page(query, self.columns, self._rows(book, query, streams))
        # Whole accounts before the page need not be read.
        first, offset, total = 0, query.offset, sum(each.rows for each in streams)
        while first < len(streams) and streams[first].rows <= offset:
            first, offset = first + 1, offset - streams[first].rows
        rows = self._rows(book, query, streams[first:])
        return cut_daily_page(replace(query, offset=offset), self.columns, rows, total)

    def _settled(self, book: Book, query: Query) -> list[_Stream]:
        table, count = MARGIN.table, MARGIN.table.c[self.counted_in]
        counts = select(table.c.day, table.c.stream, count * self.rows_each).where(
            on_days(table, book, query), count > 0, among(table.c.stream, query.selected.accounts)
        )
        return list(map(_Stream._make, book.connection.execute(counts.order_by(table.c.day, table.c.stream))))

    def _rows(
        self, book: Book, query: Query, streams: Sequence[_Stream]
    ) -> Iterator[tuple[date, Sequence[Value]]]:
        for start in range(0, len(streams), _ACCOUNTS_A_READ):
            for stored_day, some in groupby(streams[start : start + _ACCOUNTS_A_READ], lambda each: each.day):
                day = date.fromisoformat(stored_day)
                found: dict[str, list[Entry]] = {each.account: [] for each in some}
                for entry in believed(book.log.entries(["account"], day, list(found))):
                    found[entry.subject].append(entry)
                for account, entries in found.items():
                    events = [each.event for each in entries]
                    yield from ((day, row) for row in self.rows_of(account, events, query))


def _unsettled(book: Book, days: Sequence[date], accounts: Names) -> Iterator[_Stream]:
    for day in days:
        entries = book.log.entries(["account"], day, accounts, with_state=False)
        yield from (_Stream(day.isoformat(), name) for name in sorted({each.subject for each in entries}))


_FILL_COLUMNS = (
    *("account", "trade_id", "contract", "side", "offset", "price", "lots"),
    *("fee", "purpose", "time", "forced"),
)
_JOURNAL_COLUMNS = ("entry", "book", "amount", "account", "ref")
FILLS = Entries(_FILL_COLUMNS, _fills, counted_in="fills", rows_each=1, settled_only=False)
JOURNAL = Entries(_JOURNAL_COLUMNS, _postings, counted_in="movements", rows_each=2, settled_only=True)
