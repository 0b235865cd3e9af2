"""One contract's order book for one day of the practice market (art. 10 to 12 of its rules)."""

from dataclasses import dataclass
from decimal import Decimal

from tests.model import rules
from tests.model.facts import Order


@dataclass(eq=False)
class Ticket:
    order: Order
    status: str = "resting"
    filled: int = 0
    cost: Decimal = rules.ZERO

    @property
    def left(self):
        return self.order.lots - self.filled if self.status == "resting" else 0


class OrderBook:
    def __init__(self, reference, last):
        self.reference, self.last = reference, last
        self.down, self.up = (reference * Decimal(share) // 1 for share in ("0.95", "1.05"))
        self.tickets, self.trades = [], []

    def waiting(self, side):
        """Best price first, then time. At a limit price, closing orders go first."""

        def priority(ticket):
            price = ticket.order.price
            behind = price in (self.down, self.up) and ticket.order.offset == "open"
            return -price if side == "buy" else price, behind

        return sorted((t for t in self.tickets if t.order.side == side and t.left), key=priority)

    def match(self, ticket):
        """Gives each side's (order, price, lots). A trade is at the middle of bid, ask and last price."""
        buying = ticket.order.side == "buy"
        for other in self.waiting("sell" if buying else "buy"):
            bid, ask = (t.order.price for t in ((ticket, other) if buying else (other, ticket)))
            if bid < ask or not ticket.left:
                break
            self.last, lots = sorted([bid, ask, self.last])[1], min(ticket.left, other.left)
            self.trades.append((self.last, lots))
            for side in (other, ticket):
                side.filled, side.cost = side.filled + lots, side.cost + lots * self.last
                side.status = "resting" if side.left else "filled"
                yield side.order, self.last, lots
        self.tickets.append(ticket)

    @property
    def lots(self):
        return sum(lots for _, lots in self.trades)

    @property
    def mean(self):
        return sum(price * lots for price, lots in self.trades) // self.lots if self.trades else None

    def best(self, side):
        waiting = self.waiting(side)
        price = waiting[0].order.price if waiting else None
        return price, sum(ticket.left for ticket in waiting if ticket.order.price == price) or None

    @property
    def locked(self):
        for direction, side, limit in (("up", "buy", self.up), ("down", "sell", self.down)):
            if self.trades and self.last == limit == self.best(side)[0]:
                return direction
        return None
