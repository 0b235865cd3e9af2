"""The rulebooks' figures. Articles are the rebar rulebook's unless named."""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import NamedTuple

ZERO, POINT = Decimal(0), Decimal("0.01")


class Product(NamedTuple):
    tonnes: int  # art. 3
    tick: int  # art. 5
    unit: int  # lots to a warrant, art. 19
    warehouse_days: int  # art. 24
    margin: Decimal  # art. 40
    band: Decimal  # art. 42
    threshold: int  # of open interest, art. 43
    limits: tuple  # general months, the month before, the delivery month: art. 43
    launch: date
    first_month: str


_STEEL, _STAINLESS = (date(2009, 3, 27), "0909"), (date(2019, 9, 25), "2002")
PRODUCTS = {
    "rb": Product(10, 1, 30, 90, 5 * POINT, 3 * POINT, 900_000, (90_000, 4_500, 900), *_STEEL),
    "wr": Product(10, 1, 30, 90, 7 * POINT, 5 * POINT, 225_000, (22_500, 1_800, 360), *_STEEL),
    "ss": Product(5, 5, 12, 360, 5 * POINT, 4 * POINT, 70_000, (7_000, 1_800, 360), *_STAINLESS),
}


def spec(code):
    return PRODUCTS[code[:2]]


def fen(amount):
    return Decimal(amount).quantize(Decimal("0.01"), ROUND_HALF_UP)


def to_tick(price, code):
    return price // spec(code).tick * spec(code).tick


def month_start(day, months):
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)


def contract_of(product, day, months=0):
    return f"{product}{month_start(day, months):%y%m}"


@cache
def delivery_month(code):
    return date(2000 + int(code[2:4]), int(code[4:]), 1)


def months_left(code, day):
    return (delivery_month(code).year - day.year) * 12 + delivery_month(code).month - day.month


def position_limit(code, day, open_interest, futures_firm):
    """Art. 43, from the one-sided open interest of the close before. None is no limit."""
    large = open_interest is not None and open_interest >= spec(code).threshold
    if futures_firm:
        return open_interest // 4 if large else None
    general, month_before, in_month = spec(code).limits
    return {0: in_month, 1: month_before}.get(
        months_left(code, day), open_interest // 10 if large else general
    )


def exchange_fee(code, day, close_today):
    """The rate on turnover, and the amount for each lot."""
    if code[:2] == "rb":
        quiet = day >= date(2024, 5, 31) and code[4:] not in ("01", "05", "10") and months_left(code, day) > 2
        return Decimal("0.00002" if quiet else "0.0001"), 0
    if close_today:
        return 0, 0
    return (Decimal("0.00004"), 0) if code[:2] == "wr" else (0, 2)


def factory_validity(product, issued):
    """Art. 28, WR art. 31 and SS art. 33."""
    if product == "rb" and issued.year < 2026:
        return min(month_start(issued, 6) + timedelta(issued.day - 1), month_start(issued, 7) - timedelta(1))
    return issued + timedelta(360 if product == "ss" else 180)
