"""What a warrant's steps cost its owner. The delivery book turns each into a charge."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Literal, NamedTuple

from steelclear.domain.money import value_of_weight
from steelclear.domain.sentences import recorded
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.reference import StorageRateSet, storage_rate_fen
from steelclear.domain.warrant.state import WarrantState
from steelclear.rulebooks.base import Rule

WarrantChargeKind = Literal[
    "storage",
    "quality_claim",
    "site_premium",
    "late_collection",
    "uncollected",
    "late_shipment",
    "termination",
]


class Owed(NamedTuple):
    """By the owner to the warehouse or factory, or with a negative amount the other way."""

    warrant: WarrantState
    kind: WarrantChargeKind
    amount_fen: int
    detail: str
    rule: Rule


def storage(today: WarrantDay, warrant: WarrantState, until: date) -> Iterator[Owed]:
    """For the days since its owner took it, up to but not including `until`."""
    goods, since = warrant.goods, warrant.stored_since
    if goods.kind != "warehouse" or not today.reference.about(StorageRateSet, goods.product):
        return
    days = [since + timedelta(n) for n in range((until - since).days)]
    rates_fen = sum(storage_rate_fen(today.reference, goods, day) for day in days)
    yield Owed(
        warrant,
        kind="storage",
        amount_fen=value_of_weight(rates_fen, goods.weight_kg),
        detail=recorded(
            "storage", weight_kg=goods.weight_kg, daily_rates_fen=rates_fen, since=since, until=until
        ),
        rule=today.product(goods.product).rules.storage,
    )
