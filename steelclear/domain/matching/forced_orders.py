"""The orders that the market places for an account that closed short of margin (simulation art. 17 to 19)."""

from collections.abc import Iterator, Mapping

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Market
from steelclear.domain.day import Close
from steelclear.domain.matching.events import FORCED_PREFIX
from steelclear.domain.matching.order import Order
from steelclear.domain.matching.order_book import OrderBook
from steelclear.domain.risk.liquidation import cure_shortfall
from steelclear.domain.sentences import recorded
from steelclear.domain.words import CLOSED_BY, PositionKey


def forced_orders(
    market: Market, before: Close, books: Mapping[str, OrderBook], opens_at: str
) -> Iterator[Order]:
    """At the adverse limit price, so that they meet any order at all. The largest shortfall goes first."""
    short = [settled for settled in before.accounts.values() if settled.margin_call_fen]
    for settled in sorted(short, key=lambda settled: (settled.available_fen, settled.account)):
        reason = recorded("forced_order", amount_fen=settled.margin_call_fen, day=settled.trading_day)
        going = [
            (key, lots) for key, lots in _lots_to_close(market, before, settled) if key.contract in books
        ]
        for number, ((contract, side, purpose), lots) in enumerate(going, 1):
            band = books[contract].band
            yield Order(
                account=settled.account,
                order_id=f"{FORCED_PREFIX}{number}",
                time=opens_at,
                contract=contract,
                side=CLOSED_BY[side],
                offset="close",
                price_fen=band.down_fen if side == "long" else band.up_fen,
                lots=lots,
                purpose=purpose,
                forced=True,
                reason=reason,
            )


def _lots_to_close(market: Market, before: Close, settled: DaySettled) -> list[tuple[PositionKey, int]]:
    # The rule is the market's, so one product's rulebook is enough to set it.
    rulebooks = market.reference.rulebooks(market.day)
    if any(rules.matching and rules.matching.forced_lots == "all" for rules in rulebooks):
        return [(position.key, position.lots) for position in settled.positions]
    at_the_close = Market(market.reference, settled.trading_day, before.contracts)
    return [
        (PositionKey(each.contract, each.side, each.purpose), each.lots)
        for each in cure_shortfall(at_the_close, settled)
    ]
