"""One contract's order book for one day (simulation art. 10 to 12)."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from steelclear.domain.contract.events import Band
from steelclear.domain.matching.events import Best, Traded
from steelclear.domain.matching.order import Order
from steelclear.domain.words import Lock, Side

_OPPOSITE: dict[Side, Side] = {"buy": "sell", "sell": "buy"}


class Trade(NamedTuple):
    bid: Order
    ask: Order
    price_fen: int
    lots: int


def trade_price(bid_fen: int, ask_fen: int, last_fen: int) -> int:
    """The middle one of the three."""
    return sorted((bid_fen, ask_fen, last_fen))[1]


class OrderBook:
    def __init__(self, band: Band, tick_fen: int, base_fen: int, last_fen: int) -> None:
        """`base_fen` is the previous settlement, and `last_fen` the price that the first trade refers to."""
        self.band, self.tick_fen, self._base_fen, self._last_fen = band, tick_fen, base_fen, last_fen
        # Heaps, best first. An order that has ended is dropped when it reaches the top.
        self._waiting: dict[Side, list[tuple[int, bool, int, Order]]] = {"buy": [], "sell": []}
        self._arrivals = count()
        self._cost_fen = 0
        self.lots_traded = 0
        self.traded: Traded | None = None

    def enter(self, order: Order) -> Iterator[Trade]:
        """Trade the order as far as prices cross. What is left of it rests."""
        while order.waiting and (resting := self._first(_OPPOSITE[order.side])):
            bid, ask = (order, resting) if order.side == "buy" else (resting, order)
            if bid.price_fen < ask.price_fen:
                break
            yield self._trade(bid, ask)
        if order.waiting:
            price_rank = -order.price_fen if order.side == "buy" else order.price_fen
            # At a limit price, closing orders go before opening ones.
            gives_way = order.offset == "open" and order.price_fen in self.band
            heappush(self._waiting[order.side], (price_rank, gives_way, next(self._arrivals), order))

    def _first(self, side: Side) -> Order | None:
        waiting = self._waiting[side]
        while waiting and waiting[0][-1].ended:
            heappop(waiting)
        return waiting[0][-1] if waiting else None

    def _trade(self, bid: Order, ask: Order) -> Trade:
        fen, lots = trade_price(bid.price_fen, ask.price_fen, self._last_fen), min(bid.waiting, ask.waiting)
        bid.fill(fen, lots)
        ask.fill(fen, lots)
        open_fen, high_fen, low_fen, _ = self.traded or (fen,) * 4
        self.traded, self._last_fen = Traded(open_fen, max(high_fen, fen), min(low_fen, fen), fen), fen
        self._cost_fen += fen * lots
        self.lots_traded += lots
        return Trade(bid, ask, fen, lots)

    @property
    def settlement_fen(self) -> int:
        """The mean of the trades so far, weighted by lots and rounded down to the tick."""
        if not self.lots_traded:
            return self._base_fen
        return self._cost_fen // (self.lots_traded * self.tick_fen) * self.tick_fen

    def best(self, side: Side) -> Best | None:
        first = self._first(side)
        if first is None:
            return None
        level = (order for *_, order in self._waiting[side] if order.price_fen == first.price_fen)
        return Best(first.price_fen, sum(order.waiting for order in level))

    @property
    def locked(self) -> Lock | None:
        """The last trade was at a limit, and orders that would push past it still wait there."""
        bid, ask = self._first("buy"), self._first("sell")
        if self.traded and bid and bid.price_fen == self._last_fen == self.band.up_fen:
            return "up"
        if self.traded and ask and ask.price_fen == self._last_fen == self.band.down_fen:
            return "down"
        return None
