"""What the goods behind a new warrant must be. One function for each check."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from steelclear.domain.money import percent, tonnes
from steelclear.domain.warrant import factories, names
from steelclear.domain.warrant.day import Product, WarrantDay
from steelclear.domain.warrant.events import PickupTerminated, WarrantExpired
from steelclear.domain.warrant.fitness import unlisted_grade, unlisted_warehouse
from steelclear.domain.warrant.inputs import Described, Objection
from steelclear.domain.warrant.periods import end_of
from steelclear.domain.warrant.reference import (
    BrandRegistered,
    GradeListed,
    WarehouseAnnounced,
    factory_of,
    in_force,
)
from steelclear.domain.warrant.state import OUTSIDE, Check, Goods, WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.messages import joined, say, term


def new_warrant(
    today: WarrantDay, given: Described, account: str | None, contract: str | None
) -> WarrantState:
    code = given.product or contract
    if code is None:
        raise Objection(say("warrant {warrant} is new, so its product must be given", warrant=given.warrant))
    product, issued = today.product(code), given.issued or today.day
    goods = _described(given, product)
    terms = today.product(code, issued)
    period = terms.validity(goods.kind)
    start = issued if goods.kind == "factory" else goods.produced
    # Goods are made before they are received, and before their warrant is issued.
    ends = end_of(period, start or given.received or issued, today.calendar)
    state = WarrantState(
        warrant=given.warrant,
        account=account,
        goods=goods,
        status="active" if account else "transferred",
        issued=issued,
        valid_until=ends if start else None,
        expires_by=None if start or ends < today.day else ends,
        stored_since=today.day,
    )
    faults = [*_faults(today, product, given, state), *_expired(today, state, ends, terms.cite(period))]
    if faults:
        cause = say(
            "warrant {warrant} cannot be issued: {names}", warrant=given.warrant, names=joined("; ", faults)
        )
        today.object_to(Objection(cause))
    return replace(
        state, ref=factories.application_for(today, state), unchecked=_unchecked(today, given, state)
    )


def _described(given: Described, product: Product) -> Goods:
    return Goods(
        product=product.rulebook.product,
        kind=given.kind or "warehouse",
        weight_kg=given.weight_kg or product.unit_kg,
        weight_given=given.weight_kg is not None,
        site=given.site,
        premium_fen=given.premium_fen,
        produced=given.produced_from,
        producer=given.producer,
        brand=given.brand,
        grade=given.grade,
        specification=given.specification,
        length_mm=given.length_mm,
        certificate=given.certificate,
        stack=given.stack,
    )


def _faults(today: WarrantDay, product: Product, given: Described, state: WarrantState) -> Iterator[str]:
    goods = state.goods
    yield from _dates(given, today.day)
    yield from _uniform(product, given)
    yield from _registered(today, product, goods, state.issued)
    yield from _listed(today, product, state)
    yield from _quality(product, given)
    yield from _weight(product, goods.weight_kg, given.weighed_kg)
    if goods.kind == "factory":
        yield from factories.capacity_faults(today, goods)
    else:
        yield from _received(today, product, given)
        yield from _stacked(today, product, goods)


def _unchecked(today: WarrantDay, given: Described, state: WarrantState) -> tuple[Check, ...]:
    goods, where = state.goods, (state.goods.product, today.day)
    checked: dict[Check, object] = {
        "brand": goods.brand and in_force(today.reference, BrandRegistered, goods.product, state.issued),
        "certificate": goods.certificate,
        "grade": goods.grade and in_force(today.reference, GradeListed, *where),
    }
    if goods.kind == "factory":
        factory = factory_of(today.reference, goods.product, goods.site, today.day)
        checked["factory_capacity"], checked["daily_capacity"] = factory, factory and factory.daily_kg
        checked["application_to_issue"] = factories.applications_to_issue(today, state)
    else:
        checked["warehouse_site"] = goods.site and in_force(today.reference, WarehouseAnnounced, *where)
        checked["stack"] = goods.stack
        if rule := today.product(goods.product).rules.receipt:
            latest = goods.produced and end_of(rule, goods.produced, today.calendar)
            checked["day_of_receipt"] = latest and (given.received or state.issued <= latest)
    return tuple(check for check, done in checked.items() if not done)


def _expired(today: WarrantDay, state: WarrantState, ends: date, rule: str) -> Iterator[str]:
    if ends < today.day and state.valid_until:
        yield say("its validity ended on {valid_until} ({rule})", valid_until=ends, rule=rule)
    elif ends < today.day:
        yield say(
            "its goods were made before it was issued, so it expired by {day} ({rule})", day=ends, rule=rule
        )


def _listed(today: WarrantDay, product: Product, state: WarrantState) -> Iterator[str]:
    """One that was in order when it was issued may come into the ledger, though not be delivered."""
    for unlisted, kind in ((unlisted_warehouse, WarehouseAnnounced), (unlisted_grade, GradeListed)):
        was_known = in_force(today.reference, kind, state.goods.product, state.issued)
        if not was_known or any(unlisted(today, state, state.issued)):
            for cause, rule in unlisted(today, state, today.day):
                yield say("{cause} ({rule})", cause=cause, rule=product.cite(rule))


def _stacked(today: WarrantDay, product: Product, goods: Goods) -> Iterator[str]:
    """Its goods are one stack, and that stack is no other warrant's."""
    if goods.stack is None:
        return
    rule = product.cite(product.rules.stack)
    if names.several_stacks(goods.stack):
        yield say("it lists more than one {name} ({rule})", name=term("stack"), rule=rule)
    for other in sorted(today.warrants.sums(_BY_STACK)[goods.site, goods.stack]):
        yield say("stack {stack} holds warrant {other} ({rule})", stack=goods.stack, other=other, rule=rule)


