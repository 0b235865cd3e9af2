"""A pick-up's agreed plan: which tonnes are due on which day, and how far behind it they are."""

from collections.abc import Iterator
from datetime import date, timedelta

from steelclear.domain.warrant.state import Pickup


def shares(pickup: Pickup, until_kg: int) -> Iterator[tuple[date, int]]:
    """Each day's share of what has not left yet, until `until_kg` would have left in all."""
    start_kg, prior_kg = pickup.moved_kg, pickup.prior_kg or 0
    while start_kg < until_kg:
        nth = (start_kg - prior_kg) // pickup.daily_kg
        end_kg = min(prior_kg + (nth + 1) * pickup.daily_kg, until_kg)
        yield pickup.day + timedelta(nth), end_kg - start_kg
        start_kg = end_kg


def behind(pickup: Pickup, until_kg: int, day: date) -> list[tuple[int, int]]:
    """The weight and the days of each share that is late on a day, less the days already charged."""
    since = pickup.charged_to or date.min
    late = ((kg, (day - max(due, since)).days) for due, kg in shares(pickup, until_kg))
    return [(kg, days) for kg, days in late if days > 0]


def next_shipment(pickup: Pickup) -> date:
    return _due(pickup, pickup.moved_kg)


def last_shipment(pickup: Pickup, weight_kg: int) -> date:
    return _due(pickup, weight_kg - 1)


def _due(pickup: Pickup, after_kg: int) -> date:
    return pickup.day + timedelta((after_kg - (pickup.prior_kg or 0)) // pickup.daily_kg)


def owner_came(pickup: Pickup) -> bool:
    return pickup.owner_waits or pickup.moved_kg > (pickup.prior_kg or 0)


def factory_in_default(pickup: Pickup, ends: date) -> bool:
    """The owner came on the pick-up day, and is not why goods due by day 15 are unshipped (RB art. 35)."""
    owner_in_order = not pickup.missed_day and (pickup.owner_waits or pickup.late_on is None)
    in_time = (pickup.late_on or ends) <= ends
    return owner_came(pickup) and owner_in_order and in_time and next_shipment(pickup) <= ends
