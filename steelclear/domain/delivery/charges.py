"""Charges: those booked through the journal, and those that an owner and a factory settle directly."""

from dataclasses import replace

from steelclear.domain.account.funds import CLEARING_HOUSE, FEE_INCOME
from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.life import product_of
from steelclear.domain.contract.rates import ZERO
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.claims import parties_to
from steelclear.domain.delivery.events import ChargeRaised
from steelclear.domain.delivery.state import ChargeKind, ChargeState, DeliveryState
from steelclear.domain.money import to_fen, value_of_weight
from steelclear.domain.sentences import clauses, recorded
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.state import WarrantState
from steelclear.rulebooks.base import Rule

FINES, WAREHOUSES = "exchange_fines", "warehouses"
_BOOKS: dict[ChargeKind, str] = {
    "delivery_fee": FEE_INCOME,
    "undeliverable_fine": FINES,
    "undeliverable_compensation": FINES,
    "default_fine": FINES,
    "late_invoice": FINES,
}


def charge_delivery(
    book: DeliveryBook,
    delivery: DeliveryState,
    kind: ChargeKind,
    amount_fen: int,
    detail: str,
    rule: Rule | NoticeIssued,
) -> None:
    cited = rule.describe() if isinstance(rule, NoticeIssued) else book.product(delivery.contract).cite(rule)
    charge = ChargeState(
        charge=f"{delivery.delivery}/{kind}",
        account=delivery.account,
        kind=kind,
        counterparty=_BOOKS.get(kind, CLEARING_HOUSE),
        arose=book.day,
        amount_fen=amount_fen,
        product=product_of(delivery.contract),
        contract=delivery.contract,
        detail=detail,
        rule=cited,
    )
    _raise(book, charge)


def charge_fee(book: DeliveryBook, delivery: DeliveryState, weight_kg: int) -> None:
    rule = book.product(delivery.contract).rules.fee
    per_tonne = ZERO if book.day.year in rule.waived_in else rule.per_tonne
    notice = book.reference.period(book.life(delivery.contract), book.day).fee_notice(
        "delivery_fee_per_tonne"
    )
    if notice and notice.delivery_fee_per_tonne is not None:
        per_tonne = notice.delivery_fee_per_tonne
    fee_fen = value_of_weight(to_fen(per_tonne), weight_kg)
    detail = recorded("by_weight", per_tonne=per_tonne, weight_kg=weight_kg)
    charge_delivery(book, delivery, "delivery_fee", fee_fen, detail, notice or rule)


def charge_owner(book: DeliveryBook, owed: Owed) -> None:
    _raise(book, owners_charge(book, owed))


def owners_charge(book: DeliveryBook, owed: Owed) -> ChargeState:
    """Storage goes through the journal. The rest is settled directly between the owner and the factory."""
    warrant, stored = owed.warrant, owed.kind == "storage"
    name = f"{warrant.warrant}/{owed.kind}"
    return ChargeState(
        charge=f"{name}/{warrant.stored_since}" if stored else name,
        account=warrant.account or "",
        kind=owed.kind,
        counterparty=WAREHOUSES if stored else warrant.goods.site or "factory",
        direct=not stored,
        arose=book.day,
        amount_fen=owed.amount_fen,
        product=warrant.goods.product,
        warrant=warrant.warrant,
        detail=owed.detail,
        rule=book.product(warrant.goods.product).cite(owed.rule),
    )


def charge_award(book: DeliveryBook, disputed: WarrantState, amount_fen: int) -> None:
    """The seller pays the buyer through the clearing house. A factory pays the owner itself."""
    window, dispute = disputed.claims, disputed.dispute
    if window is None or dispute is None or dispute.status != "open":
        return
    rules = book.product(disputed.goods.product).rules
    detail = recorded("claim", ground=dispute.ground, warrant=disputed.warrant)
    if window.contract is None:
        charge_owner(book, Owed(disputed, "quality_claim", -amount_fen, detail, rules.factory_claims))
        return
    for party in parties_to(book.deliveries, disputed.warrant):
        if party.delivered == window.delivered:
            rule = rules.exchange_claims if party.method == "exchange" else rules.warehouse_claims
            paid_fen = amount_fen if party.side == "short" else -amount_fen
            charge_delivery(book, party, "quality_claim", paid_fen, detail, rule)


def _raise(book: DeliveryBook, charge: ChargeState) -> None:
    """A second charge of one name adds to the first."""
    if not (charge.amount_fen and charge.account):
        return
    if not charge.direct:
        book.post(charge.account, charge.kind, charge.counterparty, -charge.amount_fen, charge.charge)
    if earlier := book.charges.get(charge.charge):
        detail = charge.detail
        if charge.direct:
            detail = clauses([earlier.detail, detail])
        else:
            # An exchange for physicals adds to its fee once for each warrant.
            book.clauses.setdefault(charge.charge, [earlier.detail]).append(detail)
        charge = replace(earlier, amount_fen=earlier.amount_fen + charge.amount_fen, detail=detail)
    book.record(ChargeRaised(trading_day=book.day, state=charge))


def join_clauses(book: DeliveryBook) -> None:
    """A charge's last step of the day gives all its reasons."""
    for name, parts in book.clauses.items():
        whole = replace(book.charges[name], detail=clauses(parts))
        book.steps[ChargeRaised.aggregate, name][-1] = ChargeRaised(trading_day=book.day, state=whole)