def _in_store(state: WarrantState) -> Iterator[tuple[Hashable, str, int]]:
    if state.goods.stack is not None and state.status not in ("collected", "cancelled", *OUTSIDE):
        yield (state.goods.site, state.goods.stack), state.warrant, 1


_BY_STACK = Tally(_in_store, finished=lambda _, last: last in (WarrantExpired, PickupTerminated))


def _dates(given: Described, trading_day: date) -> Iterator[str]:
    if given.produced_to and not given.produced_from:
        yield say("produced_to needs produced_from, since validity runs from the earliest day")
    named = {
        "produced_from": given.produced_from,
        "produced_to": given.produced_to,
        "received": given.received,
        "issued": given.issued,
        "trading_day": trading_day,
    }
    days = [(name, day) for name, day in named.items() if day]
    for (name, day), (next_name, next_day) in pairwise(days):
        if day > next_day:
            yield say(
                "{name} {day} is after {next_name} {next_day}",
                name=name,
                day=day,
                next_name=next_name,
                next_day=next_day,
            )


def _uniform(product: Product, given: Described) -> Iterator[str]:
    rule = product.rules.uniformity
    named = {
        "producer": (given.producer, names.several_names),
        "brand": (given.brand, names.several_names),
        "grade": (given.grade, names.several_grades),
        "specification": (given.specification, names.several_specifications),
    }
    for name, (text, several) in named.items():
        if text and several(text):
            yield say("it lists more than one {name} ({rule})", name=term(name), rule=product.cite(rule))
    if rule.production_days and given.produced_from and given.produced_to:
        span = (given.produced_to - given.produced_from).days + 1
        if span > rule.production_days:
            yield say(
                "its production spans {span} days, more than {production_days} ({rule})",
                span=span,
                production_days=rule.production_days,
                rule=product.cite(rule),
            )


def _registered(today: WarrantDay, product: Product, goods: Goods, issued: date) -> Iterator[str]:
    """Checked only where the ledger has been given the product's register."""
    register = list(in_force(today.reference, BrandRegistered, goods.product, issued))
    fits = (
        goods.producer in (None, each.producer)
        and goods.brand in (None, each.brand)
        and issued < (each.until_day or date.max)
        for each in register
    )
    if register and (goods.producer or goods.brand) and not any(fits):
        rule = product.cite(product.rules.quality)
        if goods.brand and goods.producer:
            yield say(
                "{brand} of {producer} is not registered on {issued} ({rule})",
                brand=goods.brand,
                producer=goods.producer,
                issued=issued,
                rule=rule,
            )
        else:
            name = goods.brand or goods.producer
            yield say("{name} is not registered on {issued} ({rule})", name=name, issued=issued, rule=rule)


def _quality(product: Product, given: Described) -> Iterator[str]:
    rule = product.rules.quality
    if rule.lengths and given.length_mm:
        metres = Decimal(given.length_mm) / 1000
        if metres not in rule.lengths:
            allowed = joined(" or ", map(str, rule.lengths))
            yield say(
                "its length is {metres} m, not {allowed} ({rule})",
                metres=metres,
                allowed=allowed,
                rule=product.cite(rule),
            )
    if given.certificate == "":
        yield say("it has no quality certificate ({rule})", rule=product.cite(product.rules.certificate))


def _weight(product: Product, weight_kg: int, weighed_kg: int | None) -> Iterator[str]:
    rule = product.rules.weight
    if not product.within_tolerance(weight_kg):
        yield say(
            "its weight of {weight} t is outside {tonnes} t ±{tolerance} ({rule})",
            weight=tonnes(weight_kg),
            tonnes=product.rules.unit.tonnes,
            tolerance=percent(rule.tolerance),
            rule=product.cite(rule),
        )
    allowed = rule.scale_difference
    if allowed is not None and weighed_kg and abs(weighed_kg - weight_kg) > weight_kg * allowed:
        yield say(
            "it weighed {weighed} t, more than {allowed} from its {weight} t ({rule})",
            weighed=tonnes(weighed_kg),
            allowed=percent(allowed),
            weight=tonnes(weight_kg),
            rule=product.cite(rule),
        )


def _received(today: WarrantDay, product: Product, given: Described) -> Iterator[str]:
    rule = product.rules.receipt
    if rule and given.produced_from and given.received:
        latest = end_of(rule, given.produced_from, today.calendar)
        if given.received > latest:
            yield say(
                "its goods came in on {received}, and were due by {latest} ({rule})",
                received=given.received,
                latest=latest,
                rule=product.cite(rule),
            )
