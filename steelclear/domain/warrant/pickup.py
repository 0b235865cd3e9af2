"""A confirmed factory pick-up: what each side does against the plan, and whose delay that makes it.

Each tonne is late from the day on which the plan has it leave. The delay is the owner's until it turns up.
From then it is the factory's, but only within the days of grace, and if the owner kept the pick-up day.
"""

from dataclasses import replace
from datetime import date

from steelclear.domain.money import percent, tonnes
from steelclear.domain.warrant import delays, events, plan, shipped_goods
from steelclear.domain.warrant.day import Product, WarrantDay
from steelclear.domain.warrant.inputs import Objection, PickupRecorded, StepRecorded
from steelclear.domain.warrant.periods import end_of, pickup_ends
from steelclear.domain.warrant.state import ClaimWindow, Pickup
from steelclear.domain.warrant.warrant import Outcomes, Warrant
from steelclear.messages import say, term


def move_goods(warrant: Warrant, today: WarrantDay, told: PickupRecorded) -> Outcomes:
    shipped_goods.check_dates(today, told)
    if warrant.state.goods.kind == "warehouse":
        if told.action != "collect":
            cause = say(
                "warrant {warrant} is a warehouse's, so its goods leave by `collect`", warrant=warrant.id
            )
            raise Objection(cause)
        warrant.require_as_told(told, owner=True, weight=True)
        yield from warrant.collect(today)
        return
    pickup = _confirmed_pickup(warrant, today, "confirmed", "overdue")
    moved_kg = _moved_kg(warrant, today, pickup, told)
    # Once it is overdue, the two sides settle any delay by agreement.
    if warrant.status == "confirmed":
        pickup = _with_owner_seen(pickup, told)
        yield from _charges(warrant, today, pickup, told, moved_kg)
    if told.action != "collect":
        waits = pickup.owner_waits or told.action == "ship" or told.day >= pickup.day
        pickup = replace(pickup, owner_waits=waits, charged_to=pickup.late_on)
    if told.action == "attend":
        yield warrant.step(today, events.PickupAttended, pickup=pickup)
    else:
        yield from _leave(warrant, today, pickup, told, moved_kg)


def _confirmed_pickup(warrant: Warrant, today: WarrantDay, *statuses: str) -> Pickup:
    pickup, product = warrant.state.pickup, today.product(warrant.product)
    if pickup is None or warrant.status not in statuses:
        cause = say(
            "warrant {warrant} is {status}, with no confirmed pick-up under way",
            warrant=warrant.id,
            status=term(warrant.status, "status"),
        )
        may_be_early = warrant.status in ("active", "applied")
        raise product.objection(cause, product.rules.application, may_be_early)
    return pickup


def _moved_kg(warrant: Warrant, today: WarrantDay, pickup: Pickup, told: PickupRecorded) -> int:
    """All that has left after this row."""
    if told.action == "attend":
        return pickup.moved_kg
    weight_kg, product = warrant.state.goods.weight_kg, today.product(warrant.product)
    moved_kg = pickup.moved_kg + told.weight_kg if told.weight_kg else weight_kg
    if (told.final or moved_kg >= weight_kg) and not product.within_tolerance(moved_kg):
        cause = say(
            "the pick-up of warrant {warrant} would end at {moved} t, outside {unit} t ±{tolerance}",
            warrant=warrant.id,
            moved=tonnes(moved_kg),
            unit=product.rules.unit.tonnes,
            tolerance=percent(product.rules.weight.tolerance),
        )
        today.object_to(product.objection(cause, product.rules.shipped_weight))
    return moved_kg


def _with_owner_seen(pickup: Pickup, told: PickupRecorded) -> Pickup:
    """A `ship` says that the owner was waiting, and so does an `attend` of one that already was."""
    waited = told.action == "ship" or (told.action == "attend" and pickup.owner_waits)
    if waited or told.day <= plan.next_shipment(pickup):
        return pickup
    return replace(pickup, late_on=told.day, missed_day=pickup.missed_day or not plan.owner_came(pickup))


def _charges(
    warrant: Warrant, today: WarrantDay, pickup: Pickup, told: PickupRecorded, moved_kg: int
) -> Outcomes:
    state, weight_kg = warrant.state, warrant.state.goods.weight_kg
    leaving_kg = min(moved_kg, weight_kg)
    if told.action == "collect":
        yield delays.late_collection(today, state, plan.behind(pickup, leaving_kg, told.day))
        return
    # The owner is there for all that is left, so its own delay of it is now known.
    if pickup.late_on:
        left_kg = leaving_kg if told.final else weight_kg
        yield delays.late_collection(today, state, plan.behind(pickup, left_kg, pickup.late_on))
    if not pickup.missed_day and told.day <= pickup_ends(today.product(warrant.product).rules, pickup):
        late = plan.behind(replace(pickup, charged_to=pickup.late_on), leaving_kg, told.day)
        yield delays.late_shipment(today, state, late)


