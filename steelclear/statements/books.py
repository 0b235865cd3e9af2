"""An account's settled day in full: the recorded figures, with the lots behind them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from functools import cached_property, partial
from typing import NamedTuple

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled, Lot, Position
from steelclear.domain.account.fills import Fill, FillsMatched
from steelclear.domain.account.inputs import OtherProductSkipped
from steelclear.domain.account.market import Market
from steelclear.domain.account.trading_book import TradingBook, gone_without_a_fill
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import BEGINNING, Input, Result
from steelclear.domain.money import divide_half_up
from steelclear.domain.words import SIGN, PositionKey
from steelclear.formats.statement import Method
from steelclear.projections.log import recorded_at
from steelclear.statements.corrections import Correction, correcting_batches
from steelclear.store.book import Book
from steelclear.store.entry import Entry, believed, of_kind


class Parcel(NamedTuple):
    """Lots of one opening price, with their profit up to a close or to the day's mark."""

    open_day: date | None
    open_price_fen: int
    lots: int
    marked_fen: int  # over the day
    since_opening_fen: int
    margin_fen: int = 0  # before larger-side relief
    carried_in: bool = False  # at this day's close

    def pnl_fen(self, method: Method) -> int:
        return self.marked_fen if method == "mark_to_market" else self.since_opening_fen


class Traded(NamedTuple):
    fill: Fill
    fee_fen: int
    closed: list[Parcel]

    def pnl_fen(self, method: Method) -> int:
        return sum(parcel.pnl_fen(method) for parcel in self.closed)


class DayBooks:
    """One day of some accounts, read in bulk."""

    def __init__(self, book: Book, day: date, accounts: Collection[str]) -> None:
        self.book, self.day, self._accounts = book, day, accounts
        self._entries = self._read(day)
        standing = believed(self._entries)
        self.inputs, self.close = DayInputs().add(of_kind(Input, standing)), self._close(day, standing)
        self.market = Market(book.reference, day, self.close.contracts)

    def _read(self, day: date) -> list[Entry]:
        log = self.book.log
        return log.entries(["contract"], day) + log.entries(["account"], day, self._accounts)

    def _close(self, day: date, standing: list[Entry]) -> Close:
        close = Close(accounts=self.book.accounts_at(day)).apply(of_kind(Result, standing))
        close.accounts.pick(self._accounts)  # the dormant ones in one read, not one by one
        return close

    @cached_property
    def before(self) -> Close:
        day = self.book.reference.calendar.shift(self.day, -1)
        return self._close(day, believed(self._read(day)))

    @cached_property
    def seal(self) -> str:
        return self.book.log.header(self.book.batch).seal

    def corrections_of(self, account: str) -> list[Correction]:
        return self._corrections.get(account, [])

    @cached_property
    def _corrections(self) -> dict[str, list[Correction]]:
        streams = defaultdict(list)
        for entry in self._entries:
            if entry.aggregate == "account":
                streams[entry.subject].append(entry)
        first = self.book.log.settled_in(self.day)
        batches = {account: correcting_batches(stream, first) for account, stream in streams.items()}
        made = {
            batch: Correction(batch, recorded_at(self.book.log.header(batch)), self.day, self.day)
            for batch in set().union(*batches.values())
        }
        return {account: [made[batch] for batch in own] for account, own in batches.items()}

    def inputs_of(self, account: str) -> AccountDay:
        """A simulated market's fills are results, and are among them too."""
        inputs = self.inputs.accounts.get(account) or AccountDay()
        inputs.matched = self._matched.get(account, ())
        return inputs

    @cached_property
    def _matched(self) -> dict[str, tuple[Fill, ...]]:
        return {event.account: event.fills for event in self.close.others if type(event) is FillsMatched}

    @cached_property
    def skipped_products(self) -> dict[str, list[str]]:
        """By account, those that imports passed over by this day, and that are still not cleared."""
        entries = self.book.log.entries([OtherProductSkipped.aggregate], BEGINNING, self._accounts)
        products, cleared = defaultdict(list), self.book.reference.products_on(self.day)
        for each in (entry.event for entry in believed(entries)):
            if (
                isinstance(each, OtherProductSkipped)
                and each.first_day <= self.day
                and each.product not in cleared
            ):
                products[each.account].append(each.product)
        return products

    def of(self, account: str) -> "AccountBooks | None":
        """None unless the day is settled, and the account was open."""
        settled = self.close.accounts.get(account)
        return AccountBooks(self, settled) if settled else None


