"""Owners who want a factory's goods on the same days, and the factory's filing of the delay (RB art. 29)."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date

from steelclear.domain.events import Breach
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant import events, plan
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.reference import factory_of
from steelclear.domain.warrant.state import Pickup, WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import say


def _daily_capacity_kg(warrant: Warrant, today: WarrantDay) -> int | None:
    factory = factory_of(today.reference, warrant.product, warrant.state.goods.site, today.day)
    return factory.daily_kg if factory else None


def _planned(state: WarrantState) -> Iterator[tuple[Hashable, date, int]]:
    goods = state.goods
    if state.pickup and state.status in ("applied", "confirmed"):
        for day, kg in plan.shares(state.pickup, goods.weight_kg):
            yield (goods.product, goods.site, state.status), day, kg


_PLANNED_KG = Tally(_planned)


def _overfull(warrant: Warrant, today: WarrantDay, pickup: Pickup, *statuses: str) -> list[tuple[date, int]]:
    """The plan's days on which it and the factory's other plans come to more than can be shipped."""
    goods, capacity_kg = warrant.state.goods, _daily_capacity_kg(warrant, today)
    if capacity_kg is None:
        return []
    planned, own = today.warrants.sums(_PLANNED_KG), warrant.state
    plans = [planned[goods.product, goods.site, status] for status in statuses]
    own_kg = Counter({day: kg for _, day, kg in _planned(own) if own.status in statuses})
    totals = (
        (day, kg + sum(each[day] for each in plans) - own_kg[day])
        for day, kg in plan.shares(pickup, goods.weight_kg)
    )
    return [(day, kg) for day, kg in totals if kg > capacity_kg]


def is_queued(warrant: Warrant, today: WarrantDay, asked: Pickup, agreed: Pickup) -> bool:
    """Whether the factory gave a later or slower plan than was asked for, with other owners in the way."""
    weight_kg = warrant.state.goods.weight_kg
    slower = plan.last_shipment(agreed, weight_kg) > plan.last_shipment(asked, weight_kg)
    if not (slower or agreed.day > asked.day):
        return False
    return bool(
        set(_overfull(warrant, today, asked, "applied", "confirmed")) - set(_overfull(warrant, today, asked))
    )


def overbooked(warrant: Warrant, today: WarrantDay, agreed: Pickup) -> Iterator[Breach]:
    product = today.product(warrant.product)
    for day, planned_kg in _overfull(warrant, today, agreed, "confirmed")[:1]:
        detail = recorded(
            "over_daily_capacity",
            warrant=warrant.id,
            factory=warrant.state.goods.site or "",
            planned_kg=planned_kg,
            day=day,
            capacity_kg=_daily_capacity_kg(warrant, today) or 0,
        )
        yield Breach(
            "over_daily_capacity", warrant.owner(), None, detail, product.cite(product.rules.application)
        )


def file_delay(warrant: Warrant, today: WarrantDay) -> Outcomes:
    """Any confirmed pick-up may be filed, since the owners in its way may be outside the ledger."""
    pickup, product = warrant.state.pickup, today.product(warrant.product)
    if pickup is None or warrant.status == "applied":
        cause = say(
            "warrant {warrant} has no confirmed pick-up whose delay could be filed", warrant=warrant.id
        )
        raise product.objection(cause, product.rules.application, may_be_early=True)
    yield warrant.step(today, events.PickupFiled, pickup=replace(pickup, filed=today.day))
