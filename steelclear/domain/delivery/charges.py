"""Charges: those booked through the journal, and those that an owner and a factory settle directly."""

from dataclasses import replace
from datetime import timedelta

from steelclear.domain.account.account import CLEARING_HOUSE, FEE_INCOME
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.book import Business
from steelclear.domain.money import to_fen, tonnes, value_of_weight, yuan
from steelclear.domain.warrant.events import ChargeAgreed, ChargeEnforced, ChargePaid, ChargeRaised
from steelclear.domain.warrant.inputs import ChargeStepRecorded, Objection
from steelclear.domain.warrant.reference import StorageRateSet, factory_of, storage_rate_fen
from steelclear.domain.warrant.state import ChargeKind, ChargeState, DeliveryState, WarrantState
from steelclear.rulebooks.base import Rule

FINES, WAREHOUSES = "exchange_fines", "warehouses"
GUARANTEES, ADVANCES = "factory_guarantees", "exchange_advances"
_BOOKS: dict[ChargeKind, str] = {
    "delivery_fee": FEE_INCOME,
    "undeliverable_fine": FINES,
    "default_fine": FINES,
    "late_invoice": FINES,
}
_GUARANTEED = ("late_shipment", "termination")


def charge_delivery(
    business: Business, delivery: DeliveryState, kind: ChargeKind, amount_fen: int, detail: str, rule: Rule
) -> None:
    charge = ChargeState(
        charge=f"{delivery.delivery}/{kind}",
        account=delivery.account,
        kind=kind,
        counterparty=_BOOKS.get(kind, CLEARING_HOUSE),
        arose=business.day,
        amount_fen=amount_fen,
        product=product_of(delivery.contract),
        contract=delivery.contract,
        detail=detail,
        rule=business.product(delivery.contract).cite(rule),
    )
    _raise(business, charge)


def charge_fee(business: Business, delivery: DeliveryState, weight_kg: int) -> None:
    rule = business.product(delivery.contract).rules.fee
    if business.day.year not in rule.waived_in:
        fee_fen = value_of_weight(to_fen(rule.per_tonne), weight_kg)
        charge_delivery(
            business, delivery, "delivery_fee", fee_fen, f"{rule.per_tonne} × {tonnes(weight_kg)} t", rule
        )


def charge_pickup(
    business: Business, warrant: WarrantState, kind: ChargeKind, amount_fen: int, detail: str, rule: Rule
) -> None:
    """Between the owner and the factory."""
    charge = _of_warrant(business, warrant, kind, amount_fen, detail, rule)
    _raise(business, replace(charge, counterparty=warrant.goods.site or "factory", direct=True))


def charge_storage(business: Business, warrant: WarrantState) -> None:
    """For the days since its owner took it, up to but not including today."""
    goods, since = warrant.goods, warrant.stored_since
    if goods.kind != "warehouse" or not business.reference.about(StorageRateSet, goods.product):
        return
    days = [since + timedelta(n) for n in range((business.day - since).days)]
    rates_fen = sum(storage_rate_fen(business.reference, goods, day) for day in days)
    detail = (
        f"{tonnes(goods.weight_kg)} t × {yuan(rates_fen)}, the daily rates from {since} until {business.day}"
    )
    rule = business.product(goods.product).rules.storage
    charge = _of_warrant(
        business, warrant, "storage", value_of_weight(rates_fen, goods.weight_kg), detail, rule
    )
    _raise(business, replace(charge, charge=f"{charge.charge}/{since}"))


def _of_warrant(
    business: Business, warrant: WarrantState, kind: ChargeKind, amount_fen: int, detail: str, rule: Rule
) -> ChargeState:
    return ChargeState(
        charge=f"{warrant.warrant}/{kind}",
        account=warrant.account or "",
        kind=kind,
        counterparty=WAREHOUSES,
        arose=business.day,
        amount_fen=amount_fen,
        product=warrant.goods.product,
        warrant=warrant.warrant,
        detail=detail,
        rule=business.product(warrant.goods.product).cite(rule),
    )


def _raise(business: Business, charge: ChargeState) -> None:
    """A second charge of one name adds to the first."""
    if not (charge.amount_fen and charge.account):
        return
    if not charge.direct:
        business.post(charge.account, charge.kind, charge.counterparty, -charge.amount_fen, charge.charge)
    if earlier := business.charges.get(charge.charge):
        total_fen, detail = earlier.amount_fen + charge.amount_fen, f"{earlier.detail}; {charge.detail}"
        charge = replace(earlier, amount_fen=total_fen, detail=detail)
    business.record(ChargeRaised(trading_day=business.day, state=charge))


def settle_charge(business: Business, told: ChargeStepRecorded) -> None:
    """No amount is refused, since what is owed can rest on a price. Too much shows as overpaid."""
    charge, day = business.charges.get(told.charge), business.day
    if charge is None:
        raise Objection(f"there is no charge {told.charge} on {day}; `show charges` names them", True)
    if not charge.direct:
        raise Objection(f"charge {told.charge} was booked through the journal, and nothing of it is due")
    if told.action == "enforce":
        _enforce(business, charge)
    elif told.action == "pay":
        paid_fen = max(charge.outstanding_fen, 0) if told.amount_fen is None else told.amount_fen
        business.record(
            ChargePaid(trading_day=day, state=replace(charge, paid_fen=charge.paid_fen + paid_fen))
        )
    else:
        product, agreed_fen = business.product(charge.product), told.amount_fen or 0
        if not (charge.amount_fen or agreed_fen == 0):
            raise Objection(f"charge {told.charge} was waived; correct that row instead")
        detail = f"{charge.detail}; agreed at {yuan(agreed_fen):,} ({product.cite(product.rules.agreement)})"
        signed_fen = agreed_fen if charge.amount_fen > 0 else -agreed_fen
        agreed = replace(charge, amount_fen=signed_fen, detail=detail, agreed=True)
        business.record(ChargeAgreed(trading_day=day, state=agreed))


def _enforce(business: Business, charge: ChargeState) -> None:
    """What a factory has not paid falls to its guarantee, and then to the exchange."""
    product = business.product(charge.product)
    if charge.kind not in _GUARANTEED:
        rule = product.rules.owner_recourse if charge.amount_fen > 0 else product.rules.recourse
        cause = f"only a factory's compensation for late or missing goods is guaranteed, not {charge.charge}"
        raise product.objection(cause, rule)
    owed_fen = max(charge.outstanding_fen, 0)
    drawn_fen = min(owed_fen, _guarantee_left(business, charge))
    business.post(charge.account, charge.kind, GUARANTEES, drawn_fen, charge.charge)
    business.post(charge.account, charge.kind, ADVANCES, owed_fen - drawn_fen, charge.charge)
    met = replace(
        charge,
        draws=(*charge.draws, (business.day, drawn_fen)),
        advanced_fen=charge.advanced_fen + owed_fen - drawn_fen,
    )
    business.record(ChargeEnforced(trading_day=business.day, state=met))


def _guarantee_left(business: Business, charge: ChargeState) -> int:
    factory = factory_of(business.reference, charge.product, charge.counterparty, business.day)
    if factory is None:
        cause = f"the guarantee of {charge.counterparty} is unknown; import it in a factories table"
        raise Objection(cause, may_be_early=True)
    drawn_fen = sum(
        fen
        for each in business.charges.values()
        if (each.product, each.counterparty) == (charge.product, charge.counterparty)
        for day, fen in each.draws
        if day >= factory.trading_day
    )
    return factory.guarantee_fen - drawn_fen