class AccountBooks:
    def __init__(self, day: DayBooks, settled: DaySettled) -> None:
        name = settled.account
        self.day, self.settled, self.inputs = day, settled, day.inputs_of(name)
        self.before = day.before.accounts.get(name) or DaySettled(
            trading_day=day.day, account=name, holder=settled.holder, type=settled.type
        )
        self.quotes = day.market.quotes_for(name)
        # The log keeps what is left of each position, so which lots a close took is replayed.
        replay = TradingBook(name, day.market, self.before, self.inputs)
        self._holdings = replay.holdings
        # The prices that older lots were last marked at.
        self.marks = {key.contract: holding.mark_fen for key, holding in self._holdings.items()}
        closes: list[tuple[Fill, list[Lot]]] = []
        replay.trade(self._exchanged(), closed=closes)
        closed = {fill.key: self._closed(fill, lots) for fill, lots in closes}
        self.trades = [
            Traded(fill, fee_fen, closed.get(fill.key, []))
            for fill, fee_fen in zip(self.inputs.fills, settled.fill_fees_fen, strict=True)
        ]

    def _exchanged(self) -> dict[PositionKey, int]:
        gone = gone_without_a_fill(self._holdings, self.inputs, self.settled)
        return {key: lots for key, lots in gone.items() if not self.quotes[key.contract].expires}

    def _closed(self, fill: Fill, taken: list[Lot]) -> list[Parcel]:
        tonnes = SIGN[fill.direction] * self.quotes[fill.contract].lot_tonnes
        mark_fen = None if fill.offset == "close_today" else self.marks[fill.contract]
        return [_parcel(lot, mark_fen, fill.price_fen, tonnes) for lot in taken]

    def previous_settlement_fen(self, contract: str) -> int | None:
        """What older lots are marked from. Lots carried in at the close are marked from the close."""
        if contract in self.marks:
            return self.marks[contract]
        if any(carried.contract == contract for carried in self.inputs.carried):
            return self.quotes[contract].settlement_fen
        before = self.day.before.contracts.get(contract)
        return before.settlement_fen if before else None

    def parcels(self, position: Position) -> Iterator[Parcel]:
        """The lots of a position, oldest first. Their margins add up to the position's."""
        key, quote, holding = position.key, self.quotes[position.contract], self._holdings[position.key]
        tonnes = SIGN[position.side] * quote.lot_tonnes
        marked = partial(_parcel, to_fen=position.mark_fen, tonnes=tonnes)
        parcels = [
            marked(Lot(each.open_day, each.open_price_fen, each.lots), quote.settlement_fen)
            for each in sorted(self.inputs.carried, key=lambda each: each.line)
            if each.position == key
        ]
        parcels = [parcel._replace(carried_in=True) for parcel in parcels]
        parcels += [marked(lot, holding.mark_fen) for lot in holding.older]
        parcels += [marked(lot, None) for lot in holding.today]
        counted = shared_fen = 0
        for parcel in sorted(parcels, key=lambda parcel: parcel.open_day or date.min):
            counted += parcel.lots
            margin_fen = divide_half_up(position.margin_fen * counted, position.lots) - shared_fen
            shared_fen += margin_fen
            yield parcel._replace(margin_fen=margin_fen)


def _parcel(lot: Lot, mark_fen: int | None, to_fen: int, tonnes: int) -> Parcel:
    """Today's lots have no mark, and run from their opening price. A short's `tonnes` are negative."""
    return Parcel(
        open_day=lot.opened,
        open_price_fen=lot.price_fen,
        lots=lot.lots,
        marked_fen=(to_fen - (mark_fen or lot.price_fen)) * lot.lots * tonnes,
        since_opening_fen=(to_fen - lot.price_fen) * lot.lots * tonnes,
    )
