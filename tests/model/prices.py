"""The prices that a story runs on: the exchange's own, or a made-up walk with locked days."""

import csv
from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import cache

from tests.model import rules
from tests.model.dates import USUAL
from tests.model.facts import Price

_LEVELS = {"rb": 3300, "wr": 3600, "ss": 13500}


def made_up(random, code, days):
    spec, rows = rules.spec(code), []
    level, locked = Decimal(_LEVELS[code[:2]] + random.randrange(-200, 200, 5)), None
    for day in days:
        if not USUAL.listing_day(code) <= day <= USUAL.last_day(code):
            continue
        if rows and day < USUAL.last_day(code):
            locked = random.choice(
                [locked, locked, None, "up", "down"] if locked else ["up", "down", *[None] * 14]
            )
        else:
            locked = None
        move = {"up": spec.band, "down": -spec.band}.get(locked, Decimal(random.randint(-150, 150)) / 10_000)
        level = rules.to_tick(level * (1 + move), code)
        quiet = not locked and random.random() < (
            0.7 if day <= USUAL.shift(USUAL.listing_day(code), 1) else 0.15
        )
        interest = random.choice(
            [spec.threshold - 1, spec.threshold, random.randrange(2 * spec.threshold), None]
        )
        rows.append(Price(day, code, level, 0 if quiet else random.randint(1, 9999), interest, locked))
    return rows


@cache
def published(folder):
    rows = defaultdict(list)
    for product in rules.PRODUCTS:
        with (folder / f"{product}.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                rows[product + row["delivery"]].append(row)
    return rows


def real(folder, code, days):
    return [
        Price(day, code, Decimal(row["settlement"]), int(row["volume"] or 0), int(row["open_interest"] or 0))
        for row in published(folder)[code]
        if days[0] <= (day := date.fromisoformat(row["date"])) <= days[-1]
    ]
