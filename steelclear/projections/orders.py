"""The projections of the simulated market: its orders, and the prices that they made."""

from collections.abc import Iterator

from steelclear.domain.matching.events import OrdersEnded, Outcome, SessionClosed
from steelclear.projections.projection import COUNT, FLAG, PRICE, TEXT, Projection, Stored
from steelclear.projections.ranking import Ranking
from steelclear.projections.sentences import SENTENCE, stored_sentence
from steelclear.projections.view import Listing, View, account_in


def _placed(order: Outcome) -> Stored:
    terms = order.contract, order.side, order.offset, order.price_fen, order.lots
    reason = stored_sentence(order.reason) or None
    fate = order.status, order.filled, order.mean_fen, int(order.forced), reason
    return order.order_id, order.time, "place", *terms, *fate


def _orders(ended: OrdersEnded) -> list[Stored]:
    """A request to cancel has a row of its own only if it failed. Otherwise its order's row tells of it."""
    no_terms, rejected = (None,) * 5, ("rejected", None, None, 0)
    failed = [
        (each.order_id, each.time, "cancel", *no_terms, *rejected, stored_sentence(each.reason))
        for each in ended.failed_cancels
    ]
    return sorted([*map(_placed, ended.orders), *failed], key=lambda row: str(row[1]))


ORDERS = Projection(
    "orders",
    {
        **dict.fromkeys(("order_id", "time", "action", "contract", "side", "offset"), TEXT),
        **{"price": PRICE, "lots": COUNT, "status": TEXT, "filled": COUNT, "average_price": PRICE},
        **{"forced": FLAG, "reason": SENTENCE},
    },
    {OrdersEnded: _orders},
)


def _session(day: SessionClosed) -> Iterator[Stored]:
    figures = day.settlement_fen, day.basis, day.volume, day.open_interest, day.locked
    yield *(day.traded or (None,) * 4), *figures, *(day.bid or (None, None)), *(day.ask or (None, None))


SESSIONS = Projection(
    "sessions",
    {
        **dict.fromkeys(("open", "high", "low", "close", "settlement"), PRICE),
        **{"basis": TEXT, "volume": COUNT, "open_interest": COUNT, "locked": TEXT},
        **{"bid": PRICE, "bid_lots": COUNT, "ask": PRICE, "ask_lots": COUNT},
    },
    {SessionClosed: _session},
)


PROJECTIONS = (ORDERS, SESSIONS)
VIEWS: dict[str, View] = {
    "orders": Listing(ORDERS, "account", by_account=account_in("stream"), contract_column="contract"),
    "market": Listing(SESSIONS, "contract", contract_column="stream"),
    "ranking": Ranking(),
}
