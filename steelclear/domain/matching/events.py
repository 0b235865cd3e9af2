"""What participants ask of the order book, and what comes of it."""

from typing import Literal, NamedTuple

from steelclear.domain.events import Input, Result
from steelclear.domain.money import divide_half_up
from steelclear.domain.sentences import Sentence
from steelclear.domain.words import Lock, Offset, Side
from steelclear.messages import say

Status = Literal["filled", "cancelled", "expired", "rejected"]
# The market's own orders are numbered after this, so no participant's id may start with it.
FORCED_PREFIX = "forced-"


class OrderInput(Input):
    """Those of one second reach the book in the order that they were recorded."""

    aggregate = "order"
    subject_field = "account"

    account: str
    order_id: str
    time: str  # HH:MM:SS in Shanghai


class OrderPlaced(OrderInput):
    """A limit order, good for the day."""

    contract: str
    side: Side
    offset: Offset
    price_fen: int
    lots: int

    @property
    def key(self) -> str:
        return self.order_id

    def describe(self) -> str:
        return say(
            "order {order_id} of account {account} on {day}",
            order_id=self.order_id,
            account=self.account,
            day=self.trading_day,
        )


class CancelRequested(OrderInput):
    """Asks that what is left of an order leave the book. One that came too early may be sent again."""

    @property
    def key(self) -> str:
        return f"{self.order_id}@{self.time}"

    def describe(self) -> str:
        return say(
            "the request to cancel order {order_id} of account {account} at {time} on {day}",
            order_id=self.order_id,
            account=self.account,
            time=self.time,
            day=self.trading_day,
        )


class Outcome(NamedTuple):
    order_id: str
    time: str
    contract: str
    side: Side
    offset: Offset
    price_fen: int
    lots: int
    status: Status
    filled: int
    cost_fen: int  # price times lots, over its fills
    forced: bool
    reason: Sentence  # why it was rejected or forced, or when it was cancelled

    @property
    def mean_fen(self) -> int | None:
        return divide_half_up(self.cost_fen, self.filled) if self.filled else None


class FailedCancel(NamedTuple):
    order_id: str
    time: str
    reason: Sentence


class OrdersEnded(Result):
    """What became of one account's orders, in the order that they reached the market."""

    aggregate = "order"
    subject_field = "account"

    account: str
    orders: tuple[Outcome, ...] = ()
    failed_cancels: tuple[FailedCancel, ...] = ()


class Traded(NamedTuple):
    open_fen: int
    high_fen: int
    low_fen: int
    close_fen: int


class Best(NamedTuple):
    """The best price on one side of the book, and the lots waiting at it."""

    price_fen: int
    lots: int


class SessionClosed(Result):
    """A contract's day in the order book. Its price is cleared as an imported one would be."""

    aggregate = "contract"
    subject_field = "contract"

    contract: str
    settlement_fen: int
    basis: Literal["trades", "imported", "kept"]
    volume: int | None
    open_interest: int
    locked: Lock | None = None
    traded: Traded | None = None
    bid: Best | None = None
    ask: Best | None = None
