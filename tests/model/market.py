"""A contract's day: its margin rates, the next price limits, and the delivery price."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from tests.model import rules
from tests.model.facts import Fill, Notice
from tests.model.rules import POINT


@dataclass
class Close:
    """One contract at one settlement."""

    settlement: Decimal | None
    open_interest: int | None
    rate: Decimal
    hedge_rate: Decimal
    band: Decimal  # for the next trading day
    untraded: bool
    locked: str | None = None
    locked_days: int = 0
    first_locked_band: Decimal | None = None
    up: Decimal | None = None
    down: Decimal | None = None
    delivery_price: Decimal | None = None
    ruled_price: Decimal | None = None

    def admits(self, price):
        return self.up is None or self.down <= price <= self.up


def noticed(facts, code, day, *columns):
    """The latest notice that gives one of these figures prevails; on one day, the contract's own."""
    for notice in sorted(facts.of(Notice), key=lambda n: (n.from_day, len(n.product)), reverse=True):
        if code.startswith(notice.product) and notice.from_day <= day < (notice.until_day or date.max):
            for column in columns:
                if getattr(notice, column) is not None:
                    return getattr(notice, column)
    return 0


def ordinary_band(facts, code, day, untraded):
    return max(rules.spec(code).band, noticed(facts, code, day, "price_limit")) * (2 if untraded else 1)


def has_traded(facts, price):
    return price.volume != 0 or any(
        fill.contract == price.contract for fill in facts.of(Fill, price.trading_day)
    )


def delivery_price(facts, calendar, code, first_day):
    """The last settlement (art. 21), or the mean of the last five days with trades (SS art. 22)."""
    prices = [facts.price(day, code) for day in calendar.trading_days(first_day, calendar.last_day(code))]
    if code[:2] != "ss":
        return prices[-1].settlement
    traded = [price.settlement for price in prices if price.settlement and has_traded(facts, price)][-5:]
    return sum(traded) / 5 if len(traded) == 5 else None


def close(facts, code, day, before, first_day):
    """`before` is the contract's previous close, if the ledger has one."""
    calendar = facts.calendar(day)
    if day > calendar.last_day(code) and before:
        return before
    price, stage = facts.price(day, code), calendar.stage_rate(code, day)
    new = before.untraded if before else day == calendar.listing_day(code)
    untraded = new and not has_traded(facts, price)
    both_sides = day.year < 2020 and price.open_interest is not None
    now = Close(
        price.settlement,
        price.open_interest // 2 if both_sides else price.open_interest,
        max(stage, noticed(facts, code, day, "margin_rate")),
        max(stage, noticed(facts, code, day, "hedge_margin_rate", "margin_rate")),
        ordinary_band(facts, code, day, untraded),
        untraded,
    )
    if price.locked and day < calendar.last_day(code):
        _widen(now, before or replace(now, band=ordinary_band(facts, code, day, new)), price.locked)
    if day == calendar.last_day(code):
        now.ruled_price = delivery_price(facts, calendar, code, first_day)
        now.delivery_price = price.delivery_price or now.ruled_price
    elif now.settlement:
        now.up = rules.to_tick(now.settlement * (1 + now.band), code)
        now.down = rules.to_tick(now.settlement * (1 - now.band), code)
    return now


def _widen(now, before, direction):
    """The first locked day's limit plus 3 points, then plus 5. Margin is 2 points more, and never falls."""
    again = before.locked == direction
    now.locked, now.locked_days = direction, before.locked_days + 1 if again else 1
    now.first_locked_band = before.first_locked_band if again else before.band
    widened = now.first_locked_band + (5 if again else 3) * POINT
    now.band = max(now.band, widened)
    now.rate = max(now.rate, widened + 2 * POINT, before.rate)
    now.hedge_rate = max(now.hedge_rate, widened + 2 * POINT, before.hedge_rate)
