"""Prices derived from settlement prices: the day's band, and the delivery price."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.contract.events import Band, ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.life import Life
from steelclear.domain.events import Breach
from steelclear.domain.money import divide_half_up, round_down
from steelclear.domain.sentences import recorded


def band_around(settlement_fen: int, limit: Decimal, tick_fen: int) -> Band:
    """Both limits round down to the tick."""
    down = round_down(settlement_fen, 1 - limit, tick_fen)
    return Band(max(down, tick_fen), round_down(settlement_fen, 1 + limit, tick_fen))


class Fixing(NamedTuple):
    traded_prices_fen: tuple[int, ...] = ()
    volume_unknown_for: int = 0
    price_fen: int | None = None
    notes: tuple[str, ...] = ()
    breaches: tuple[Breach, ...] = ()


def delivery_price(
    life: Life, day: date, before: ContractSettled | None, price: PriceRecorded | None, traded: bool
) -> Fixing:
    """Fixed on the last day. A figure that the exchange stated stands, even against the rule's."""
    if price is None:
        # A day with no price might have traded, so the days before it can no longer be called the last.
        return Fixing()
    ruled, stated_fen = _by_the_rule(life, day, before, price, traded), price.delivery_price_fen
    if day != life.last_trading_day or not stated_fen:
        return ruled
    if ruled.price_fen in (None, stated_fen):
        return Fixing(price_fen=stated_fen)
    detail = recorded(
        "delivery_price_differs", stated_price_fen=stated_fen, ruled_price_fen=ruled.price_fen or 0
    )
    rule = life.rules.cite(life.rules.delivery_price)
    breach = Breach("delivery_price_differs", life.contract, life.contract, detail, rule)
    return Fixing(price_fen=stated_fen, breaches=(breach,))


def _by_the_rule(
    life: Life, day: date, before: ContractSettled | None, price: PriceRecorded, traded: bool
) -> Fixing:
    """The last settlement price (RB art. 21), or the mean of the last few days that traded (SS art. 22)."""
    last_day = day == life.last_trading_day
    wanted = life.rules.delivery_price.mean_of_traded_days
    if wanted is None:
        return Fixing(price_fen=price.settlement_fen if last_day else None)
    prices, unknown_for = (before.traded_prices_fen, before.volume_unknown_for) if before else ((), 0)
    if traded:
        prices = (*prices, price.settlement_fen)[-wanted:]
        unknown_for = wanted if price.volume is None else max(unknown_for - 1, 0)
    if not last_day or len(prices) < wanted:
        return Fixing(prices, unknown_for)
    mean_fen = divide_half_up(sum(prices), wanted)
    if life.rules.rounding.delivery_price == "down_to_tick":
        mean_fen -= mean_fen % life.rules.contract.tick_fen
    doubt = (recorded("unknown_volume"),) if unknown_for else ()
    return Fixing(prices, unknown_for, mean_fen, doubt)
