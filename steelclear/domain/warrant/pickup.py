"""A confirmed factory pick-up: goods leaving against the daily plan, and what delay costs."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from steelclear.domain.delivery.book import Business
from steelclear.domain.delivery.charges import charge_pickup
from steelclear.domain.money import apply_rate, percent, price, to_fen, tonnes, value_of_weight
from steelclear.domain.warrant import events
from steelclear.domain.warrant.goods import within_tolerance
from steelclear.domain.warrant.inputs import Objection, PickupRecorded
from steelclear.domain.warrant.periods import end_of, pickup_ends
from steelclear.domain.warrant.state import ClaimWindow, Pickup
from steelclear.domain.warrant.warrant import Warrant


def move_goods(warrant: Warrant, told: PickupRecorded) -> None:
    if warrant.state.goods.kind == "warehouse":
        if told.action != "collect":
            raise Objection(f"warrant {warrant.name} is a warehouse's, so its goods leave by `collect`")
        warrant.require_as_told(told, owner=True, weight=True)
        warrant.collect()
        return
    pickup = _agreed(warrant, "confirmed", "overdue")
    if told.action == "attend":
        _attend(warrant, pickup, told.day)
    elif warrant.state.status == "confirmed" and told.day > pickup_ends(warrant.rules, pickup):
        lapse(warrant)
        move_goods(warrant, told)
    else:
        _ship(warrant, pickup, told)


def _agreed(warrant: Warrant, *statuses: str) -> Pickup:
    pickup = warrant.state.pickup
    if pickup is None or warrant.state.status not in statuses:
        cause = f"warrant {warrant.name} is {warrant.state.status}, with no confirmed pick-up under way"
        early = warrant.state.status in ("active", "applied")
        raise warrant.product.objection(cause, warrant.rules.application, early)
    return pickup


def _attend(warrant: Warrant, pickup: Pickup, day: date) -> None:
    if day > pickup.day and not pickup.moved_kg:
        cause = f"the owner came after the pick-up day, {pickup.day}: record what it took with `collect`"
        raise warrant.product.objection(cause, warrant.rules.late_shipment)
    warrant.record(events.PickupAttended, replace(warrant.state, pickup=replace(pickup, owner_waits=True)))


def _ship(warrant: Warrant, pickup: Pickup, told: PickupRecorded) -> None:
    state, product = warrant.state, warrant.product
    moved_kg = pickup.moved_kg + told.weight_kg if told.weight_kg else state.goods.weight_kg
    complete = told.final or moved_kg >= state.goods.weight_kg
    if complete and not within_tolerance(product, moved_kg):
        unit = f"{warrant.rules.unit.tonnes} t ±{percent(warrant.rules.weight.tolerance)}"
        cause = f"the pick-up of warrant {warrant.name} would end at {tonnes(moved_kg)} t, outside {unit}"
        raise product.objection(cause, warrant.rules.shipped_weight)
    if state.status == "confirmed":
        _charge_delay(warrant, told, list(_late(pickup, min(moved_kg, state.goods.weight_kg), told.day)))
    days = [*(pickup.produced or ()), *filter(None, (told.produced_from, told.produced_to))]
    after = replace(
        pickup,
        moved_kg=moved_kg,
        owner_waits=told.action == "ship",
        produced=(min(days), max(days)) if days else None,
    )
    if after.produced != pickup.produced:
        _flag_old_goods(warrant, after)
    warrant.record(events.GoodsShipped, replace(state, pickup=after))
    if complete:
        warrant.record(
            events.WarrantCollected,
            replace(warrant.state, status="collected", claims=_claims(warrant, told.day)),
        )


def _claims(warrant: Warrant, day: date) -> ClaimWindow:
    period = warrant.rules.factory_claims
    until = end_of(period, day, warrant.business.calendar)
    return ClaimWindow(until=until, rule=warrant.product.cite(period), delivered=day)


def _late(pickup: Pickup, moved_kg: int, day: date) -> Iterator[tuple[int, int]]:
    """The weight and the days late of each day's share of the plan that leaves now."""
    start_kg = pickup.moved_kg
    while start_kg < moved_kg:
        nth = start_kg // pickup.daily_kg
        end_kg = min((nth + 1) * pickup.daily_kg, moved_kg)
        if (days := (day - pickup.day).days - nth) > 0:
            yield end_kg - start_kg, days
        start_kg = end_kg


