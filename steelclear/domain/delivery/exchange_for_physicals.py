"""Exchange for physicals: older lots close at the previous settlement, and goods pass as agreed."""

from collections import Counter
from dataclasses import replace

from steelclear.domain.account.day import AccountDay
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_fee
from steelclear.domain.delivery.claims import after_exchange
from steelclear.domain.delivery.events import LotsExchanged
from steelclear.domain.delivery.inputs import LotsExchangeRecorded, delivery_name
from steelclear.domain.delivery.outcomes import enact
from steelclear.domain.delivery.parties import known_or_new
from steelclear.domain.delivery.settlement import pay_for, with_payments
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.warrant.events import WarrantExchanged
from steelclear.domain.warrant.inputs import ExchangeRecorded, Objection
from steelclear.domain.words import PURPOSES, Direction, PositionKey
from steelclear.messages import say, term


def exchange_warrant(book: DeliveryBook, told: ExchangeRecorded) -> None:
    warrant, issued = (
        known_or_new(book, told, told.contract) if told.account else (book.warrant(told.warrant), [])
    )
    warrant.require_as_told(told, owner=False, weight=True)
    warrant.require_product_of(told.contract)
    warrant.require_sellable(book, "exchanged")
    if told.account == warrant.state.account:
        cause = say(
            "an exchange names its buyer, who cannot be the owner of warrant {warrant}", warrant=warrant.id
        )
        raise Objection(cause)
    sides: dict[Direction, str | None] = {"short": warrant.state.account, "long": told.account}
    weight_kg, product = warrant.state.goods.weight_kg, book.product(warrant.product)
    held = [(account, side) for side, account in sides.items() if account]
    for account, side in held:
        _require_lots(book, account, told.contract, side, product.unit_lots)
    enact(book, issued)
    for account, side in held:
        party = _closed(book, account, told.contract, side, product.unit_lots)
        party = with_payments(book, party, [pay_for(book, party, warrant, told.price_fen)])
        book.record(LotsExchanged(trading_day=book.day, state=party))
        charge_fee(book, party, weight_kg)
    claims = after_exchange(book, told.contract, book.day)
    enact(book, warrant.hand_over(book, WarrantExchanged, "delivered", told.account, claims))


def exchange_lots(book: DeliveryBook, told: LotsExchangeRecorded) -> None:
    _require_lots(book, told.account, told.contract, told.side, told.lots)
    party = _closed(book, told.account, told.contract, told.side, told.lots)
    party = replace(party, delivered=book.day, delivered_lots=party.delivered_lots + told.lots)
    book.record(LotsExchanged(trading_day=book.day, state=party))


def _require_lots(book: DeliveryBook, account: str, contract: str, side: Direction, lots: int) -> None:
    product, life = book.product(contract), book.life(contract)
    rule = product.rules.exchange
    if not life.listed <= book.day <= (last := life.day_of(rule.until)):
        cause = say(
            "{contract} can be exchanged for physicals from {listed} to {last}",
            contract=contract,
            listed=life.listed,
            last=last,
        )
        objection = product.objection(cause, rule)
        # A closure that is still to come cannot undo an exchange.
        if not life.listed <= book.day <= book.life_so_far(contract).day_of(rule.until):
            raise objection
        book.object_to(objection)
    if book.register[account].type == "person":
        cause = say("{account} is a natural person, and cannot deliver", account=account)
        raise product.objection(cause, product.rules.undeliverable)
    older = _older_lots(book, account)
    if (held := sum(older[PositionKey(contract, side, purpose)] for purpose in PURPOSES)) < lots:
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


def _closed(book: DeliveryBook, account: str, contract: str, side: Direction, lots: int) -> DeliveryState:
    """Close the lots, general ones first, and give the day's exchange with them added."""
    exchanged, older, wanted = book.effects[account].exchanged, _older_lots(book, account), lots
    for key in (PositionKey(contract, side, purpose) for purpose in PURPOSES):
        if taken := min(older[key], wanted):
            exchanged[key] = exchanged.get(key, 0) + taken
            wanted -= taken
    name = f"{book.day}/{delivery_name(contract, side, account)}"
    party = book.deliveries.get(name) or DeliveryState(
        delivery=name, account=account, contract=contract, side=side, method="exchange", lots=0
    )
    return replace(party, lots=party.lots + lots)


def _older_lots(book: DeliveryBook, account: str) -> Counter[PositionKey]:
    """Less those already exchanged today."""
    older = book.inputs.get(account, AccountDay()).older_lots(book.before.get(account))
    older.subtract(book.effects[account].exchanged)
    return older
