"""What a clerk tells the ledger about accounts, prices and rates."""

from datetime import date
from typing import NamedTuple

from steelclear.domain.events import BEGINNING, Input
from steelclear.domain.money import yuan
from steelclear.domain.words import AccountType, Direction, PositionKey, Purpose
from steelclear.messages import say, term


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
        return say("account {account}", account=self.account)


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
        return say(
            "cash {ref} of account {account} on {day}",
            ref=self.ref or yuan(self.amount_fen),
            account=self.account,
            day=self.trading_day,
        )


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
    def position(self) -> PositionKey:
        return PositionKey(self.contract, self.side, self.purpose)

    @property
    def key(self) -> str:
        lot = f"{self.open_day or ''}@{self.open_price_fen}#{self.occurrence}"
        return f"{self.contract}/{self.side}/{self.purpose}/{lot}"

    def describe(self) -> str:
        return say(
            "the {side} {contract} lots carried into {account} on {day}",
            side=term(self.side, "side"),
            contract=self.contract,
            account=self.account,
            day=self.trading_day,
        )


class EarlierLot(NamedTuple):
    contract: str
    side: Direction
    purpose: Purpose
    lots: int
    open_price_fen: int
    open_day: date | None
    previous_settlement_fen: int

    @property
    def key(self) -> PositionKey:
        return PositionKey(self.contract, self.side, self.purpose)


class BroughtForward(AccountInput):
    """What a statement shows that an account new to the ledger held before the day began."""

    # Marked to the previous settlement, whichever method the statement uses.
    balance_fen: int
    lots: tuple[EarlierLot, ...] = ()  # oldest first
    # Set if only a newly cleared product's lots come in: their part of other products' floating profit.
    passed_through_fen: int | None = None

    def describe(self) -> str:
        return say(
            "the opening balance of account {account} on {day}", account=self.account, day=self.trading_day
        )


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
    # Kept so that another fund account of the same client is not merged with this one.
    fund_account: str | None = None

    def same_as(self, other: Input) -> bool:
        """Only some layouts name the fund account."""
        named = getattr(other, "fund_account", None)
        return Input.same_as(self.model_copy(update={"fund_account": named}), other)

    def describe(self) -> str:
        return say(
            "the other products' totals of account {account} on {day}",
            account=self.account,
            day=self.trading_day,
        )


class OtherProductSkipped(Input):
    """An import passed over an account's fills or lots of a product that the ledger does not clear."""

    aggregate = "other_products"
    subject_field = "account"

    trading_day: date = BEGINNING
    account: str
    product: str
    first_day: date

    @property
    def key(self) -> str:
        return self.product
