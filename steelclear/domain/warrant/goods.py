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

_SEVERAL = ";；、|"
# A warrant in one of these states no longer draws on its factory, or is beyond the ledger's sight.
_OFF_CAPACITY = ("collected", "terminated", "cancelled", "delivered", "transferred")


def new_warrant(
    today: WarrantDay, given: Described, account: str | None, contract: str | None
) -> WarrantState:
    code = given.product or contract
    if code is None:
        raise Objection(f"warrant {given.warrant} is new, so its product must be given")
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
        faults.append(f"its validity ended on {valid_until} ({terms.cite(period)})")
    if faults:
        raise Objection(f"warrant {given.warrant} cannot be issued: {'; '.join(faults)}")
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
        yield "produced_to needs produced_from, since validity runs from the earliest day"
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
            yield f"{name} {day} is after {next_name} {next_day}"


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
            yield f"it lists more than one {name} ({product.cite(rule)})"
    if rule.production_days and given.produced_from and given.produced_to:
        span = (given.produced_to - given.produced_from).days + 1
        if span > rule.production_days:
            yield f"its production spans {span} days, more than {rule.production_days} ({product.cite(rule)})"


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
        named = " of ".join(filter(None, (goods.brand, goods.producer)))
        yield f"{named} is not registered on {issued} ({product.cite(product.rules.quality)})"


def _quality(product: Product, given: Described) -> Iterator[str]:
    rule = product.rules.quality
    if rule.lengths and given.length_mm:
        metres = Decimal(given.length_mm) / 1000
        if metres not in rule.lengths:
            allowed = " or ".join(map(str, rule.lengths))
            yield f"its length is {metres} m, not {allowed} ({product.cite(rule)})"
    if given.certificate == "":
        yield f"it has no quality certificate ({product.cite(product.rules.certificate)})"


def _weight(product: Product, weight_kg: int, weighed_kg: int | None) -> Iterator[str]:
    rule = product.rules.weight
    if not within_tolerance(product, weight_kg):
        unit = f"{product.rules.unit.tonnes} t ±{percent(rule.tolerance)}"
        yield f"its weight of {tonnes(weight_kg)} t is outside {unit} ({product.cite(rule)})"
    allowed = rule.scale_difference
    if allowed is not None and weighed_kg and abs(weighed_kg - weight_kg) > weight_kg * allowed:
        yield (
            f"it weighed {tonnes(weighed_kg)} t, more than {percent(allowed)} from its "
            f"{tonnes(weight_kg)} t ({product.cite(rule)})"
        )


def _received(today: WarrantDay, product: Product, given: Described) -> Iterator[str]:
    rule = product.rules.receipt
    if rule and given.produced_from and given.received:
        latest = end_of(rule, given.produced_from, today.calendar)
        if given.received > latest:
            yield f"its goods came in on {given.received}, and were due by {latest} ({product.cite(rule)})"


def _capacity(today: WarrantDay, product: Product, goods: Goods) -> Iterator[str]:
    """Checked only where the ledger has been given the product's factories."""
    reference, rule = today.reference, product.cite(product.rules.approval)
    factory = factory_of(reference, goods.product, goods.site, today.day)
    if factory is None:
        if in_force(reference, FactoryApproved, goods.product, today.day):
            yield f"its site, {goods.site or 'not given'}, is not an approved factory ({rule})"
        return
    out_kg = goods.weight_kg + sum(
        each.goods.weight_kg
        for each in today.warrants.values()
        if (each.goods.product, each.goods.kind, each.goods.site) == (goods.product, "factory", goods.site)
        and each.status not in _OFF_CAPACITY
    )
    if out_kg > factory.capacity_kg:
        yield (
            f"{factory.factory} would have {tonnes(out_kg)} t of warrants out, above its approved "
            f"{tonnes(factory.capacity_kg)} t ({rule})"
        )
