"""A confirmed factory pick-up: goods leaving against the daily plan, and what delay costs."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from steelclear.domain.events import Breach
from steelclear.domain.money import apply_rate, percent, to_fen, tonnes, value_of_weight
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant import events
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.day import Product, WarrantDay
from steelclear.domain.warrant.goods import within_tolerance
from steelclear.domain.warrant.inputs import Objection, PickupRecorded
from steelclear.domain.warrant.periods import end_of, pickup_ends
from steelclear.domain.warrant.state import ClaimWindow, Pickup
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import say, term


def move_goods(warrant: Warrant, today: WarrantDay, told: PickupRecorded) -> Outcomes:
    if warrant.state.goods.kind == "warehouse":
        if told.action != "collect":
            raise Objection(
                say("warrant {warrant} is a warehouse's, so its goods leave by `collect`", warrant=warrant.id)
            )
        warrant.require_as_told(told, owner=True, weight=True)
        yield from warrant.collect(today)
        return
    product = today.product(warrant.product)
    pickup = _agreed(warrant, product, "confirmed", "overdue")
    if told.action == "attend":
        yield from _attend(warrant, today, pickup, told.day)
    elif warrant.status == "confirmed" and told.day > pickup_ends(product.rules, pickup):
        lapsed = list(_lapse(warrant, today, pickup))
        yield from lapsed
        *_, last = (each for each in lapsed if isinstance(each, events.WarrantEvent))
        yield from move_goods(Warrant(last.state), today, told)
    else:
        yield from _ship(warrant, today, pickup, told)


def _agreed(warrant: Warrant, product: Product, *statuses: str) -> Pickup:
    pickup = warrant.state.pickup
    if pickup is None or warrant.status not in statuses:
        cause = say(
            "warrant {warrant} is {status}, with no confirmed pick-up under way",
            warrant=warrant.id,
            status=term(warrant.status, "status"),
        )
        raise product.objection(cause, product.rules.application, warrant.status in ("active", "applied"))
    return pickup


def _attend(warrant: Warrant, today: WarrantDay, pickup: Pickup, day: date) -> Outcomes:
    product = today.product(warrant.product)
    if day > pickup.day and not pickup.moved_kg:
        cause = say(
            "the owner came after the pick-up day, {day}: record what it took with `collect`", day=pickup.day
        )
        raise product.objection(cause, product.rules.late_shipment)
    yield warrant.step(today, events.PickupAttended, pickup=replace(pickup, owner_waits=True))


def _ship(warrant: Warrant, today: WarrantDay, pickup: Pickup, told: PickupRecorded) -> Outcomes:
    weight_kg, product = warrant.state.goods.weight_kg, today.product(warrant.product)
    moved_kg = pickup.moved_kg + told.weight_kg if told.weight_kg else weight_kg
    complete = told.final or moved_kg >= weight_kg
    if complete and not within_tolerance(product, moved_kg):
        unit, tolerance = product.rules.unit.tonnes, product.rules.weight.tolerance
        cause = say(
            "the pick-up of warrant {warrant} would end at {moved} t, outside {unit} t ±{tolerance}",
            warrant=warrant.id,
            moved=tonnes(moved_kg),
            unit=unit,
            tolerance=percent(tolerance),
        )
        raise product.objection(cause, product.rules.shipped_weight)
    if warrant.status == "confirmed":
        yield _delay(warrant, product, told, list(_late(pickup, min(moved_kg, weight_kg), told.day)))
    days = [*(pickup.produced or ()), *filter(None, (told.produced_from, told.produced_to))]
    after = replace(
        pickup,
        moved_kg=moved_kg,
        owner_waits=told.action == "ship",
        produced=(min(days), max(days)) if days else None,
    )
    if after.produced != pickup.produced:
        yield from _old_goods(warrant, product, after)
    yield warrant.step(today, events.GoodsShipped, pickup=after)
    if complete:
        claims = _claims(today, product, told.day)
        yield warrant.step(today, events.WarrantCollected, pickup=after, status="collected", claims=claims)


def _claims(today: WarrantDay, product: Product, day: date) -> ClaimWindow:
    period = product.rules.factory_claims
    return ClaimWindow(until=end_of(period, day, today.calendar), rule=product.cite(period), delivered=day)


def _late(pickup: Pickup, moved_kg: int, day: date) -> Iterator[tuple[int, int]]:
    """The weight and the days late of each day's share of the plan that leaves now."""
    start_kg = pickup.moved_kg
    while start_kg < moved_kg:
        nth = start_kg // pickup.daily_kg
        end_kg = min((nth + 1) * pickup.daily_kg, moved_kg)
        if (days := (day - pickup.day).days - nth) > 0:
            yield end_kg - start_kg, days
        start_kg = end_kg


