"""One account's day as its broker states it, whichever layout it came in. Amounts are fen."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.account.fills import Fill
from steelclear.domain.words import Direction, PositionKey, Purpose

Method = Literal["mark_to_market", "trade_for_trade"]
# merged_fills: a row may stand for several fills, so its fee cannot be recomputed.
# no_lots: held lots are not listed.
Gap = Literal["merged_fills", "no_lots"]


class Funds(NamedTuple):
    """The whole account, all products together, by the statement's own method."""

    opening_fen: int
    cash_fen: int
    # A monitoring-centre workbook splits the day's P&L only in its tables.
    close_pnl_fen: int
    position_pnl_fen: int  # 0 in trade-for-trade
    fees_fen: int
    # Premiums, exercise and delivery P&L, their fees, and other charges.
    sundry_fen: int
    closing_fen: int
    floating_fen: int  # 0 in mark-to-market
    pledged_fen: int
    equity_fen: int
    margin_fen: int
    available_fen: int
    margin_call_fen: int


class Fault(NamedTuple):
    """Where a statement's tables disagree. A line of 0 means the statement as a whole."""

    line: int
    cause: str


class CashMovement(NamedTuple):
    amount_fen: int
    remark: str
    line: int


class StatedFill(NamedTuple):
    fill: Fill
    fee_fen: int
    close_pnl_fen: int


class ClosedLot(NamedTuple):
    contract: str
    side: Direction  # of the position that was closed
    purpose: Purpose
    lots: int
    open_price_fen: int
    close_price_fen: int
    previous_settlement_fen: int | None
    pnl_fen: int
    opened_today: bool
    open_day: date | None
    open_id: str
    close_id: str
    line: int


class OpenLot(NamedTuple):
    contract: str
    side: Direction
    purpose: Purpose
    lots: int
    open_price_fen: int
    opened_today: bool
    open_day: date | None
    open_id: str
    line: int
    carried_in: bool = False  # at the day's close; only our own statements say so

    @property
    def key(self) -> PositionKey:
        return PositionKey(self.contract, self.side, self.purpose)


class Position(NamedTuple):
    """A row of the summary. Its margin is after the larger-side relief."""

    contract: str
    purpose: Purpose
    long_lots: int
    short_lots: int
    previous_settlement_fen: int | None
    settlement_fen: int
    pnl_fen: int  # the day's in mark-to-market; since opening in trade-for-trade
    margin_fen: int
    # In yuan, rounded for display. They only apportion the cost of a row that holds both sides.
    long_average: Decimal
    short_average: Decimal
    line: int
    delivery_price_fen: int | None = None  # on a last trading day

    @property
    def sides(self) -> tuple[tuple[Direction, int], ...]:
        return ("long", self.long_lots), ("short", self.short_lots)


class Held(NamedTuple):
    lots: int
    cost_fen: int  # the sum of their opening prices


class OtherProducts(NamedTuple):
    """All that is not steel, such that the ledger's equity and available funds equal the statement's."""

    pnl_fen: int = 0
    fees_fen: int = 0
    margin_fen: int = 0
    floating_fen: int = 0
    pledged_fen: int = 0
    delivery_pnl_fen: int = 0
    delivery_paid_fen: int = 0
    delivery_margin_fen: int = 0


class Statement(NamedTuple):
    """The fills, lots and positions are those of the products in scope."""

    account: str
    name: str | None
    day: date
    method: Method
    funds: Funds
    cash: tuple[CashMovement, ...]
    fills: tuple[StatedFill, ...]
    closed_lots: tuple[ClosedLot, ...]
    open_lots: tuple[OpenLot, ...]
    positions: tuple[Position, ...]
    other: OtherProducts
    gaps: frozenset[Gap]
    out_of_scope: Counter[str]  # rows of other products
    fund_account: str | None = None  # 资金账号, of which a client may have several
    line: int = 0  # of its title
    faults: tuple[Fault, ...] = ()

    @property
    def bare_fills(self) -> list[Fill]:
        """Without their stated fees and P&L."""
        return [stated.fill for stated in self.fills]

    @property
    def lots_opened(self) -> list[OpenLot | ClosedLot]:
        """Those listed as opened on the day, whether still held or closed again."""
        held = [lot for lot in self.open_lots if lot.opened_today and not lot.carried_in]
        return [*held, *(lot for lot in self.closed_lots if lot.opened_today)]

    def still_held_of_today(self, row: Position, side: Direction) -> Held:
        """What the day's fills leave of one side of a row."""
        key = PositionKey(row.contract, side, row.purpose)
        moves = [
            (fill.lots, fill.price_fen)
            for fill in self.bare_fills
            if fill.offset == "open" and fill.position == key
        ]
        moves += [
            (-lot.lots, lot.open_price_fen)
            for lot in self.closed_lots
            if lot.opened_today and (lot.contract, lot.side, lot.purpose) == key
        ]
        return Held(sum(lots for lots, _ in moves), sum(lots * price for lots, price in moves))
