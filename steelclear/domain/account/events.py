"""An account's daily settlement."""

from datetime import date
from decimal import Decimal
from typing import Annotated, Literal, NamedTuple

from steelclear.domain.contract.rates import Basis
from steelclear.domain.events import Breach, Result
from steelclear.domain.fast_paths import IN_BULK
from steelclear.domain.words import AccountType, Direction, PositionKey, Purpose


class Lot(NamedTuple):
    """Lots that were opened together."""

    opened: date | None
    price_fen: int
    lots: int


class Position(NamedTuple):
    contract: str
    side: Direction
    purpose: Purpose
    lots: int
    mark_fen: int  # the settlement price; on the last trading day, the delivery price
    pnl_fen: int  # of the day, marked to market
    floating_fen: int  # since opening
    margin_rate: Decimal
    basis: Basis
    margin_fen: int  # before larger-side relief
    charged_fen: int  # after it
    covered_lots: int  # by submitted warrants, and so free of margin
    queue: Annotated[tuple[Lot, ...], IN_BULK]  # oldest first

    @property
    def key(self) -> PositionKey:
        return PositionKey(self.contract, self.side, self.purpose)


class Obligation(NamedTuple):
    """Lots held at expiry and not yet delivered. They keep the last trading day's margin."""

    contract: str
    side: Direction
    lots: int
    price_fen: int
    margin_fen: int
    exchange_margin_fen: int


class Movement(NamedTuple):
    """A double entry: the amount goes to the client's book, and its opposite to `book`."""

    entry: str
    book: str
    amount_fen: int
    ref: str = ""


class MarginCall(NamedTuple):
    issued: date
    amount_fen: int
    status: Literal["issued", "met", "overdue"]


class DaySettled(Result):
    """The day's figures and the whole account at the close, so any day resumes from one event."""

    aggregate = "account"
    subject_field = "account"

    account: str
    holder: str
    type: AccountType
    opening_fen: int = 0
    cash_fen: int = 0
    close_pnl_fen: int = 0
    position_pnl_fen: int = 0
    fees_fen: int = 0
    delivery_fen: int = 0
    other_fen: int = 0
    equity_fen: int = 0
    margin_fen: int = 0
    other_margin_fen: int = 0
    collateral_fen: int = 0
    available_fen: int = 0
    # The same day trade for trade: profit from opening prices.
    realised_fen: int = 0
    floating_fen: int = 0
    # What the exchange charges the account's member for it.
    exchange_fees_fen: int = 0
    exchange_margin_fen: int = 0
    # The part of equity that is other products' floating profit and pledges.
    other_held_fen: int = 0
    positions: Annotated[tuple[Position, ...], IN_BULK] = ()
    obligations: tuple[Obligation, ...] = ()
    fill_fees_fen: tuple[int, ...] = ()  # in the order of the day's fills
    movements: Annotated[tuple[Movement, ...], IN_BULK] = ()
    calls: tuple[MarginCall, ...] = ()
    breaches: tuple[Breach, ...] = ()

    @property
    def margin_call_fen(self) -> int:
        return max(-self.available_fen, 0)
