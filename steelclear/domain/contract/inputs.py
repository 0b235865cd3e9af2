"""What the ledger is told about contracts: prices, notices, the calendar and the rulebooks."""

from datetime import date
from decimal import Decimal
from typing import Literal

from steelclear.domain.events import BEGINNING, Input, ReferenceInput
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Lock
from steelclear.messages import say
from steelclear.rulebooks.base import Standing
from steelclear.rulebooks.model import Rulebook

FEE_FIGURES = (
    *("fee_rate", "fee_per_lot", "close_today_fee_rate", "close_today_fee_per_lot"),
    *("hedge_fee_factor", "delivery_fee_per_tonne"),
)


class PriceRecorded(Input):
    """A day's published figures. None means unknown; a volume of 0 means no trades."""

    aggregate = "contract"
    subject_field = "contract"

    contract: str
    settlement_fen: int
    volume: int | None = None
    open_interest: int | None = None
    locked: Lock | None = None
    # The exchange's own figure, for a last trading day whose earlier prices the ledger lacks.
    delivery_price_fen: int | None = None

    def describe(self) -> str:
        return say("the price of {contract} on {day}", contract=self.contract, day=self.trading_day)


class NoticeIssued(ReferenceInput):
    """An adjustment by the exchange, to a product or one contract."""

    subject_field = "product"

    product: str
    until_day: date | None = None
    margin_rate: Decimal | None = None
    hedge_margin_rate: Decimal | None = None
    price_limit: Decimal | None = None
    last_trading_day: date | None = None
    listed_only: bool = False  # covers only the contracts listed by its first day
    until_unlocked: bool = False  # restored at the first unlocked settlement from until_day on
    multiple_grace: bool = False  # one more day to reach the lot multiple
    decision: Literal["continue", "suspend", "reduce"] | None = None  # after a third locked day
    fee_rate: Decimal | None = None
    fee_per_lot: Decimal | None = None
    close_today_fee_rate: Decimal | None = None
    close_today_fee_per_lot: Decimal | None = None
    hedge_fee_factor: Decimal | None = None
    delivery_fee_per_tonne: Decimal | None = None
    # Of a notice that the package holds: how sure it is, and its source.
    standing: Standing | None = None
    note: str | None = None

    @property
    def sets_fees(self) -> bool:
        return any(getattr(self, name) is not None for name in FEE_FIGURES)

    @property
    def sets_levels(self) -> bool:
        return (self.margin_rate, self.hedge_margin_rate, self.price_limit) != (None, None, None)

    @property
    def gives_way(self) -> bool:
        return self.standing is not None

    @property
    def key(self) -> str:
        # A lasting level, a holiday's and a fee may all start on one day.
        return f"{self.until_day or ''}{'/fees' if self.sets_fees and not self.sets_levels else ''}"

    def same_as(self, other: Input) -> bool:
        """A user's copy of a published notice is that notice."""
        origin = {name: getattr(other, name, None) for name in ("standing", "note")}
        return Input.same_as(self.model_copy(update=origin), other)

    def describe(self) -> str:
        if self.standing:
            return recorded(
                "published_notice", product=self.product, from_day=self.trading_day, standing=self.standing
            )
        return recorded("notice", product=self.product, from_day=self.trading_day)


class CalendarAmended(ReferenceInput):
    """The day is `closed`, is `open` after all, or is the last one `confirmed`."""

    subject_field = "exchange"

    exchange: str = "shfe"
    market: Literal["closed", "open", "confirmed"]

    @property
    def key(self) -> str:
        return "confirmed" if self.market == "confirmed" else ""

    def describe(self) -> str:
        return say("the calendar entry for {day}", day=self.trading_day)


class LedgerCreated(ReferenceInput):
    subject_field = "profile"

    trading_day: date = BEGINNING
    profile: str


class CalendarAdopted(ReferenceInput):
    subject_field = "exchange"

    trading_day: date = BEGINNING
    exchange: str = "shfe"
    closed_weekdays: tuple[date, ...]
    confirmed_through: date


class RulebookAdopted(ReferenceInput):
    """Dated from the day the rulebook takes effect."""

    subject_field = "product"

    product: str
    rules: Rulebook

    @property
    def gives_way(self) -> bool:
        """The package's file for a product whose rulebook it has never seen."""
        return not self.source and self.rules.contract.standing != "rulebook"

    def describe(self) -> str:
        return say("the {product} rulebook of {day}", product=self.product, day=self.trading_day)


class PublishedRatesAdopted(ReferenceInput):
    """The ledger takes the package's notices, which are complete at most through this day."""

    subject_field = "exchange"

    trading_day: date = BEGINNING
    exchange: str = "shfe"
    gathered_through: date


class ProductTakenUp(ReferenceInput):
    """A product added to a ledger in use. Before this day it is one of the other products."""

    subject_field = "product"

    product: str
