"""What a clerk tells the ledger about accounts, prices and rates."""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.account.fills import Direction, Purpose
from steelclear.domain.events import BEGINNING, Input
from steelclear.domain.money import yuan

AccountType = Literal["person", "company", "member", "broker"]
Lock = Literal["up", "down"]


class AccountOpened(Input):
    """The ledger dates it: from the beginning, or from the first day not yet settled."""

    aggregate = "register"
    subject_field = "account"

    trading_day: date = BEGINNING
    account: str
    type: AccountType
    holder: str
    member: str | None = None
    name: str | None = None

    def describe(self) -> str:
        return f"account {self.account}"


class AccountInput(Input):
    aggregate = "account"
    subject_field = "account"

    account: str


class CashMoved(AccountInput):
    amount_fen: int
    ref: str | None = None
    # Counts equal movements with no ref in one file, so a resent file adds nothing.
    occurrence: int = 0

    @property
    def key(self) -> str:
        return f"ref:{self.ref}" if self.ref else f"{self.amount_fen}#{self.occurrence}"

    def describe(self) -> str:
        return f"cash {self.ref or yuan(self.amount_fen)} of account {self.account} on {self.trading_day}"


class LotsCarriedIn(AccountInput):
    """Lots that enter the book at the day's close, with no profit or loss for that day."""

    contract: str
    side: Direction
    purpose: Purpose = "general"
    lots: int
    open_price_fen: int
    open_day: date | None = None
    occurrence: int = 0

    @property
    def key(self) -> str:
        lot = f"{self.open_day or ''}@{self.open_price_fen}#{self.occurrence}"
        return f"{self.contract}/{self.side}/{self.purpose}/{lot}"

    def describe(self) -> str:
        return f"the {self.side} {self.contract} lots carried into {self.account} on {self.trading_day}"


class EarlierLot(NamedTuple):
    contract: str
    side: Direction
    purpose: Purpose
    lots: int
    open_price_fen: int
    open_day: date | None
    previous_settlement_fen: int


class BroughtForward(AccountInput):
    """What a statement shows that an account new to the ledger held before the day began."""

    # Marked to the previous settlement, whichever method the statement uses.
    balance_fen: int
    lots: tuple[EarlierLot, ...] = ()  # oldest first

    def describe(self) -> str:
        return f"the opening balance of account {self.account} on {self.trading_day}"


class OtherProductsReported(AccountInput):
    """A statement's totals for what the ledger does not clear. They pass through unchecked."""

    # The day's flows.
    pnl_fen: int = 0
    fees_fen: int = 0
    # Levels at the close, which stand until the next statement.
    margin_fen: int = 0
    floating_fen: int = 0
    pledged_fen: int = 0
    # The parts of the profit and the margin that are deliveries, which the ledger may have cleared itself.
    delivery_pnl_fen: int = 0
    delivery_paid_fen: int = 0
    delivery_margin_fen: int = 0

    def describe(self) -> str:
        return f"the other products' totals of account {self.account} on {self.trading_day}"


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
        return f"the price of {self.contract} on {self.trading_day}"


class StandingInput(Input):
    """Reference data. Its trading day is the day from which it holds, and need not be an open day."""

    aggregate = "reference"


class TermsSet(StandingInput):
    """What a broker charges. An empty account or product means all; the product may be one contract."""

    subject_field = "account"

    account: str = ""
    product: str = ""
    margin_rate: Decimal | None = None
    margin_add: Decimal | None = None
    fee_rate: Decimal | None = None
    fee_per_lot: Decimal | None = None
    close_today_fee_rate: Decimal | None = None
    close_today_fee_per_lot: Decimal | None = None

    @property
    def key(self) -> str:
        return self.product

    def describe(self) -> str:
        scope = f"{self.account or 'all accounts'} in {self.product or 'all products'}"
        return f"the terms for {scope} from {self.trading_day}"


class NoticeIssued(StandingInput):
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
        return f"the notice for {self.product} from {self.trading_day}"


class CalendarAmended(StandingInput):
    """The day is `closed`, is `open` after all, or is the last one `confirmed`."""

    subject_field = "exchange"

    exchange: str = "shfe"
    market: Literal["closed", "open", "confirmed"]

    @property
    def key(self) -> str:
        return "confirmed" if self.market == "confirmed" else ""

    def describe(self) -> str:
        return f"the calendar entry for {self.trading_day}"


class QuotaRecorded(StandingInput):
    """A holder's application for a quota, or the exchange's answer, which replaces earlier ones."""

    subject_field = "holder"

    holder: str
    action: Literal["apply", "approve", "reject"]
    contract: str
    side: Direction
    purpose: Literal["hedge", "arbitrage"]
    period: Literal["general", "near"]
    lots: int

    @property
    def key(self) -> str:
        step = "apply" if self.action == "apply" else "answer"
        return f"{self.contract}/{self.side}/{self.purpose}/{self.period}/{step}"

    def describe(self) -> str:
        return f"the {self.purpose} quota entry of {self.holder} in {self.contract} on {self.trading_day}"


class MemberLimitSet(StandingInput):
    """The factor by which the exchange has raised a futures firm's base position limit."""

    subject_field = "member"

    member: str
    multiplier: Decimal

    def describe(self) -> str:
        return f"the limit multiplier of {self.member} from {self.trading_day}"