def _leave(
    warrant: Warrant, today: WarrantDay, pickup: Pickup, told: PickupRecorded, moved_kg: int
) -> Outcomes:
    product, weight_kg = today.product(warrant.product), warrant.state.goods.weight_kg
    yield from shipped_goods.breaches(warrant, today, pickup, told)
    produced = shipped_goods.span(pickup, told)
    after = replace(pickup, moved_kg=moved_kg, owner_waits=told.action == "ship", produced=produced)
    if told.final or moved_kg >= weight_kg:
        yield warrant.step(today, events.GoodsShipped, pickup=after)
        claims = _claims(today, product, told.day)
        yield warrant.step(today, events.WarrantCollected, pickup=after, status="collected", claims=claims)
    else:
        claims = claims_on_part(warrant, today, after, told.day)
        yield warrant.step(today, events.GoodsShipped, pickup=after, claims=claims)


def _claims(today: WarrantDay, product: Product, day: date) -> ClaimWindow:
    period = product.rules.factory_claims
    return ClaimWindow(until=end_of(period, day, today.calendar), rule=product.cite(period), delivered=day)


def claims_on_part(warrant: Warrant, today: WarrantDay, pickup: Pickup, day: date) -> ClaimWindow:
    """If the rest never leaves, the pick-up ends on day 15, with a longer plan, or with its last goods."""
    product, weight_kg = today.product(warrant.product), warrant.state.goods.weight_kg
    ends = max(pickup_ends(product.rules, pickup), plan.last_shipment(pickup, weight_kg), day)
    return _claims(today, product, ends)


def terminate(warrant: Warrant, today: WarrantDay, told: StepRecorded) -> Outcomes:
    """On the last day of grace, the owner refuses what the factory has still not shipped."""
    product, pickup = today.product(warrant.product), _confirmed_pickup(warrant, today, "confirmed")
    rule, ends = product.rules.termination, pickup_ends(product.rules, pickup)
    eve = today.calendar.on_or_before(ends)
    if not (ends if told.occurred else eve) <= told.day <= ends:
        cause = say(
            "the pick-up of warrant {warrant} runs to {ends}, and can be ended only on {only}",
            warrant=warrant.id,
            ends=ends,
            only=ends if told.occurred else eve,
        )
        raise product.objection(cause, rule)
    if not plan.factory_in_default(pickup, ends):
        why = _not_the_factorys_delay(warrant, pickup, ends)
        today.refuse_unless_fact(product.objection(why, rule, may_be_early=not pickup.missed_day))
    yield delays.refund(today, warrant.state, warrant.state.goods.weight_kg - pickup.moved_kg, ends)
    claims = _claims(today, product, ends) if pickup.moved_kg else None
    yield warrant.step(today, events.PickupTerminated, status="terminated", claims=claims)


def _not_the_factorys_delay(warrant: Warrant, pickup: Pickup, ends: date) -> str:
    if not plan.owner_came(pickup):
        return say(
            "the owner of warrant {warrant} is not known to have come on the pick-up day, {day}: record "
            "`attend`",
            warrant=warrant.id,
            day=pickup.day,
        )
    if plan.next_shipment(pickup) > ends:
        return say(
            "the factory has shipped all of warrant {warrant} that was due by {ends}",
            warrant=warrant.id,
            ends=ends,
        )
    return say(
        "the owner of warrant {warrant} was late, on {day}, and only the factory's delay can end a pick-up",
        warrant=warrant.id,
        day=pickup.late_on,
    )


def cancel(warrant: Warrant, today: WarrantDay) -> Outcomes:
    """After the days of grace a pick-up can be given up. An absent owner then pays for the days so far."""
    pickup, state = warrant.state.pickup, warrant.state
    rules = today.product(warrant.product).rules
    if pickup and warrant.status == "confirmed" and today.day > pickup_ends(rules, pickup):
        if not pickup.owner_waits:
            yield delays.late_collection(today, state, plan.behind(pickup, state.goods.weight_kg, today.day))
        yield warrant.step(today, events.WarrantCancelled, status="cancelled")
    else:
        yield from warrant.cancel(today)


def lapse_if_over(warrant: Warrant, today: WarrantDay, day: date) -> Outcomes:
    """After the days of grace. The goods of an owner who came, however late, go on leaving (RB art. 32)."""
    pickup, rules = warrant.state.pickup, today.product(warrant.product).rules
    if pickup is None or warrant.status != "confirmed" or day <= (ends := pickup_ends(rules, pickup)):
        return
    absent = not plan.owner_came(pickup)
    if absent or (pickup.owner_waits and plan.factory_in_default(pickup, ends)):
        lapsed = warrant.step(today, events.PickupLapsed, status="overdue")
        yield lapsed
        if absent:
            yield delays.uncollected(today, warrant.state, warrant.state.goods.weight_kg - pickup.moved_kg)
        if absent and rules.uncollected.cancels_warrant:
            yield from Warrant(lapsed.state).cancel(today)
