"""Reference data for delivery: warehouses, factories and their sites, grades, brands and tariffs."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import TypeVar

from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import Impossible, Input, ReferenceInput
from steelclear.domain.money import yuan
from steelclear.domain.warrant.state import Goods
from steelclear.messages import say

S = TypeVar("S", bound=ReferenceInput)


class ProductTable(ReferenceInput):
    subject_field = "product"

    product: str


class FactoryApproved(ProductTable):
    """A later entry restates the capacity and the guarantee, whatever was drawn on it before."""

    factory: str
    capacity_kg: int
    guarantee_fen: int
    net_assets_fen: int | None = None
    guarantor: str | None = None  # who gave the letter of guarantee
    daily_kg: int | None = None  # the most that it ships in a day

    @property
    def key(self) -> str:
        return self.factory

    def describe(self) -> str:
        return say(
            "the {product} factory {factory} from {day}",
            product=self.product,
            factory=self.factory,
            day=self.trading_day,
        )


class PickupSiteListed(ProductTable):
    factory: str
    site: str
    premium_fen: int = 0
    minimum_kg: int = 0
    notice_days: int = 0
    base: bool | None = None  # the exchange sets a base site's premium, and the factory any other's

    @property
    def key(self) -> str:
        return repr((self.factory, self.site))

    def describe(self) -> str:
        return say(
            "the pick-up site {site} of {factory} from {day}",
            site=self.site,
            factory=self.factory,
            day=self.trading_day,
        )


class IssueApplied(ProductTable):
    """A factory's application to issue warrants, for goods that match everything it names."""

    ref: str
    factory: str
    warrants: int
    account: str | None = None
    member: str | None = None
    brand: str | None = None
    grade: str | None = None
    specification: str | None = None

    @property
    def named(self) -> tuple[str | None, ...]:
        return self.account, self.brand, self.grade, self.specification

    @property
    def key(self) -> str:
        return repr((self.factory, self.ref))

    def describe(self) -> str:
        return say(
            "the application {ref} of {factory} from {day}",
            ref=self.ref,
            factory=self.factory,
            day=self.trading_day,
        )


class WarehouseAnnounced(ProductTable):
    site: str
    until_day: date | None = None

    @property
    def key(self) -> str:
        return self.site

    def describe(self) -> str:
        return say(
            "the {product} warehouse {site} from {day}",
            product=self.product,
            site=self.site,
            day=self.trading_day,
        )


class GradeListed(ProductTable):
    grade: str
    until_day: date | None = None

    @property
    def key(self) -> str:
        return self.grade

    def describe(self) -> str:
        return say(
            "the {product} grade {grade} from {day}",
            product=self.product,
            grade=self.grade,
            day=self.trading_day,
        )


class BrandRegistered(ProductTable):
    producer: str
    brand: str
    until_day: date | None = None

    @property
    def key(self) -> str:
        return repr((self.producer, self.brand))

    def describe(self) -> str:
        return say(
            "the {product} brand {brand} of {producer} from {day}",
            product=self.product,
            brand=self.brand,
            producer=self.producer,
            day=self.trading_day,
        )


class PremiumSet(ProductTable):
    """For goods that match everything it names. A discount is negative."""

    premium_fen: int
    site: str | None = None
    brand: str | None = None
    grade: str | None = None
    specification: str | None = None

    @property
    def named(self) -> tuple[str | None, ...]:
        return self.site, self.brand, self.grade, self.specification

    @property
    def key(self) -> str:
        return repr(self.named)

    def describe(self) -> str:
        named = " ".join(filter(None, (self.product, *self.named)))
        return say("the premium for {named} from {day}", named=named, day=self.trading_day)


class StorageRateSet(ProductTable):
    site: str = ""  # empty means every warehouse
    rate_fen: int  # a tonne a day

    @property
    def key(self) -> str:
        return self.site

    def describe(self) -> str:
        if self.site:
            return say(
                "the {product} storage rate at {site} from {day}",
                product=self.product,
                site=self.site,
                day=self.trading_day,
            )
        return say(
            "the {product} storage rate at all warehouses from {day}",
            product=self.product,
            day=self.trading_day,
        )


def in_force(reference: Reference, kind: type[S], product: str, day: date) -> Collection[S]:
    return {each.key: each for each in reference.about(kind, product) if each.trading_day <= day}.values()


def factory_of(reference: Reference, product: str, name: str | None, day: date) -> FactoryApproved | None:
    factories = in_force(reference, FactoryApproved, product, day)
    return next((each for each in factories if each.factory == name), None)


def pickup_sites(reference: Reference, goods: Goods, day: date) -> dict[str, PickupSiteListed]:
    listed = in_force(reference, PickupSiteListed, goods.product, day)
    return {each.site: each for each in listed if each.factory == goods.site}


def premium_fen(reference: Reference, goods: Goods, day: date) -> int:
    """The warrant's own premium, or else the sum of the table's rows that fit it."""
    if goods.premium_fen is not None:
        return goods.premium_fen
    own = goods.site, goods.brand, goods.grade, goods.specification
    return sum(
        row.premium_fen
        for row in in_force(reference, PremiumSet, goods.product, day)
        if all(named in (None, has) for named, has in zip(row.named, own, strict=True))
    )


def storage_rate_fen(reference: Reference, goods: Goods, day: date) -> int:
    rates = {each.site: each.rate_fen for each in in_force(reference, StorageRateSet, goods.product, day)}
    return rates.get(goods.site or "", rates.get("", 0))


def reference_faults(reference: Reference, event: Input) -> Iterator[Impossible]:
    """What cannot be true in a new reference entry of this business, such as a factory or a tariff."""
    if not isinstance(event, ProductTable):
        return
    rules = reference.rules(event.product, event.trading_day) if event.product in reference.products else None
    if rules is None or rules.delivery is None:
        yield Impossible(
            event.source, event.line, say("{product} is not a product with warrants", product=event.product)
        )
    elif isinstance(event, FactoryApproved) and (rule := rules.delivery.guarantor) and not event.guarantor:
        assets = None if event.net_assets_fen is None else yuan(event.net_assets_fen)
        if assets is not None and assets < rule.net_assets_below:
            cause = say(
                "{factory} has net assets of {assets:,}; below {net_assets_below:,} a factory "
                "needs a letter of guarantee, so name its guarantor ({rule})",
                factory=event.factory,
                assets=assets,
                net_assets_below=rule.net_assets_below,
                rule=rules.cite(rule),
            )
            yield Impossible(event.source, event.line, cause, row=event, stands=True)
