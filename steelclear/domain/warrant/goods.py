"""What the goods behind a new warrant must be. One function for each check."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from steelclear.domain.contract.life import product_of
from steelclear.domain.money import percent, tonnes
from steelclear.domain.warrant.day import Product, WarrantDay
from steelclear.domain.warrant.inputs import Described, Objection
from steelclear.domain.warrant.periods import end_of
from steelclear.domain.warrant.reference import BrandRegistered, FactoryApproved, factory_of, in_force
from steelclear.domain.warrant.state import Goods, WarrantState
from steelclear.messages import joined, say, term

_SEVERAL = ";；、|"
# A warrant in one of these states no longer draws on its factory, or is beyond the ledger's sight.
_OFF_CAPACITY = ("collected", "terminated", "cancelled", "delivered", "transferred")


def new_warrant(
    today: WarrantDay, given: Described, account: str | None, contract: str | None
) -> WarrantState:
    code = given.product or contract
    if code is None:
        raise Objection(say("warrant {warrant} is new, so its product must be given", warrant=given.warrant))
    product, issued = today.product(code), given.issued or today.day
    goods = Goods(
        product=product_of(code),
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
    )
    # The version under which it was issued sets its life, whatever is in force when it comes here.
    at_issue = today.reference.rules(goods.product, issued)
    terms = Product(at_issue, at_issue.delivery or product.rules)
    period = terms.rules.factory_validity if goods.kind == "factory" else terms.rules.warehouse_validity
    start = issued if goods.kind == "factory" else goods.produced
    valid_until = start and end_of(period, start, today.calendar)
    faults = [
        *_dates(given, today.day),
        *_uniform(product, given),
        *_registered(today, product, goods, issued),
        *_quality(product, given),
        *_weight(product, goods.weight_kg, given.weighed_kg),
        *(_capacity(today, product, goods) if goods.kind == "factory" else _received(today, product, given)),
    ]
    if valid_until and valid_until < today.day:
        faults.append(
            say(
                "its validity ended on {valid_until} ({rule})",
                valid_until=valid_until,
                rule=terms.cite(period),
            )
        )
    if faults:
        raise Objection(
            say(
                "warrant {warrant} cannot be issued: {names}",
                warrant=given.warrant,
                names=joined("; ", faults),
            )
        )
    return WarrantState(
        warrant=given.warrant,
        account=account,
        goods=goods,
        status="active",
        issued=issued,
        valid_until=valid_until,
        stored_since=today.day,
    )


def within_tolerance(product: Product, weight_kg: int) -> bool:
    return abs(weight_kg - product.unit_kg) <= product.unit_kg * product.rules.weight.tolerance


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
        "producer": given.producer,
        "brand": given.brand,
        "grade": given.grade,
        "specification": given.specification,
    }
    for name, text in named.items():
        if text and any(mark in text for mark in _SEVERAL):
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
    if not within_tolerance(product, weight_kg):
        yield say(
            "its weight of {weight} t is outside {tonnes} t ±{tolerance} ({rule})",
            weight=tonnes(weight_kg),
            tonnes=product.rules.unit.tonnes,
            tolerance=percent(rule.tolerance),
            rule=product.cite(rule),
        )
    allowed = rule.scale_difference
    if allowed is not None and weighed_kg and abs(weighed_kg - weight_kg) > weight_kg * allowed:
        yield (
            say(
                "it weighed {weighed} t, more than {allowed} from its {weight} t ({rule})",
                weighed=tonnes(weighed_kg),
                allowed=percent(allowed),
                weight=tonnes(weight_kg),
                rule=product.cite(rule),
            )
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


def _capacity(today: WarrantDay, product: Product, goods: Goods) -> Iterator[str]:
    """Checked only where the ledger has been given the product's factories."""
    reference, rule = today.reference, product.cite(product.rules.approval)
    factory = factory_of(reference, goods.product, goods.site, today.day)
    if factory is None:
        if in_force(reference, FactoryApproved, goods.product, today.day):
            yield say(
                "its site, {site}, is not an approved factory ({rule})",
                site=goods.site or say("not given"),
                rule=rule,
            )
        return
    out_kg = goods.weight_kg + sum(
        each.goods.weight_kg
        for each in today.warrants.values()
        if (each.goods.product, each.goods.kind, each.goods.site) == (goods.product, "factory", goods.site)
        and each.status not in _OFF_CAPACITY
    )
    if out_kg > factory.capacity_kg:
        yield (
            say(
                "{factory} would have {out} t of warrants out, above its approved {capacity} t ({rule})",
                factory=factory.factory,
                out=tonnes(out_kg),
                capacity=tonnes(factory.capacity_kg),
                rule=rule,
            )
        )
