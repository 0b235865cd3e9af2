"""An account's funds through one day: from the opening balance to equity."""

from collections.abc import Sequence
from typing import NamedTuple

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import Movement
from steelclear.domain.account.trading_book import Closing

# The books that a client's postings are set against.
BANK, CLEARING_HOUSE, FEE_INCOME = "bank", "clearing_house", "fee_income"
OPENING_BALANCES, OTHER_PRODUCTS = "opening_balances", "other_products"

CASH_ENTRIES = ("cash", "opening_funds")
# The journal's other entries come from warrants and deliveries.
CLEARING_ENTRIES = (*CASH_ENTRIES, "brought_forward", "close_pnl", "position_pnl", "fees", "other_products")


class Funds(NamedTuple):
    opening_fen: int
    cash_fen: int
    close_pnl_fen: int
    position_pnl_fen: int
    fees_fen: int
    delivery_fen: int
    other_fen: int
    equity_fen: int
    movements: tuple[Movement, ...]


def cash_movements(inputs: AccountDay) -> list[Movement]:
    return sorted(Movement("cash", BANK, moved.amount_fen, moved.ref or "") for moved in inputs.cash)


def post_funds(
    *,
    previous_equity_fen: int,
    brought_fen: int,
    cash: Sequence[Movement],
    marked: Closing,
    fees_fen: int,
    other_fen: int,
    delivery: Sequence[Movement],
) -> Funds:
    """Equity moves by these postings and by nothing else."""
    movements = [
        Movement("brought_forward", OPENING_BALANCES, brought_fen),
        *cash,
        Movement("close_pnl", CLEARING_HOUSE, marked.close_pnl_fen),
        Movement("position_pnl", CLEARING_HOUSE, marked.position_pnl_fen),
        Movement("fees", FEE_INCOME, -fees_fen),
        Movement("other_products", OTHER_PRODUCTS, other_fen),
        *delivery,
    ]
    return Funds(
        opening_fen=previous_equity_fen + brought_fen,
        cash_fen=_total(cash),
        close_pnl_fen=marked.close_pnl_fen,
        position_pnl_fen=marked.position_pnl_fen,
        fees_fen=fees_fen,
        delivery_fen=_total(delivery),
        other_fen=other_fen,
        equity_fen=previous_equity_fen + _total(movements),
        movements=tuple(each for each in movements if each.amount_fen),
    )


def _total(movements: Sequence[Movement]) -> int:
    return sum(each.amount_fen for each in movements)
