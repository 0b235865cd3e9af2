"""When the goods that leave a factory may have been made (RB art. 30)."""

from collections.abc import Iterator
from datetime import date, timedelta

from steelclear.domain.events import Breach
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.inputs import Objection, PickupRecorded
from steelclear.domain.warrant.state import Pickup
from steelclear.domain.warrant.warrant import Warrant
from steelclear.messages import say, term


def _made(told: PickupRecorded) -> list[date]:
    return [day for day in (told.produced_from, told.produced_to) if day]


def check_dates(today: WarrantDay, told: PickupRecorded) -> None:
    made = _made(told)
    if made and max(made) > told.day:
        cause = say("goods that left on {day} cannot have been made on {made}", day=told.day, made=max(made))
        today.object_to(Objection(cause))
    elif made != sorted(made):
        cause = say(
            "{name} {day} is after {next_name} {next_day}",
            name=term("produced_from"),
            day=made[0],
            next_name=term("produced_to"),
            next_day=made[1],
        )
        today.object_to(Objection(cause))


def span(pickup: Pickup, told: PickupRecorded) -> tuple[date, date] | None:
    """Of all that has left, these goods included."""
    days = [*(pickup.produced or ()), *_made(told)]
    return (min(days), max(days)) if days else None


def breaches(warrant: Warrant, today: WarrantDay, pickup: Pickup, told: PickupRecorded) -> Iterator[Breach]:
    product, made, whole = today.product(warrant.product), _made(told), span(pickup, told)
    rule, faults = product.rules.shipped_goods, []
    if made and min(made) < pickup.day - timedelta(days := rule.produced_within_days):
        faults.append(
            recorded("old_goods", warrant=warrant.id, first_day=min(made), days=days, pickup_day=pickup.day)
        )
    if whole and whole != pickup.produced and rule.production_days:
        (first, last), days = whole, rule.production_days
        if (last - first).days >= days:
            faults.append(
                recorded("mixed_goods", warrant=warrant.id, first_day=first, last_day=last, days=days)
            )
    for detail in faults:
        yield Breach("production_date", warrant.owner(), None, detail, product.cite(rule))
