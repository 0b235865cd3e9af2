"""What the ledger is told about contracts: prices, notices, the calendar and the rulebooks."""

from datetime import date
from decimal import Decimal
from typing import Literal

from steelclear.domain.events import BEGINNING, Input, ReferenceInput
from steelclear.domain.sentences import recorded
from steelclear.domain.words import Lock
from steelclear.messages import say
from steelclear.rulebooks.model import Rulebook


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

    @property
    def key(self) -> str:
        # A lasting level and a holiday's may start at the same settlement.
        return str(self.until_day or "")

    def describe(self) -> str:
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

    def describe(self) -> str:
        return say("the {product} rulebook of {day}", product=self.product, day=self.trading_day)
