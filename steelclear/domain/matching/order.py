"""An order during its day."""

from dataclasses import dataclass

from steelclear.domain.matching.events import OrderPlaced, Outcome, Status
from steelclear.domain.words import CLOSES, OPENS, Direction, Offset, Purpose, Side


@dataclass(slots=True, eq=False)
class Order:
    account: str
    order_id: str
    time: str
    contract: str
    side: Side
    offset: Offset
    price_fen: int
    lots: int
    purpose: Purpose = "general"
    forced: bool = False
    reason: str = ""
    ended: Status | None = None
    filled: int = 0
    cost_fen: int = 0
    frozen_fen: int = 0  # the margin and fee set aside for the lots still waiting

    @classmethod
    def of(cls, order: OrderPlaced) -> "Order":
        terms = order.contract, order.side, order.offset, order.price_fen, order.lots
        return cls(order.account, order.order_id, order.time, *terms)

    @property
    def direction(self) -> Direction:
        """The side of the position that it opens or closes."""
        return (OPENS if self.offset == "open" else CLOSES)[self.side]

    @property
    def waiting(self) -> int:
        return 0 if self.ended else self.lots - self.filled

    def fill(self, price_fen: int, lots: int) -> None:
        self.filled += lots
        self.cost_fen += price_fen * lots
        if self.filled == self.lots:
            self.ended = "filled"

    def outcome(self) -> Outcome:
        terms = self.contract, self.side, self.offset, self.price_fen, self.lots
        fate = self.ended or "expired", self.filled, self.cost_fen, self.forced, self.reason
        return Outcome(self.order_id, self.time, *terms, *fate)
