"""Warrants, deliveries, charges and deadlines."""

from collections.abc import Callable, Iterable
from typing import Any

from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Event
from steelclear.domain.warrant.events import Step, WarrantEvent
from steelclear.domain.warrant.state import WarrantState
from steelclear.projections.deadlines import Deadlines
from steelclear.projections.projection import (
    COUNT,
    DAY,
    FLAG,
    MONEY,
    PRICE,
    TEXT,
    WEIGHT,
    Projection,
    Projector,
    Stored,
    stored_day,
)
from steelclear.projections.sentences import (
    ARTICLE,
    NO_PRODUCTION_DATE,
    NO_WEIGHT,
    PLAIN_NOTES,
    SENTENCE,
    stored_sentence,
)
from steelclear.projections.view import Listing, View, account_in, contract_in


def _at_the_close(steps: type[Step], row: Callable[[Any], Stored]) -> dict[type[Event], Projector]:
    """Only a subject's last step of a day gives a row."""

    def project(event: Any) -> Iterable[Stored]:
        return [row(event.state)] if event.last else []

    return dict.fromkeys(steps.__subclasses__(), project)


def _warrant(state: WarrantState) -> Stored:
    goods, pickup, claims, dispute = state.goods, state.pickup, state.claims, state.dispute
    notes = [] if goods.weight_given else [NO_WEIGHT]
    notes += [] if state.valid_until else [NO_PRODUCTION_DATE]
    return (
        *(state.account, goods.product, state.status, goods.weight_kg, stored_day(state.valid_until)),
        *(goods.kind, goods.site, state.contract or (claims.contract if claims else None), goods.premium_fen),
        *(
            stored_day(state.issued),
            stored_day(goods.produced),
            goods.brand,
            goods.grade,
            goods.specification,
        ),
        *((stored_day(pickup.day), pickup.moved_kg) if pickup else (None, None)),
        dispute.status if dispute else None,
        "; ".join(notes) or None,
    )


WARRANTS = Projection(
    "warrants",
    {
        **{"account": TEXT, "product": TEXT, "status": TEXT, "weight": WEIGHT, "valid_until": DAY},
        **{"kind": TEXT, "site": TEXT, "contract": TEXT, "premium": PRICE},
        **{"issued": DAY, "produced": DAY, "brand": TEXT, "grade": TEXT, "specification": TEXT},
        **{"pickup_day": DAY, "picked_up": WEIGHT, "dispute": TEXT, "note": PLAIN_NOTES},
    },
    _at_the_close(WarrantEvent, _warrant),
    lasting=True,
    indexed=["account"],
)


def _delivery(state: DeliveryState) -> Stored:
    return (
        *(state.account, state.contract, state.side, state.lots, state.weight_kg, state.amount_fen),
        *(state.status, state.price_fen, stored_day(state.delivered)),
        *(state.delivered_lots, state.defaulted_lots, state.closed_lots, state.open_lots),
        *(state.invoice, " ".join(state.warrants) or None),
    )


DELIVERIES = Projection(
    "deliveries",
    {
        **{"account": TEXT, "contract": TEXT, "side": TEXT, "lots": COUNT, "weight": WEIGHT, "amount": MONEY},
        **{"status": TEXT, "delivery_price": PRICE, "delivered": DAY},
        **dict.fromkeys(("delivered_lots", "defaulted_lots", "closed_lots", "open_lots"), COUNT),
        **{"invoice": TEXT, "warrants": TEXT},
    },
    _at_the_close(DeliveryEvent, _delivery),
    lasting=True,
    indexed=["account"],
)


def _charge(state: ChargeState) -> Stored:
    sides = state.account, state.counterparty
    payer, payee = sides if state.amount_fen >= 0 else sides[::-1]
    return (
        *(
            state.account,
            state.kind,
            payer,
            payee,
            abs(state.amount_fen),
            state.status,
            state.outstanding_fen,
        ),
        *(state.guaranteed_fen, state.advanced_fen, int(state.agreed), stored_day(state.arose)),
        *(state.contract, state.warrant, stored_sentence(state.detail), stored_sentence(state.rule)),
    )


CHARGES = Projection(
    "charges",
    {
        **dict.fromkeys(("account", "kind", "payer", "payee"), TEXT),
        **{"amount": MONEY, "status": TEXT, "outstanding": MONEY},
        **{"from_guarantee": MONEY, "from_exchange": MONEY, "agreed": FLAG, "arose": DAY},
        **{"contract": TEXT, "warrant": TEXT, "detail": SENTENCE, "rule": ARTICLE},
    },
    _at_the_close(ChargeEvent, _charge),
    lasting=True,
    indexed=["account"],
)


PROJECTIONS: tuple[Projection, ...] = (WARRANTS, DELIVERIES, CHARGES)
VIEWS: dict[str, View] = {
    "warrants": Listing(WARRANTS, "warrant", account_in("account"), contract_in("contract")),
    "deliveries": Listing(
        DELIVERIES,
        None,
        account_in("account"),
        contract_in("contract"),
        order=("account", "contract", "side", "stream"),
    ),
    "charges": Listing(
        CHARGES, "charge", account_in("account"), contract_in("contract"), order=("arose", "stream")
    ),
    "deadlines": Deadlines(),
}
