"""Made-up factory warrants. The pick-up day is Monday 20 October 2025, so day 15 is Tuesday 4 November."""

import pytest

from tests.domain.delivery.books import START, issue, step

DAY, DAY_15, DAY_16 = "2025-10-20", "2025-11-04", "2025-11-05"
TONNES = {"rb": 300, "wr": 300, "ss": 60}
# RB's articles on factories have twins this many further on.
_FURTHER = {"rb": 0, "wr": 3, "ss": 5}

each_product = pytest.mark.parametrize("product", TONNES)


def article(product, of_rb):
    return f"{product.upper()} art. {of_rb + _FURTHER[product]}"


def warrant(name="W1", product="rb", **cells):
    return issue(name, product=product, kind="factory", site="Mill", **cells)


def arranged(name="W1", product="rb", day=DAY, **plan):
    return (
        warrant(name, product),
        step(START, "apply", name, pickup_day=day, **plan),
        step("2025-10-14", "confirm", name),
    )


def charge(day, action, name, **cells):
    return {"trading_day": day, "action": action, "charge": name, **cells}
