"""The fills and journal views. They read the log itself: a table would store every fill twice."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import zip_longest

from sqlalchemy import select

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.events import Event
from steelclear.domain.money import price, yuan
from steelclear.projections.clearing import MARGIN
from steelclear.projections.selection import among, has
from steelclear.projections.view import Query, cut_page, on_days, refuse_contracts
from steelclear.store.book import Book
from steelclear.store.entry import Entry, believed
from steelclear.table import Table, Value

_ACCOUNTS_A_READ = 200


def _fills(account: str, events: Sequence[Event], query: Query) -> Iterator[Sequence[Value]]:
    fees = [fee for event in events if type(event) is DaySettled for fee in event.fill_fees_fen]
    for fill, fee_fen in zip_longest(AccountDay.of(events).fills, fees):
        if has(query.selected.contracts, fill.contract):
            fee = None if fee_fen is None else yuan(fee_fen)
            more = fill.purpose, fill.time or None, fill.forced or None
            yield (
                account,
                fill.trade_id,
                fill.contract,
                fill.side,
                fill.offset,
                price(fill.price_fen),
                fill.lots,
                fee,
                *more,
            )


def _postings(account: str, events: Sequence[Event], query: Query) -> Iterator[Sequence[Value]]:
    for movement in (each for event in events if type(event) is DaySettled for each in event.movements):
        entry, ref = movement.entry, movement.ref or None
        yield entry, f"client:{account}", yuan(movement.amount_fen), account, ref
        yield entry, movement.book, yuan(-movement.amount_fen), account, ref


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
        columns = ("trading_day", *self.columns) if query.ranged else self.columns
        table = MARGIN.table
        counts = select(table.c.day, table.c.stream, table.c[self.counted_in] * self.rows_each)
        counts = counts.where(on_days(table, book, query), table.c[self.counted_in] > 0)
        counts = counts.where(among(table.c.stream, query.selected.accounts))
        streams = [
            tuple(row) for row in book.connection.execute(counts.order_by(table.c.day, table.c.stream))
        ]
        total: int | None = sum(count for _, _, count in streams)
        for day in sorted(set(query.days).difference(book.settled_days)):
            entries = book.log.entries(["account"], day, query.selected.accounts, with_state=False)
            streams += [
                (day.isoformat(), account, 0) for account in sorted({each.subject for each in entries})
            ]
            total = None
        if query.selected.contracts is not None or query.search or query.sort or total is None:
            return cut_page(query, columns, self._rows(book, query, streams))
        # Whole accounts before the page need not be read.
        first, offset = 0, query.offset
        while first < len(streams) and streams[first][2] <= offset:
            first, offset = first + 1, offset - streams[first][2]
        return cut_page(
            replace(query, offset=offset), columns, self._rows(book, query, streams[first:]), total
        )

    def _rows(
        self, book: Book, query: Query, streams: Sequence[tuple[str, str, int]]
    ) -> Iterator[Sequence[Value]]:
        for start in range(0, len(streams), _ACCOUNTS_A_READ):
            by_day: dict[str, list[str]] = {}
            for day, account, _ in streams[start : start + _ACCOUNTS_A_READ]:
                by_day.setdefault(day, []).append(account)
            for day, accounts in by_day.items():
                found: dict[str, list[Entry]] = {account: [] for account in accounts}
                for entry in believed(book.log.entries(["account"], day, accounts)):
                    found[entry.subject].append(entry)
                lead = (date.fromisoformat(day),) if query.ranged else ()
                for account, entries in found.items():
                    yield from (
                        (*lead, *row) for row in self.rows_of(account, [e.event for e in entries], query)
                    )


_FILL = (
    "account",
    "trade_id",
    "contract",
    "side",
    "offset",
    "price",
    "lots",
    "fee",
    "purpose",
    "time",
    "forced",
)
FILLS = Entries(_FILL, _fills, "fills", 1, settled_only=False)
JOURNAL = Entries(("entry", "book", "amount", "account", "ref"), _postings, "movements", 2, settled_only=True)
