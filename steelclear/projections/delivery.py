"""Warrants, deliveries and charges."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Event
from steelclear.domain.sentences import clauses, codes_in, recorded
from steelclear.domain.warrant.events import Step, WarrantEvent
from steelclear.domain.warrant.state import WarrantState
from steelclear.messages import joined, say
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
    NOTES,
    SENTENCE,
    stored_sentence,
)
from steelclear.projections.view import Listing, Query, View, account_in
from steelclear.store.book import Book
from steelclear.table import Table


def _at_the_close(steps: type[Step], row: Callable[[Any], Stored]) -> dict[type[Event], Projector]:
    """Only a subject's last step of a day gives a row."""

    def project(event: Any) -> Iterable[Stored]:
        return [row(event.state)] if event.last else []

    return dict.fromkeys(steps.__subclasses__(), project)


def _warrant(state: WarrantState) -> Stored:
    goods, pickup, claims, dispute = state.goods, state.pickup, state.claims, state.dispute
    return (
        *(state.account, goods.product, state.status, goods.weight_kg, stored_day(state.valid_until)),
        *(goods.kind, goods.site, state.contract or (claims.contract if claims else None), goods.premium_fen),
        *(stored_day(state.issued), stored_day(goods.produced)),
        *(goods.brand, goods.grade, goods.specification),
        *((stored_day(pickup.day), pickup.moved_kg) if pickup else (None, None)),
        dispute.status if dispute else None,
        _notes(state),
    )


def _notes(state: WarrantState) -> str | None:
    """Rows of format 1 have only the first two, as plain text."""
    plain = [] if state.goods.weight_given else [NO_WEIGHT]
    plain += [] if state.valid_until else [NO_PRODUCTION_DATE]
    coded = list(_coded_notes(state))
    return stored_sentence(clauses([*plain, *coded])) if coded else "; ".join(plain) or None


def _coded_notes(state: WarrantState) -> Iterator[str]:
    pickup = state.pickup
    if state.expires_by:
        yield recorded("expires_by", day=state.expires_by)
    if checks := (*state.unchecked, *(pickup.unchecked if pickup else ())):
        yield recorded("unchecked", checks=checks)
    if pickup and pickup.base_site is not None:
        yield recorded("base_site" if pickup.base_site else "other_site")
    if pickup and pickup.filed:
        yield recorded("queue_filed", day=pickup.filed)
    elif pickup and pickup.queued:
        yield recorded("queued")


WARRANTS = Projection(
    "warrants",
    {
        **{"account": TEXT, "product": TEXT, "status": TEXT, "weight": WEIGHT, "valid_until": DAY},
        **{"kind": TEXT, "site": TEXT, "contract": TEXT, "premium": PRICE},
        **{"issued": DAY, "produced": DAY, "brand": TEXT, "grade": TEXT, "specification": TEXT},
        **{"pickup_day": DAY, "picked_up": WEIGHT, "dispute": TEXT, "note": NOTES},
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
        *(state.account, state.kind, payer, payee),
        *(abs(state.amount_fen), state.status, state.outstanding_fen),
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


class Charges(Listing):
    def page(self, book: Book, query: Query) -> Table:
        page = super().page(book, query)
        latest = {str(row["charge"]): row for row in page if row["agreed"]}
        if unfiled := [name for name, row in latest.items() if not _is_filed(str(row["detail"]))]:
            page.notes.append(
                say(
                    "no filing with the exchange is recorded for the agreement on {names}",
                    names=joined(", ", unfiled),
                )
            )
        return page


def _is_filed(detail: str) -> bool:
    return [code for code in codes_in(detail) if code in ("agreed", "filed")][-1:] == ["filed"]


PROJECTIONS: tuple[Projection, ...] = (WARRANTS, DELIVERIES, CHARGES)
VIEWS: dict[str, View] = {
    "warrants": Listing(WARRANTS, "warrant", by_account=account_in("account"), contract_column="contract"),
    "deliveries": Listing(
        DELIVERIES,
        None,
        by_account=account_in("account"),
        contract_column="contract",
        order=("account", "contract", "side", "stream"),
    ),
    "charges": Charges(
        CHARGES,
        "charge",
        by_account=account_in("account"),
        contract_column="contract",
        order=("arose", "stream"),
    ),
}
