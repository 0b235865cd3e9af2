"""One day's orders, matched."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import cast

from steelclear.domain.account.fills import FillsMatched
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import Event
from steelclear.domain.matching.closing_prices import as_price, close_sessions
from steelclear.domain.matching.events import OrderInput
from steelclear.domain.matching.forced_orders import forced_orders
from steelclear.domain.matching.opening import opening_market
from steelclear.domain.matching.trading_floor import TradingFloor


def trade_day(
    reference: Reference, register: Mapping[str, AccountOpened], day: date, before: Close, inputs: DayInputs
) -> TradingFloor:
    """The floor after the forced orders and the day's requests so far."""
    market = opening_market(reference, day, before, inputs.prices)
    floor = TradingFloor(market, register, before, inputs)
    for order in forced_orders(market, register, before, floor.books, opens_at=floor.hours[0][0]):
        floor.place(order)
    for request in sorted(cast(list[OrderInput], inputs.orders), key=lambda request: request.time):
        floor.take(request)
    return floor


def match_day(
    reference: Reference, register: Mapping[str, AccountOpened], day: date, before: Close, inputs: DayInputs
) -> Sequence[Event]:
    """The order book's results. Its fills and prices are added to `inputs`, to be cleared like any others."""
    if reference.general_rules(day).matching is None:
        return ()
    floor = trade_day(reference, register, day, before, inputs)
    matched = [
        FillsMatched(trading_day=day, account=account, fills=tuple(fills))
        for account, fills in sorted(floor.fills.items())
    ]
    inputs.add(matched)
    sessions = list(close_sessions(floor.market, floor.books, before, inputs))
    inputs.add(map(as_price, sessions))
    return [*floor.outcomes(), *matched, *sessions]
