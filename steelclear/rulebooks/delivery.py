"""Rulebook sections on warrants and physical delivery."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from steelclear.rulebooks.base import Count, Milestone, Rate, Rule, Section, Yuan

Days = Annotated[int, Field(gt=0, le=3660)]


class Period(Rule):
    """A time that runs from some day, and includes its own last day."""

    lasts: Days
    counted_in: Literal["days", "working_days", "months"] = "days"


class Unit(Rule):
    tonnes: Count


class Weight(Rule):
    tolerance: Rate  # of the delivery unit
    scale_difference: Rate | None = None  # none where weight is worked out, not weighed


class Quality(Rule):
    lengths: tuple[Decimal, ...] = ()  # in metres; none means any


class Uniformity(Rule):
    production_days: Days | None = None  # consecutive, counting the first and the last


class Guarantor(Rule):
    net_assets_below: Yuan


class Application(Rule):
    notice_working_days: Days | None = None  # else the pick-up site's own
    confirm_working_days: Days
    offer_within_days: Days | None = None  # of the day that the owner asked for


class ShippedGoods(Rule):
    produced_within_days: Days  # before the pick-up day
    production_days: Days | None = None


class LateCollection(Rule):
    per_tonne_day: Yuan
    grace_days: Days


class Uncollected(Rule):
    per_tonne: Yuan
    cancels_warrant: bool


class LateShipment(Rule):
    per_tonne: Yuan


class Termination(Rule):
    refund: Annotated[Decimal, Field(gt=0, le=10)]  # times the goods' value


class WarehouseClaims(Rule):
    day_of_next_month: Annotated[int, Field(ge=1, le=28)]  # a holiday puts it off
    goods_in_store: bool


class Procedure(Rule):
    cover_from: Milestone  # when submitted warrants start to free short lots of margin


class Storage(Rule):
    seller_pays_delivery_day: bool = True


class Undeliverable(Rule):
    fine: Rate


class Default(Rule):
    penalty: Rate
    mutual_fine: Rate


class LateInvoice(Section):
    from_days: Days
    daily_rate: Rate


class Invoice(Rule):
    working_days: Days  # after the last trading day
    late: tuple[LateInvoice, ...]
    forfeit_after_days: Days
    forfeit: Rate


class Exchange(Rule):
    until: Milestone


class Fee(Rule):
    per_tonne: Yuan
    waived_in: tuple[int, ...] = ()  # years


# For rules whose articles the rulebooks stored by release 1.0.0 do not give.
_UNCITED = Rule(source="chapter 3")


class Delivery(Section):
    unit: Unit
    weight: Weight
    quality: Quality
    uniformity: Uniformity
    certificate: Rule
    grades: Rule = _UNCITED
    warehouses: Rule = _UNCITED
    stack: Rule = _UNCITED
    receipt: Period | None = None
    warehouse_validity: Period
    factory_validity: Period

    approval: Rule
    guarantor: Guarantor | None = None
    pickup_sites: Rule | None = None
    application: Application
    shipped_goods: ShippedGoods
    shipped_weight: Rule
    late_collection: LateCollection
    uncollected: Uncollected
    late_shipment: LateShipment
    termination: Termination
    recourse: Rule
    owner_recourse: Rule
    agreement: Rule

    warehouse_claims: WarehouseClaims
    factory_claims: Period
    exchange_claims: Period
    objections: Rule | None = None  # to packaging or surface, which are no default

    # The exchange's general delivery rules.
    procedure: Procedure
    warrant_use: Rule
    storage: Storage
    undeliverable: Undeliverable
    default: Default
    invoice: Invoice
    exchange: Exchange
    fee: Fee
