"""An account during the day: its lots and funds, and what its resting orders have set aside."""

from collections import Counter
from collections.abc import Mapping

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.matching.order import Order
from steelclear.domain.matching.order_book import OrderBook
from steelclear.domain.money import apply_rate, to_fen
from steelclear.domain.words import SIGN, PositionKey

Pool = tuple[PositionKey, bool]  # a position's lots of today, or its older ones


def pool_of(each: Fill | Order) -> Pool:
    return PositionKey(each.contract, each.direction, each.purpose), each.offset != "close"


class Trader:
    def __init__(
        self, market: Market, opened: AccountOpened, before: DaySettled | None, inputs: AccountDay
    ) -> None:
        self._quotes = market.quotes_for(opened.account)
        self._lots = Counter[Pool]()
        self._offered = Counter[Pool]()  # to be closed, by resting orders
        self._frozen_fen = 0
        # Equity as if every lot had been paid for in full. Adding the lots' value gives equity at any price.
        self._cash_fen = sum(moved.amount_fen for moved in inputs.cash)
        if before:
            self._cash_fen += before.equity_fen
        elif funding := market.general_rules.funding:
            self._cash_fen += to_fen(funding.opening_funds[opened.type])
        for held in before.positions if before else ():
            if market.is_trading(held.contract):
                self._move((held.key, False), held.lots, held.mark_fen)
        for fill in inputs.recorded_fills:
            self.book(fill)

    def _move(self, pool: Pool, lots: int, price_fen: int) -> None:
        key, _ = pool
        self._lots[pool] += lots
        self._cash_fen -= SIGN[key.side] * lots * price_fen * self._quotes[key.contract].lot_tonnes

    def book(self, fill: Fill) -> None:
        self._move(pool_of(fill), fill.lots_added, fill.price_fen)
        fees = self._quotes[fill.contract].fees[fill.purpose]
        self._cash_fen -= fees.fee_fen(fill.price_fen, fill.lots, fill.offset == "close_today")

    def free_funds_fen(self, books: Mapping[str, OrderBook]) -> int:
        """Equity less margin, at the settlement prices so far, less what resting orders have set aside."""
        free_fen = self._cash_fen - self._frozen_fen
        for key in {key for key, _ in self._lots}:
            contract, side, purpose = key
            # Imported fills may be in a contract with no price. The day then cannot settle, and says so.
            if contract in books:
                quote, lots = self._quotes[contract], self._lots[key, False] + self._lots[key, True]
                value_fen = books[contract].settlement_fen * quote.lot_tonnes * lots
                free_fen += SIGN[side] * value_fen - apply_rate(value_fen, quote.margin[purpose].rate)
        return free_fen

    def free_lots(self, order: Order) -> int:
        return self._lots[pool_of(order)] - self._offered[pool_of(order)]

    def needs_fen(self, order: Order) -> int:
        """The margin and fee of an opening order's waiting lots, at its own price."""
        quote, lots = self._quotes[order.contract], order.waiting
        margin_fen = apply_rate(order.price_fen * quote.lot_tonnes * lots, quote.margin[order.purpose].rate)
        return margin_fen + quote.fees[order.purpose].fee_fen(order.price_fen, lots, False)

    def set_aside(self, order: Order, lots: int) -> None:
        """Follow a change of `lots` in what the order has waiting."""
        if order.offset == "open":
            needs_fen = self.needs_fen(order)
            self._frozen_fen += needs_fen - order.frozen_fen
            order.frozen_fen = needs_fen
        else:
            self._offered[pool_of(order)] += lots
