"""A warrant as it stands after a step. It never names more than one account."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from steelclear.domain.warrant.inputs import Ground, WarrantKind

WarrantStatus = Literal[
    "active",
    "pledged",
    "frozen",
    "lodged",
    "submitted",
    "allocated",
    "delivered",  # to a buyer outside the ledger
    "transferred",  # to an owner outside the ledger
    "applied",
    "confirmed",
    "overdue",  # past the time for pick-up, with the rest left to the two sides
    "collected",
    "terminated",
    "cancelled",
    "expired",
]
OUTSIDE = ("delivered", "transferred")
ENDED = ("collected", "terminated", "cancelled")
# A submitted warrant goes back before it expires, and one that is being picked up has been drawn in time.
EXPIRING = ("active", "pledged", "frozen", "lodged")
# Nothing happens to a warrant in one of these unless a row names it.
FINISHED = (*ENDED, "expired", *OUTSIDE)
# What could not be checked, for want of a cell or of a reference table.
Check = Literal[
    "brand",
    "certificate",
    "grade",
    "warehouse_site",
    "stack",
    "day_of_receipt",
    "factory_capacity",
    "application_to_issue",
    "pickup_site",
    "daily_capacity",
]


@dataclass(frozen=True, kw_only=True)
class Goods:
    product: str
    kind: WarrantKind
    weight_kg: int
    weight_given: bool = True  # else it is the delivery unit
    site: str | None = None
    premium_fen: int | None = None  # a tonne; it replaces the premium table
    produced: date | None = None
    producer: str | None = None
    brand: str | None = None
    grade: str | None = None
    specification: str | None = None
    length_mm: int | None = None
    certificate: str | None = None
    stack: str | None = None


@dataclass(frozen=True, kw_only=True)
class Pickup:
    """The agreed plan, and what each side has done under it."""

    applied: date
    day: date  # as asked for, then as confirmed
    daily_kg: int
    site: str | None = None
    moved_kg: int = 0
    owner_waits: bool = False  # it is there for what is left
    produced: tuple[date, date] | None = None  # the span of what has left
    prior_kg: int | None = None  # if the plan was agreed again, what had left by then
    missed_day: bool = False  # the owner first came after the pick-up day
    late_on: date | None = None  # the last day on which the owner turned up behind the plan
    charged_to: date | None = None  # its delay of what is left is charged up to this day
    base_site: bool | None = None
    queued: date | None = None  # when the factory put it off for other owners
    filed: date | None = None  # when the factory told the exchange why
    unchecked: tuple[Check, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ClaimWindow:
    until: date
    rule: str
    delivered: date
    contract: str | None = None  # none after a factory pick-up
    goods_in_store: bool = False


@dataclass(frozen=True, kw_only=True)
class Dispute:
    ground: Ground
    status: Literal["open", "objection", "upheld", "dismissed"]
    inspection: str | None = None


@dataclass(frozen=True, kw_only=True)
class WarrantState:
    warrant: str
    account: str | None  # none while its owner is outside the ledger
    goods: Goods
    status: WarrantStatus
    issued: date
    valid_until: date | None  # unknown without a production date
    stored_since: date  # at its owner's cost
    contract: str | None = None  # that it is submitted for
    pickup: Pickup | None = None
    claims: ClaimWindow | None = None
    dispute: Dispute | None = None
    expires_by: date | None = None  # without a production date, the latest that its validity can end
    ref: str | None = None  # of the factory's application to issue it
    unchecked: tuple[Check, ...] = ()

    @property
    def last_valid_day(self) -> date:
        return self.valid_until or self.expires_by or date.max
