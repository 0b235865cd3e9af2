"""Whether a warrant can be delivered. It is asked at submission, and again each day until title passes."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from steelclear.domain.contract.life import Life
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.names import bare_grade
from steelclear.domain.warrant.reference import GradeListed, WarehouseAnnounced, in_force
from steelclear.domain.warrant.state import WarrantState
from steelclear.rulebooks.base import Rule


class Unfit(NamedTuple):
    cause: str
    rule: Rule


def unfit_today(today: WarrantDay, state: WarrantState, contract: str) -> Iterator[Unfit]:
    """A closure still to come does not count, so it never takes back cover that was good when given."""
    product, weight_kg = today.product(contract), state.goods.weight_kg
    if any(short_lived(today, state, today.life(contract))):
        yield from short_lived(today, state, today.life_so_far(contract))
    yield from unlisted_warehouse(today, state, today.day)
    yield from unlisted_grade(today, state, today.day)
    if not product.within_tolerance(weight_kg):
        unit = product.rules.unit.tonnes
        cause = recorded("off_weight", warrant=state.warrant, weight_kg=weight_kg, tonnes=unit)
        yield Unfit(cause, product.rules.weight)


def short_lived(today: WarrantDay, state: WarrantState, life: Life) -> Iterator[Unfit]:
    """Its validity must cover the last delivery day (RB art. 26 and 28)."""
    if state.last_valid_day < life.last_delivery_day:
        rules = today.product(life.contract).rules
        cause = recorded(
            "short_lived" if state.valid_until else "undated_short_lived",
            warrant=state.warrant,
            until=state.last_valid_day,
            contract=life.contract,
            last_delivery_day=life.last_delivery_day,
        )
        yield Unfit(
            cause, rules.factory_validity if state.goods.kind == "factory" else rules.warehouse_claims
        )


def unlisted_warehouse(today: WarrantDay, state: WarrantState, day: date) -> Iterator[Unfit]:
    """Checked only where the ledger has been given the product's warehouses (RB art. 22)."""
    goods = state.goods
    listed = in_force(today.reference, WarehouseAnnounced, goods.product, day)
    sites = {each.site for each in listed if day < (each.until_day or date.max)}
    if listed and goods.kind == "warehouse" and goods.site and goods.site not in sites:
        cause = recorded("unlisted_warehouse", warrant=state.warrant, site=goods.site, day=day)
        yield Unfit(cause, today.product(goods.product).rules.warehouses)


def unlisted_grade(today: WarrantDay, state: WarrantState, day: date) -> Iterator[Unfit]:
    """Checked only where the ledger has been given the product's grades (art. 14)."""
    goods = state.goods
    listed = in_force(today.reference, GradeListed, goods.product, day)
    grades = {bare_grade(each.grade) for each in listed if day < (each.until_day or date.max)}
    if listed and goods.grade and bare_grade(goods.grade) not in grades:
        cause = recorded("unlisted_grade", warrant=state.warrant, grade=goods.grade, day=day)
        yield Unfit(cause, today.product(goods.product).rules.grades)
