"""Exchange for physicals: older lots close at the previous settlement, and goods pass as agreed."""

from collections import Counter
from dataclasses import replace

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_fee
from steelclear.domain.delivery.events import LotsExchanged
from steelclear.domain.delivery.inputs import LotsExchangeRecorded, delivery_name
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.delivery.settlement import paid_for
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.warrant.events import WarrantExchanged
from steelclear.domain.warrant.inputs import ExchangeRecorded, Objection
from steelclear.domain.warrant.periods import end_of
from steelclear.domain.warrant.state import ClaimWindow
from steelclear.domain.warrant.warrant import Warrant
from steelclear.domain.words import PURPOSES, Direction, PositionKey
from steelclear.messages import say, term


def exchange_warrant(book: DeliveryBook, told: ExchangeRecorded) -> None:
    if told.warrant not in book.warrants and told.account:
        enact(book, Warrant.issue(book, told, None, told.contract))
    warrant = book.warrant(told.warrant)
    warrant.require_as_told(told, owner=False, weight=True)
    warrant.require_product_of(told.contract)
    warrant.require_sellable(book, "exchanged")
    if told.account == warrant.state.account:
        raise Objection(
            say(
                "an exchange names its buyer, who cannot be the owner of warrant {warrant}",
                warrant=warrant.id,
            )
        )
    sides: dict[Direction, str | None] = {"short": warrant.state.account, "long": told.account}
    weight_kg, product = warrant.state.goods.weight_kg, book.product(warrant.product)
    for side, account in sides.items():
        if account:
            party = _closed(book, account, told.contract, side, product.unit_lots)
            party = paid_for(book, party, warrant, told.price_fen)
            book.record(LotsExchanged(trading_day=book.day, state=party))
            charge_fee(book, party, weight_kg)
    period = product.rules.exchange_claims
    claims = ClaimWindow(
        until=end_of(period, book.day, book.calendar),
        rule=product.cite(period),
        delivered=book.day,
        contract=told.contract,
    )
    enact(book, warrant.hand_over(book, WarrantExchanged, "delivered", told.account, claims))


def exchange_lots(book: DeliveryBook, told: LotsExchangeRecorded) -> None:
    party = _closed(book, told.account, told.contract, told.side, told.lots)
    party = replace(party, delivered=book.day, delivered_lots=party.delivered_lots + told.lots)
    book.record(LotsExchanged(trading_day=book.day, state=party))


def _closed(book: DeliveryBook, account: str, contract: str, side: Direction, lots: int) -> DeliveryState:
    """Close the lots, general ones first, and give the day's exchange with them added."""
    product, life = book.product(contract), book.life(contract)
    rule = product.rules.exchange
    if not life.listed <= book.day <= (last := life.day_of(rule.until)):
        raise product.objection(
            say(
                "{contract} can be exchanged for physicals from {listed} to {last}",
                contract=contract,
                listed=life.listed,
                last=last,
            ),
            rule,
        )
    if book.register[account].type == "person":
        raise product.objection(
            say("{account} is a natural person, and cannot deliver", account=account),
            product.rules.undeliverable,
        )
    exchanged, older = book.effects[account].exchanged, _older_lots(book, account)
    older.subtract(exchanged)
    keys = [PositionKey(contract, side, purpose) for purpose in PURPOSES]
    if (held := sum(older[key] for key in keys)) < lots:
        cause = say(
            "{account} has {held} older {side} lots of {contract} on {day}, not the {lots} needed",
            account=account,
            held=held,
            side=term(side, "side"),
            contract=contract,
            day=book.day,
            lots=lots,
        )
        raise product.objection(cause, rule, may_be_early=True)
    wanted = lots
    for key in keys:
        if taken := min(older[key], wanted):
            exchanged[key] = exchanged.get(key, 0) + taken
            wanted -= taken
    name = f"{book.day}/{delivery_name(contract, side, account)}"
    party = book.deliveries.get(name) or DeliveryState(
        delivery=name, account=account, contract=contract, side=side, method="exchange", lots=0
    )
    return replace(party, lots=party.lots + lots)


def _older_lots(book: DeliveryBook, account: str) -> Counter[PositionKey]:
    before, today = book.before.get(account), book.inputs.get(account)
    older = Counter[PositionKey]({each.key: each.lots for each in before.positions} if before else {})
    for lot in today.brought.lots if today and today.brought else ():
        older[lot.key] += lot.lots
    return older
