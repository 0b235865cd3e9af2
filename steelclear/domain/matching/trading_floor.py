"""The trading floor: each order is checked, and then trades or rests."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import count

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.fills import Fill, Forced
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.matching.events import FailedCancel, OrderInput, OrderPlaced, OrdersEnded, Outcome
from steelclear.domain.matching.opening import is_open, order_books, trading_hours
from steelclear.domain.matching.order import Order
from steelclear.domain.matching.order_book import OrderBook, Trade
from steelclear.domain.matching.position_limits import PositionLimits
from steelclear.domain.matching.trader import Trader
from steelclear.domain.sentences import recorded


class TradingFloor:
    def __init__(
        self, market: Market, register: Mapping[str, AccountOpened], before: Close, inputs: DayInputs
    ) -> None:
        self.market, self._register, self._before, self._inputs = market, register, before, inputs
        self.hours = trading_hours(market.reference, market.day)
        self.books = order_books(market, before)
        self.fills: dict[str, list[Fill]] = defaultdict(list)
        self._orders: dict[str, dict[str, Order]] = defaultdict(dict)
        self._failed: dict[str, dict[str, FailedCancel]] = defaultdict(dict)  # by account and request
        self._traders: dict[str, Trader] = {}
        self._trade_numbers = count(1)
        self._limits = PositionLimits(market, register)
        for account, settled in before.accounts.settled.items():
            for held in settled.positions:
                self._limits.add(account, held, held.lots)
        for account, of_day in inputs.accounts.items():
            for fill in of_day.recorded_fills if account in register else ():
                self._limits.add(account, fill, fill.lots_added)

    def take(self, request: OrderInput) -> None:
        if isinstance(request, OrderPlaced):
            self.place(Order.of(request))
        else:
            self._cancel(request)

    def place(self, order: Order) -> None:
        self._orders[order.account][order.order_id] = order
        if reason := self._objection(order):
            order.ended, order.reason = "rejected", reason
            return
        self._set_aside(order, order.lots)
        for trade in self.books[order.contract].enter(order):
            self._book(trade)

    def _cancel(self, request: OrderInput) -> None:
        order = self._orders[request.account].get(request.order_id)
        if not is_open(self.hours, request.time):
            reason: str = self._closed(request.time)
        elif order is None or order.time > request.time:
            reason = recorded("no_such_order", order_id=request.order_id)
        elif order.ended:
            reason = recorded("order_ended", status=order.ended)
        else:
            lots = order.waiting
            order.ended, order.reason = "cancelled", recorded("cancelled", time=request.time)
            self._set_aside(order, -lots)
            return
        self._failed[request.account][request.slot] = FailedCancel(request.order_id, request.time, reason)

    def result_of(self, request: OrderInput) -> tuple[Outcome, FailedCancel | None]:
        """How the order that it names now stands, and its own failure if it was to cancel."""
        order = self._orders[request.account][request.order_id]
        return order.outcome(), self._failed[request.account].get(request.slot)

    def outcomes(self) -> list[OrdersEnded]:
        return [
            OrdersEnded(
                trading_day=self.market.day,
                account=account,
                orders=tuple(order.outcome() for order in orders.values()),
                failed_cancels=tuple(self._failed[account].values()),
            )
            for account, orders in sorted(self._orders.items())
        ]

    def _trader(self, account: str) -> Trader:
        if account not in self._traders:
            inputs = self._inputs.accounts.get(account, AccountDay())
            before = self._before.accounts.get(account)
            self._traders[account] = Trader(self.market, self._register[account], before, inputs)
        return self._traders[account]

    def _set_aside(self, order: Order, lots: int) -> None:
        self._trader(order.account).set_aside(order, lots)
        if order.offset == "open":
            self._limits.add(order.account, order, lots)

    def _book(self, trade: Trade) -> None:
        # Lettered, to keep clear of the numbers of imported fills.
        trade_id, time = f"M{next(self._trade_numbers)}", max(trade.bid.time, trade.ask.time)
        for order in (trade.bid, trade.ask):
            forced: Forced = "liquidation" if order.forced else ""
            terms = order.contract, order.side, order.offset, trade.price_fen, trade.lots
            fill = Fill(trade_id, *terms, order.purpose, time, forced)
            self.fills[order.account].append(fill)
            self._set_aside(order, -trade.lots)
            self._trader(order.account).book(fill)
            self._limits.add(order.account, fill, fill.lots_added)

    def _objection(self, order: Order) -> str | None:
        if order.account not in self._register:
            return recorded("account_not_open")
        if not is_open(self.hours, order.time):
            return self._closed(order.time)
        return (
            self._not_trading(order.contract)
            or _bad_price(order, self.books[order.contract])
            or (self._cannot_open(order) if order.offset == "open" else self._cannot_close(order))
        )

    def _closed(self, time: str) -> str:
        hours = [recorded("session", opens=opens[:5], closes=closes[:5]) for opens, closes in self.hours]
        return recorded("outside_hours", time=time, hours=hours)

    def _not_trading(self, contract: str) -> str | None:
        market = self.market
        if not market.is_trading(contract):
            life = market.reference.life(contract, market.day)
            if life is None:
                return recorded("no_such_contract", contract=contract)
            return recorded(
                "not_trading", contract=contract, listed=life.listed, last_trading_day=life.last_trading_day
            )
        if market.contracts[contract].suspended:
            return recorded("trading_suspended", contract=contract)
        return None if contract in self.books else recorded("no_price", contract=contract)

    def _cannot_open(self, order: Order) -> str | None:
        trader = self._trader(order.account)
        free_fen, needs_fen = trader.free_funds_fen(self.books), trader.needs_fen(order)
        if free_fen < needs_fen:
            return recorded("not_enough_funds", needed_fen=needs_fen, free_fen=free_fen)
        return self._limits.objection(order)

    def _cannot_close(self, order: Order) -> str | None:
        free = self._trader(order.account).free_lots(order)
        if free >= order.lots:
            return None
        code = "not_enough_todays_lots" if order.offset == "close_today" else "not_enough_older_lots"
        return recorded(code, lots=free, side=order.direction)


def _bad_price(order: Order, book: OrderBook) -> str | None:
    down_fen, up_fen = book.band
    if order.price_fen % book.tick_fen:
        return recorded("off_tick", price_fen=order.price_fen, tick_price_fen=book.tick_fen)
    if not down_fen <= order.price_fen <= up_fen:
        return recorded(
            "order_outside_band", price_fen=order.price_fen, down_price_fen=down_fen, up_price_fen=up_fen
        )
    return None