def _charge_delay(warrant: Warrant, told: PickupRecorded, late: list[tuple[int, int]]) -> None:
    business, state = warrant.business, warrant.state
    if told.action == "collect":
        rule = warrant.rules.late_collection
        fen = value_of_weight(to_fen(rule.per_tonne_day), sum(kg * days for kg, days in late))
        detail = " + ".join(
            f"{rule.per_tonne_day} × {tonnes(kg)} t × {days} day{'s' * (days > 1)}" for kg, days in late
        )
        charge_pickup(business, state, "late_collection", fen, detail, rule)
    else:
        owed, late_kg = warrant.rules.late_shipment, sum(kg for kg, _ in late)
        fen = value_of_weight(to_fen(owed.per_tonne), late_kg)
        charge_pickup(business, state, "late_shipment", -fen, f"{owed.per_tonne} × {tonnes(late_kg)} t", owed)


def _flag_old_goods(warrant: Warrant, pickup: Pickup) -> None:
    rule = warrant.rules.shipped_goods
    first, last = pickup.produced or (pickup.day, pickup.day)
    faults = []
    if first < pickup.day - timedelta(rule.produced_within_days):
        faults.append(f"made on {first}, more than {rule.produced_within_days} days before {pickup.day}")
    if rule.production_days and (last - first).days >= rule.production_days:
        faults.append(f"made from {first} to {last}, a span of more than {rule.production_days} days")
    for fault in faults:
        detail = f"warrant {warrant.name}: the factory shipped goods {fault}"
        warrant.business.flag(warrant.owner, "production_date", None, detail, warrant.product.cite(rule))


def terminate(warrant: Warrant) -> None:
    """On the last day of grace, the owner refuses what the factory has still not shipped."""
    business, state, rule = warrant.business, warrant.state, warrant.rules.termination
    pickup = _agreed(warrant, "confirmed")
    ends = pickup_ends(warrant.rules, pickup)
    # Its price is that of the trading day before the next day, so the row belongs to that trading day.
    if business.day != (only := business.calendar.on_or_before(ends)):
        cause = f"the pick-up of warrant {warrant.name} runs to {ends}, and can be ended only on {only}"
        raise warrant.product.objection(cause, rule)
    if not (pickup.owner_waits or pickup.moved_kg):
        cause = f"the owner of warrant {warrant.name} is not known to have come for it: record `attend`"
        raise warrant.product.objection(cause, rule, may_be_early=True)
    left_kg = state.goods.weight_kg - pickup.moved_kg
    code, price_fen = business.nearest_month(state.goods.product, f"the refund on warrant {warrant.name}")
    fen = value_of_weight(apply_rate(price_fen, rule.refund), left_kg)
    detail = f"{price(price_fen)} ({code}) × {tonnes(left_kg)} t × {percent(rule.refund)}"
    charge_pickup(business, state, "termination", -fen, detail, rule)
    claims = _claims(warrant, ends) if pickup.moved_kg else None
    warrant.record(events.PickupTerminated, replace(state, status="terminated", claims=claims))


def lapse(warrant: Warrant) -> None:
    """The days of grace are over. What is left is for the two sides to arrange."""
    state, rule, pickup = warrant.state, warrant.rules.uncollected, _agreed(warrant, "confirmed")
    warrant.become("overdue", events.PickupLapsed)
    if pickup.owner_waits:
        return
    left_kg = state.goods.weight_kg - pickup.moved_kg
    fen = value_of_weight(to_fen(rule.per_tonne), left_kg)
    charge_pickup(
        warrant.business, state, "uncollected", fen, f"{rule.per_tonne} × {tonnes(left_kg)} t", rule
    )
    if rule.cancels_warrant:
        warrant.cancel()


def lapse_pickups(business: Business) -> None:
    for state in business.warrants_that_are("confirmed"):
        warrant = Warrant(business, state.warrant)
        if business.day > pickup_ends(warrant.rules, _agreed(warrant, "confirmed")):
            lapse(warrant)