def _delay(warrant: Warrant, product: Product, told: PickupRecorded, late: list[tuple[int, int]]) -> Owed:
    if told.action == "collect":
        rule = product.rules.late_collection
        fen = value_of_weight(to_fen(rule.per_tonne_day), sum(kg * days for kg, days in late))
        detail = recorded("sum", addends=[_days_late(rule.per_tonne_day, kg, days) for kg, days in late])
        return Owed(warrant.state, "late_collection", fen, detail, rule)
    owed, late_kg = product.rules.late_shipment, sum(kg for kg, _ in late)
    fen = value_of_weight(to_fen(owed.per_tonne), late_kg)
    return Owed(
        warrant.state,
        "late_shipment",
        -fen,
        recorded("by_weight", per_tonne=owed.per_tonne, weight_kg=late_kg),
        owed,
    )


def _days_late(per_tonne_day: Decimal, weight_kg: int, days: int) -> str:
    if days == 1:
        return recorded("one_day_late", per_tonne_day=per_tonne_day, weight_kg=weight_kg)
    return recorded("days_late", per_tonne_day=per_tonne_day, weight_kg=weight_kg, days=days)


def _old_goods(warrant: Warrant, product: Product, pickup: Pickup) -> Iterator[Breach]:
    rule = product.rules.shipped_goods
    first, last = pickup.produced or (pickup.day, pickup.day)
    faults = []
    if first < pickup.day - timedelta(rule.produced_within_days):
        faults.append(
            recorded(
                "old_goods",
                warrant=warrant.id,
                first_day=first,
                days=rule.produced_within_days,
                pickup_day=pickup.day,
            )
        )
    if rule.production_days and (last - first).days >= rule.production_days:
        faults.append(
            recorded(
                "mixed_goods", warrant=warrant.id, first_day=first, last_day=last, days=rule.production_days
            )
        )
    for detail in faults:
        yield Breach("production_date", warrant.owner(), None, detail, product.cite(rule))


def terminate(warrant: Warrant, today: WarrantDay) -> Outcomes:
    """On the last day of grace, the owner refuses what the factory has still not shipped."""
    product = today.product(warrant.product)
    rule, pickup = product.rules.termination, _agreed(warrant, product, "confirmed")
    ends = pickup_ends(product.rules, pickup)
    # Its price is that of the trading day before the next day, so the row belongs to that trading day.
    if today.day != (only := today.calendar.on_or_before(ends)):
        cause = say(
            "the pick-up of warrant {warrant} runs to {ends}, and can be ended only on {only}",
            warrant=warrant.id,
            ends=ends,
            only=only,
        )
        raise product.objection(cause, rule)
    if not (pickup.owner_waits or pickup.moved_kg):
        cause = say(
            "the owner of warrant {warrant} is not known to have come for it: record `attend`",
            warrant=warrant.id,
        )
        raise product.objection(cause, rule, may_be_early=True)
    left_kg = warrant.state.goods.weight_kg - pickup.moved_kg
    code, price_fen = today.nearest_month(
        warrant.product, say("the refund on warrant {warrant}", warrant=warrant.id)
    )
    fen = value_of_weight(apply_rate(price_fen, rule.refund), left_kg)
    detail = recorded("refund", price_fen=price_fen, contract=code, weight_kg=left_kg, rate=rule.refund)
    yield Owed(warrant.state, "termination", -fen, detail, rule)
    claims = _claims(today, product, ends) if pickup.moved_kg else None
    yield warrant.step(today, events.PickupTerminated, status="terminated", claims=claims)


def lapse_if_over(warrant: Warrant, today: WarrantDay) -> Outcomes:
    product = today.product(warrant.product)
    pickup = _agreed(warrant, product, "confirmed")
    if today.day > pickup_ends(product.rules, pickup):
        yield from _lapse(warrant, today, pickup)


def _lapse(warrant: Warrant, today: WarrantDay, pickup: Pickup) -> Outcomes:
    """The days of grace are over. What is left is for the two sides to arrange."""
    rule = today.product(warrant.product).rules.uncollected
    lapsed = warrant.step(today, events.PickupLapsed, status="overdue")
    yield lapsed
    if pickup.owner_waits:
        return
    left_kg = warrant.state.goods.weight_kg - pickup.moved_kg
    fen = value_of_weight(to_fen(rule.per_tonne), left_kg)
    yield Owed(
        warrant.state,
        "uncollected",
        fen,
        recorded("by_weight", per_tonne=rule.per_tonne, weight_kg=left_kg),
        rule,
    )
    if rule.cancels_warrant:
        yield from Warrant(lapsed.state).cancel(today)
