"""Trading days and a contract's dates, under the closures and moved last days that the ledger was told."""

from datetime import date, timedelta
from decimal import Decimal
from functools import cache

import holidays

from tests.model.rules import PRODUCTS, contract_of, delivery_month, months_left, spec

_HOLIDAYS = holidays.financial_holidays("XSHG")
MOVED_LAST_DAYS = {"1002": 9, "1201": 13, "1502": 10, "1802": 9, "2102": 5}
MOVED_LISTINGS = {"1102": date(2010, 2, 22), "1602": date(2015, 2, 16)}


class Calendar:
    def __init__(self, closed, moved):
        self.closed, self.moved = closed, dict(moved)
        for name in ("is_open", "shift", "last_day", "delivery_day", "listing_day", "contracts_alive"):
            setattr(self, name, cache(getattr(self, name)))

    def is_open(self, day):
        return day.weekday() < 5 and day not in _HOLIDAYS and day not in self.closed

    def shift(self, day, steps):
        """The trading day that many trading days later, or earlier."""
        for _ in range(abs(steps)):
            day += timedelta(1 if steps > 0 else -1)
            while not self.is_open(day):
                day += timedelta(1 if steps > 0 else -1)
        return day

    def on_or_after(self, day):
        return day if self.is_open(day) else self.shift(day, 1)

    def trading_days(self, first, last):
        return [day for n in range((last - first).days + 1) if self.is_open(day := first + timedelta(n))]

    def last_day(self, code):
        """The 15th, put off by a holiday, unless the exchange names another day (art. 8)."""
        usual = delivery_month(code).replace(day=MOVED_LAST_DAYS.get(code[2:], 15))
        return self.on_or_after(self.moved.get(code, usual))

    def delivery_day(self, code):
        """The last delivery day (art. 20, and the longer periods before it)."""
        last = self.last_day(code)
        return self.shift(last, 2 if code[2:] >= "2304" else 3 if last > date(2020, 8, 31) else 5)

    def listing_day(self, code):
        year_before = contract_of(code[:2], delivery_month(code), -12)
        usual = max(spec(code).launch, self.shift(self.last_day(year_before), 1))
        return MOVED_LISTINGS.get(code[2:], usual)

    def trades(self, code, day):
        return self.is_open(day) and self.listing_day(code) <= day <= self.last_day(code)

    def contracts_alive(self, day):
        codes = (contract_of(product, day, months) for product in PRODUCTS for months in range(13))
        return [
            code
            for code in codes
            if code[2:] >= spec(code).first_month and self.listing_day(code) <= day <= self.delivery_day(code)
        ]

    def nearest_month(self, product, day):
        code = contract_of(product, day)
        return code if day <= self.last_day(code) else contract_of(product, day, 1)

    def phase(self, code, day):
        if day > self.last_day(code):
            return "delivering"
        return {0: "delivery_month", 1: "pre_delivery"}.get(months_left(code, day), "general")

    def stage_rate(self, code, day):
        """Charged at this settlement: the rate of the stage that the next trading day is in (art. 41)."""
        tomorrow = self.shift(day, 1)
        if tomorrow >= self.shift(self.last_day(code), -2):
            return Decimal("0.20")
        return {0: Decimal("0.15"), 1: Decimal("0.10")}.get(months_left(code, tomorrow), spec(code).margin)


@cache
def calendar_with(closed=frozenset(), moved=()):
    return Calendar(closed, moved)


USUAL = calendar_with()
