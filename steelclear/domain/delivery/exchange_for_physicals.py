"""Exchange for physicals: older lots close at the previous settlement, and goods pass as agreed."""

from collections import Counter
from dataclasses import replace

from steelclear.domain.account.fills import Direction
from steelclear.domain.account.lots import PositionKey
from steelclear.domain.account.market import PURPOSES
from steelclear.domain.delivery.book import Business
from steelclear.domain.delivery.charges import charge_fee
from steelclear.domain.delivery.settlement import paid_for
from steelclear.domain.warrant.events import LotsExchanged, WarrantExchanged
from steelclear.domain.warrant.inputs import ExchangeRecorded, LotsExchangeRecorded, Objection, delivery_name
from steelclear.domain.warrant.periods import end_of
from steelclear.domain.warrant.state import ClaimWindow, DeliveryState
from steelclear.domain.warrant.warrant import Warrant


def exchange_warrant(business: Business, told: ExchangeRecorded) -> None:
    if told.warrant not in business.warrants and told.account:
        Warrant.issue(business, told, None, told.contract)
    warrant = Warrant(business, told.warrant)
    warrant.require_as_told(told, owner=False, weight=True)
    warrant.require_product_of(told.contract)
    warrant.require_sellable("exchanged")
    if told.account == warrant.state.account:
        raise Objection(f"an exchange names its buyer, who cannot be the owner of warrant {warrant.name}")
    sides: dict[Direction, str | None] = {"short": warrant.state.account, "long": told.account}
    weight_kg = warrant.state.goods.weight_kg
    for side, account in sides.items():
        if account:
            party = _closed(business, account, told.contract, side, warrant.product.unit_lots)
            party = paid_for(business, party, warrant, told.price_fen)
            business.record(LotsExchanged(trading_day=business.day, state=party))
            charge_fee(business, party, weight_kg)
    period = warrant.rules.exchange_claims
    claims = ClaimWindow(
        until=end_of(period, business.day, business.calendar),
        rule=warrant.product.cite(period),
        delivered=business.day,
        contract=told.contract,
    )
    warrant.hand_over(WarrantExchanged, "delivered", told.account, claims)


def exchange_lots(business: Business, told: LotsExchangeRecorded) -> None:
    party = _closed(business, told.account, told.contract, told.side, told.lots)
    party = replace(party, delivered=business.day, delivered_lots=party.delivered_lots + told.lots)
    business.record(LotsExchanged(trading_day=business.day, state=party))


def _closed(business: Business, account: str, contract: str, side: Direction, lots: int) -> DeliveryState:
    """Close the lots, general ones first, and give the day's exchange with them added."""
    product, life = business.product(contract), business.life(contract)
    rule = product.rules.exchange
    if not life.listed <= business.day <= (last := life.day_of(rule.until)):
        raise product.objection(
            f"{contract} can be exchanged for physicals from {life.listed} to {last}", rule
        )
    if business.register[account].type == "person":
        raise product.objection(
            f"{account} is a natural person, and cannot deliver", product.rules.undeliverable
        )
    exchanged, older = business.effects[account].exchanged, _older_lots(business, account)
    older.subtract(exchanged)
    keys: list[PositionKey] = [(contract, side, purpose) for purpose in PURPOSES]
    if (held := sum(older[key] for key in keys)) < lots:
        cause = (
            f"{account} has {held} older {side} lots of {contract} on {business.day}, not the {lots} needed"
        )
        raise product.objection(cause, rule, may_be_early=True)
    wanted = lots
    for key in keys:
        if taken := min(older[key], wanted):
            exchanged[key] = exchanged.get(key, 0) + taken
            wanted -= taken
    name = f"{business.day}/{delivery_name(contract, side, account)}"
    party = business.deliveries.get(name) or DeliveryState(
        delivery=name, account=account, contract=contract, side=side, method="exchange", lots=0
    )
    return replace(party, lots=party.lots + lots)


def _older_lots(business: Business, account: str) -> Counter[PositionKey]:
    before, today = business.before.get(account), business.inputs.get(account)
    older = Counter[PositionKey]({each[:3]: each.lots for each in before.positions} if before else {})
    for lot in today.brought.lots if today and today.brought else ():
        older[lot[:3]] += lot.lots
    return older
