"""Charges that an owner and a factory settle directly: payment, agreement and recourse (RB art. 36 to 38)."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from datetime import date

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import owners_charge
from steelclear.domain.delivery.events import AgreementFiled, ChargeAgreed, ChargeEnforced, ChargePaid
from steelclear.domain.delivery.inputs import ChargeStepRecorded
from steelclear.domain.delivery.state import ChargeState
from steelclear.domain.sentences import clauses, recorded
from steelclear.domain.warrant import plan
from steelclear.domain.warrant.charges import Owed, WarrantChargeKind
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.reference import factory_of
from steelclear.domain.warrant.state import WarrantState
from steelclear.domain.warrant.states import Tally
from steelclear.messages import say

GUARANTEES, ADVANCES, REPAYMENTS = "factory_guarantees", "exchange_advances", "factory_repayments"
_GUARANTEED: tuple[WarrantChargeKind, ...] = ("late_shipment", "termination")
_DELAYS: tuple[WarrantChargeKind, ...] = ("late_collection", "uncollected", *_GUARANTEED)


def settle_charge(book: DeliveryBook, told: ChargeStepRecorded) -> None:
    """No amount is refused, since what is owed can rest on a price. Too much shows as overpaid."""
    charge = book.charges.get(told.charge)
    if charge is None and told.action == "agree" and (charge := _agreed_outright(book, told)):
        book.record(ChargeAgreed(trading_day=book.day, state=charge))
        return
    if charge is None:
        cause = say(
            "there is no charge {charge} on {day}; `show charges` names them",
            charge=told.charge,
            day=book.day,
        )
        raise Objection(cause, may_be_early=True)
    if not charge.direct:
        cause = say(
            "charge {charge} was booked through the journal, and nothing of it is due", charge=told.charge
        )
        raise Objection(cause)
    if told.action == "enforce":
        _enforce(book, charge)
    elif told.action == "pay":
        _pay(book, charge, told.amount_fen)
    elif told.action == "file":
        _file(book, charge)
    else:
        _agree(book, charge, told.amount_fen or 0)


def _agreement(book: DeliveryBook, code: str, agreed_fen: int) -> str:
    product = book.product(code)
    return recorded("agreed", amount_fen=agreed_fen, rule=product.cite(product.rules.agreement))


def _agree(book: DeliveryBook, charge: ChargeState, agreed_fen: int) -> None:
    if not (charge.amount_fen or agreed_fen == 0):
        raise Objection(say("charge {charge} was waived; correct that row instead", charge=charge.charge))
    detail = clauses([charge.detail, _agreement(book, charge.product, agreed_fen)])
    signed_fen = agreed_fen if charge.amount_fen > 0 else -agreed_fen
    agreed = replace(charge, amount_fen=signed_fen, detail=detail, agreed=True, filed=None)
    book.record(ChargeAgreed(trading_day=book.day, state=agreed))


def _agreed_outright(book: DeliveryBook, told: ChargeStepRecorded) -> ChargeState | None:
    """A sum for a delay that no formula has priced, such as goods still unshipped after day 15."""
    name, _, named = told.charge.rpartition("/")
    state, kind = book.warrants.get(name), next((each for each in _DELAYS if each == named), None)
    if state is None or kind is None or not _was_delayed(book, state):
        return None
    product, agreed_fen = state.goods.product, told.amount_fen or 0
    detail, rule = _agreement(book, product, agreed_fen), book.product(product).rules.agreement
    owed = Owed(state, kind, -agreed_fen if kind in _GUARANTEED else agreed_fen, detail, rule)
    return replace(owners_charge(book, owed), agreed=True)


def _was_delayed(book: DeliveryBook, state: WarrantState) -> bool:
    pickup = state.pickup
    if pickup is None or state.status == "applied":
        return False
    if pickup.late_on or pickup.prior_kg is not None:
        return True
    if state.status == "collected" and state.claims:
        return state.claims.delivered > plan.last_shipment(pickup, state.goods.weight_kg)
    return plan.next_shipment(pickup) <= book.day


def _file(book: DeliveryBook, charge: ChargeState) -> None:
    if not charge.agreed or charge.filed:
        product = book.product(charge.product)
        cause = say("charge {charge} has no agreement that awaits filing", charge=charge.charge)
        raise product.objection(cause, product.rules.agreement, may_be_early=True)
    detail = clauses([charge.detail, recorded("filed", day=book.day)])
    book.record(AgreementFiled(trading_day=book.day, state=replace(charge, detail=detail, filed=book.day)))


def _pay(book: DeliveryBook, charge: ChargeState, amount_fen: int | None) -> None:
    """The owner is paid first, and then the exchange gets back what it advanced."""
    owed_fen = max(charge.outstanding_fen, 0)
    paid_fen = owed_fen + charge.advanced_fen if amount_fen is None else amount_fen
    paid = replace(charge, paid_fen=charge.paid_fen + paid_fen)
    if repaid_fen := min(max(paid_fen - owed_fen, 0), charge.advanced_fen):
        # Every entry of the journal has an account on one side, so the money passes through the owner's.
        book.post(charge.account, charge.kind, REPAYMENTS, repaid_fen, charge.charge)
        book.post(charge.account, charge.kind, ADVANCES, -repaid_fen, charge.charge)
        detail = clauses([charge.detail, recorded("advance_repaid", amount_fen=repaid_fen, day=book.day)])
        paid = replace(paid, advanced_fen=charge.advanced_fen - repaid_fen, detail=detail)
    book.record(ChargePaid(trading_day=book.day, state=paid))


def _enforce(book: DeliveryBook, charge: ChargeState) -> None:
    """What a factory has not paid falls to its guarantee, and then to the exchange."""
    product = book.product(charge.product)
    if charge.kind not in _GUARANTEED:
        rule = product.rules.owner_recourse if charge.amount_fen > 0 else product.rules.recourse
        cause = say(
            "only a factory's compensation for late or missing goods is guaranteed, not {charge}",
            charge=charge.charge,
        )
        raise product.objection(cause, rule)
    owed_fen = max(charge.outstanding_fen, 0)
    drawn_fen = min(owed_fen, _guarantee_left(book, charge))
    book.post(charge.account, charge.kind, GUARANTEES, drawn_fen, charge.charge)
    book.post(charge.account, charge.kind, ADVANCES, owed_fen - drawn_fen, charge.charge)
    met = replace(
        charge,
        draws=(*charge.draws, (book.day, drawn_fen)),
        advanced_fen=charge.advanced_fen + owed_fen - drawn_fen,
    )
    book.record(ChargeEnforced(trading_day=book.day, state=met))


def _guarantee_left(book: DeliveryBook, charge: ChargeState) -> int:
    factory = factory_of(book.reference, charge.product, charge.counterparty, book.day)
    if factory is None:
        cause = say(
            "the guarantee of {counterparty} is unknown; import it in a factories table",
            counterparty=charge.counterparty,
        )
        raise Objection(cause, may_be_early=True)
    draws = book.charges.sums(_DRAWS)[charge.product, charge.counterparty]
    return factory.guarantee_fen - sum(fen for day, fen in draws.items() if day >= factory.trading_day)


def _draws(charge: ChargeState) -> Iterator[tuple[Hashable, date, int]]:
    return (((charge.product, charge.counterparty), day, fen) for day, fen in charge.draws)


_DRAWS = Tally(_draws, finished=lambda name, _: name.endswith(_GUARANTEED))
