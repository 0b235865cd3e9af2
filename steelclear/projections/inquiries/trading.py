"""The peaks and self_trades views, which go through each holder's fills."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

from steelclear.domain.money import price
from steelclear.domain.risk.peaks import HolderDay, Peak, peaks
from steelclear.domain.risk.self_trades import self_trades
from steelclear.domain.words import Direction
from steelclear.messages import say
from steelclear.projections.inquiries.holders import (
    HolderOf,
    HolderOn,
    closing_lots,
    holders_of,
    inputs_of,
    some_at_a_time,
    widening_notes,
)
from steelclear.projections.selection import has
from steelclear.projections.view import Query, cut_page
from steelclear.store.book import Book
from steelclear.table import Table, Value


def _peaks(book: Book, holder_of: HolderOf, days: Sequence[date]) -> Iterator[Sequence[Value]]:
    eve = book.settled_before(days[0]) or date.min
    inputs, lots = inputs_of(book, holder_of, days), closing_lots(book, holder_of, [eve, *days])

    @cache
    def cashed_on(contract: str, day: date) -> bool:
        life = book.reference.life(contract, day)
        return bool(life and life.rules.delivery_price.method == "cash" and life.last_trading_day == day)

    def holder_day(holder: str, before: date, day: date) -> HolderDay:
        accounts = inputs.get(HolderOn(holder, day), {}).values()
        opening, carried = Counter(lots.get(HolderOn(holder, before))), Counter[tuple[str, Direction]]()
        for account in accounts:
            for each in account.carried:
                carried[each.contract, each.side] += each.lots
            for brought in account.brought_lots:
                opening[brought.contract, brought.side] += brought.lots
        fills = [fill for account in accounts for fill in account.fills]
        cashed = {key: held for key, held in opening.items() if cashed_on(key[0], day)}
        return HolderDay(day, lots.get(HolderOn(holder, day), {}), fills, carried, cashed)

    for holder in sorted({on.holder for on in (*inputs, *lots)}):
        for peak in peaks(holder_day(holder, *pair) for pair in zip([eve, *days], days, strict=False)):
            yield holder, *peak


def _self_trades(book: Book, holder_of: HolderOf, days: Sequence[date]) -> Iterator[Sequence[Value]]:
    for (holder, day), accounts in inputs_of(book, holder_of, days).items():
        for trade in self_trades((name, fill) for name, each in accounts.items() for fill in each.fills):
            terms = trade.contract, trade.trade_id, price(trade.price_fen), trade.lots
            yield day, holder, *terms, trade.buyer, trade.seller


@dataclass(frozen=True)
class ByHolder:
    columns: tuple[str, ...]
    rows_of: Callable[[Book, HolderOf, Sequence[date]], Iterator[Sequence[Value]]]
    settled_only: bool = True

    def page(self, book: Book, query: Query) -> Table:
        selected, days, contract = query.selected, query.days, self.columns.index("contract")
        rows = [
            row
            for some in some_at_a_time(holders_of(book, selected) if days else {}, len(days))
            for row in self.rows_of(book, some, days)
            if has(selected.contracts, row[contract])
        ]
        table = cut_page(query, self.columns, sorted(rows, key=lambda row: tuple(row[:contract])))
        table.notes += widening_notes(book, selected)
        if days and not query.ranged:
            table.notes.append(say("this covers {day} alone; --from gives a period", day=days[0]))
        return table


PEAKS = ByHolder(("holder", *Peak._fields), _peaks)
SELF_TRADES = ByHolder(
    ("trading_day", "holder", "contract", "trade_id", "price", "lots", "buyer", "seller"), _self_trades
)
