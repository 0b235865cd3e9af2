"""A delivery and a charge, each as it stands after a step. Neither names more than one account."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from steelclear.domain.sentences import Sentence
from steelclear.domain.warrant.charges import WarrantChargeKind
from steelclear.domain.words import Direction

ChargeKind = (
    WarrantChargeKind
    | Literal[
        "delivery_fee",
        "undeliverable_fine",
        "undeliverable_compensation",
        "default_penalty",
        "default_compensation",
        "default_fine",
        "late_invoice",
    ]
)


@dataclass(frozen=True, kw_only=True)
class Payment:
    """For one warrant."""

    warrant: str
    weight_kg: int
    price_fen: int
    premium_fen: int = 0
    amount_fen: int


@dataclass(frozen=True, kw_only=True)
class DeliveryState:
    """One account's side of one contract's delivery, or of one day's exchange for physicals."""

    delivery: str
    account: str
    contract: str
    side: Direction
    method: Literal["expiry", "exchange"] = "expiry"
    lots: int
    price_fen: int | None = None
    held_since: date | None = None  # of its oldest lot, if that is known
    due: bool = False  # until the last delivery day's business is done
    wish: str | None = None
    allocated: tuple[str, ...] = ()  # warrants that the exchange has given to a buyer
    cleared_outside: bool = False  # whether its other side is known to be outside the ledger
    payments: tuple[Payment, ...] = ()
    delivered: date | None = None
    delivered_lots: int = 0
    defaulted_lots: int = 0
    closed_lots: int = 0  # without delivery, and without a default of its own
    invoice: Literal["given", "forfeited"] | None = None

    @property
    def warrants(self) -> list[str]:
        return [each.warrant for each in self.payments]

    @property
    def weight_kg(self) -> int:
        return sum(each.weight_kg for each in self.payments)

    @property
    def amount_fen(self) -> int:
        return sum(each.amount_fen for each in self.payments)

    @property
    def open_lots(self) -> int:
        return self.lots - self.delivered_lots - self.defaulted_lots - self.closed_lots

    @property
    def status(self) -> str:
        if self.method == "exchange":
            return "exchanged"
        if self.open_lots:
            return "due" if self.due else "open"
        if self.defaulted_lots:
            return "defaulted"
        if self.closed_lots:
            return "part_delivered" if self.delivered_lots else "closed"
        return "delivered"


@dataclass(frozen=True, kw_only=True)
class ChargeState:
    """The amount is what the account pays, and is negative when it is paid to the account."""

    charge: str
    account: str
    kind: ChargeKind
    counterparty: str  # a book of the journal, or a factory
    direct: bool = False  # paid between owner and factory, not through the journal
    arose: date
    amount_fen: int
    product: str
    contract: str | None = None
    warrant: str | None = None
    detail: Sentence
    rule: str
    agreed: bool = False
    paid_fen: int = 0  # without a sign, like the next two
    draws: tuple[tuple[date, int], ...] = ()  # on the factory's guarantee
    advanced_fen: int = 0  # by the exchange, and not yet repaid
    filed: date | None = None  # when its agreement was filed with the exchange

    @property
    def guaranteed_fen(self) -> int:
        return sum(fen for _, fen in self.draws)

    @property
    def outstanding_fen(self) -> int:
        met = self.paid_fen + self.guaranteed_fen + self.advanced_fen
        return abs(self.amount_fen) - met if self.direct else 0

    @property
    def status(self) -> str:
        if not self.direct:
            return "booked"
        if self.outstanding_fen:
            return "due" if self.outstanding_fen > 0 else "overpaid"
        return "paid" if self.amount_fen else "waived"
