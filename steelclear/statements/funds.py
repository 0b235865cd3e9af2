"""An account's funds as a statement gives them: all products together, by one method."""

from typing import NamedTuple

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled, Position
from steelclear.domain.account.other_products import held_at_the_open
from steelclear.formats.statement import Funds, Method
from steelclear.statements.books import AccountBooks
from steelclear.store.book import Book


class OtherShare(NamedTuple):
    """Other products' share of each line."""

    close_pnl_fen: int
    held_pnl_fen: int
    fees_fen: int
    margin_fen: int


class Drawn(NamedTuple):
    funds: Funds
    other: OtherShare
    # Profit on lots that left with no fill: at expiry, or in an exchange for physicals.
    delivery_pnl_fen: int
    delivery_margin_fen: int


def held_pnl_fen(position: Position, method: Method) -> int:
    return position.pnl_fen if method == "mark_to_market" else position.floating_fen


def draw_funds(books: AccountBooks, method: Method) -> Drawn:
    settled, before, reported = books.settled, books.before, books.inputs.other
    marked = method == "mark_to_market"
    pledged_fen = _pledged_fen(books.day.book, settled)
    other_held_fen = settled.other_held_fen - pledged_fen
    held_before_fen = held_at_the_open(before, books.inputs)
    if marked:
        other_held_fen -= held_before_fen - _pledged_fen(books.day.book, before)
    other_fees_fen = reported.fees_fen if reported else 0
    other_pnl_fen = settled.other_fen + other_fees_fen - settled.other_held_fen + held_before_fen
    other = OtherShare(
        close_pnl_fen=other_pnl_fen,
        held_pnl_fen=other_held_fen,
        fees_fen=other_fees_fen,
        margin_fen=settled.other_margin_fen,
    )

    traded_fen = sum(traded.pnl_fen(method) for traded in books.trades)
    delivery_pnl_fen = (settled.close_pnl_fen if marked else settled.realised_fen) - traded_fen
    held_fen = (settled.position_pnl_fen if marked else settled.floating_fen) + other.held_pnl_fen
    position_pnl_fen, floating_fen = (held_fen, 0) if marked else (0, held_fen)
    close_pnl_fen, fees_fen = traded_fen + other.close_pnl_fen, settled.fees_fen + other.fees_fen
    sundry_fen = delivery_pnl_fen + settled.delivery_fen
    closing_fen = settled.equity_fen - pledged_fen - floating_fen
    funds = Funds(
        # Worked back, because trade for trade the floating profit of lots carried in comes out of it.
        opening_fen=closing_fen - settled.cash_fen - close_pnl_fen - position_pnl_fen - sundry_fen + fees_fen,
        cash_fen=settled.cash_fen,
        close_pnl_fen=close_pnl_fen,
        position_pnl_fen=position_pnl_fen,
        fees_fen=fees_fen,
        sundry_fen=sundry_fen,
        closing_fen=closing_fen,
        floating_fen=floating_fen,
        # A statement counts collateral within equity.
        pledged_fen=pledged_fen + settled.collateral_fen,
        equity_fen=settled.equity_fen + settled.collateral_fen,
        margin_fen=settled.margin_fen + other.margin_fen,
        available_fen=settled.available_fen,
        margin_call_fen=settled.margin_call_fen,
    )
    delivery_margin_fen = settled.margin_fen - sum(position.charged_fen for position in settled.positions)
    return Drawn(funds, other, delivery_pnl_fen, delivery_margin_fen)


def _pledged_fen(book: Book, settled: DaySettled) -> int:
    """Other products' pledges, which stand from the last statement, less the ledger's own collateral."""
    for day in reversed(book.settled_days) if settled.other_held_fen else ():
        if day <= settled.trading_day:
            reported = AccountDay.of(book.log.believed_events("account", day, settled.account)).other
            if reported:
                return settled.other_held_fen - reported.floating_fen
    return 0
