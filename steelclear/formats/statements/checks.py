"""A statement must agree with itself. One that has lost rows or been edited does not."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, TypeVar

from steelclear.domain.account.fills import Fill, FillKey
from steelclear.domain.money import yuan
from steelclear.domain.words import Direction
from steelclear.formats.statement import ClosedLot, Statement
from steelclear.formats.statements.columns import CLOSE_PNL, FEE, HELD_PNL, MARGIN
from steelclear.formats.statements.sections import Parts, agree
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say, term

Key = TypeVar("Key", bound=tuple[Any, ...])
Lots = Counter[tuple[str, Direction]]


def check_funds(parts: Parts) -> None:
    funds = parts.funds
    flows = funds.cash_fen + funds.close_pnl_fen + funds.position_pnl_fen + funds.sundry_fen - funds.fees_fen
    agree(say("the closing balance"), funds.closing_fen, funds.opening_fen + flows)
    agree(say("the equity"), funds.equity_fen, funds.closing_fen + funds.floating_fen + funds.pledged_fen)
    _check_available(parts)
    held_pnl, held = funds.position_pnl_fen + funds.floating_fen, say("the P&L of the positions")
    tables = (
        (say("the commission"), funds.fees_fen - parts.extra_fees_fen, parts.fills, FEE),
        (say("the closed P&L"), funds.close_pnl_fen, parts.fills, CLOSE_PNL),
        (say("the margin"), funds.margin_fen - parts.extra_margin_fen, parts.positions, MARGIN),
        (held, held_pnl, parts.positions, HELD_PNL[parts.method]),
        (say("the closed P&L"), funds.close_pnl_fen, parts.closed, CLOSE_PNL),
    )
    for what, stated, section, headings in tables:
        if stated and not section.headings:
            raise Unreadable(
                say(
                    "it states {what}, but has no {table} table: part of it is missing",
                    what=what,
                    table=section.title,
                )
            )
        agree(section.against(what), stated, section.total(headings))
    if parts.lots.headings:
        agree(parts.lots.against(held), held_pnl, parts.lots.total(HELD_PNL[parts.method]))


def _check_available(parts: Parts) -> None:
    """Brokers differ in how much of the frozen funds and the unused collateral they leave out."""
    funds, stated = parts.funds, parts.funds.available_fen
    free = funds.equity_fen - funds.margin_fen
    if parts.delivery_margin_fen > max(funds.equity_fen - stated, 0):
        raise Unreadable(say("its delivery margin is more than all that it holds back from the equity"))
    unused = max(funds.pledged_fen - funds.margin_fen, 0)
    usual = {free - held - kept for held in (0, parts.holds_fen) for kept in (0, unused, funds.pledged_fen)}
    if stated in usual:
        return
    is_cut = any(yuan(stated) in _cuts(f"{yuan(fen):f}") for fen in usual)
    if is_cut or not min(usual) <= stated <= free:
        agree(say("the amount available"), stated, free)


def _cuts(figure: str) -> Iterator[Decimal]:
    """What a figure can become by losing a run of its characters."""
    for start in range(len(figure)):
        for end in range(start + 1, len(figure) + 1):
            if (left := figure[:start] + figure[end:]).strip("-."):
                yield Decimal(left)


def check_lots(statement: Statement) -> None:
    """Each fill is listed once, and the steel lots of each table are those of the others."""
    first_lines: dict[FillKey, int] = {}
    for fill in statement.bare_fills:
        if first_lines.setdefault(fill.key, fill.line) != fill.line:
            raise Unreadable(
                say("it lists {side} fill {trade_id} twice", side=term(fill.side), trade_id=fill.trade_id),
                fill.line,
            )
    if "no_lots" in statement.gaps:
        return
    held, listed = Lots(), Lots()
    for position in statement.positions:
        for side, lots in position.sides:
            held[position.contract, side] += lots
    for lot in statement.open_lots:
        listed[lot.contract, lot.side] += lot.lots
    for (contract, side), one, other in differences(held, listed):
        cause = say(
            "its summary holds {one} {side} lots of {contract}, but its lot detail lists {other}",
            one=one,
            side=term(side, "side"),
            contract=contract,
            other=other,
        )
        raise Unreadable(cause)


def check_closes(fills: Iterable[Fill], closed: Iterable[ClosedLot]) -> None:
    traded, listed = Lots(), Lots()
    for fill in fills:
        if fill.offset != "open":
            traded[fill.contract, fill.direction] += fill.lots
    for lot in closed:
        listed[lot.contract, lot.side] += lot.lots
    for (contract, side), one, other in differences(traded, listed):
        cause = say(
            "its fills close {one} {side} lots of {contract}, but its closed positions list {other}",
            one=one,
            side=term(side, "side"),
            contract=contract,
            other=other,
        )
        raise Unreadable(cause)


def differences(one: Counter[Key], other: Counter[Key]) -> list[tuple[Key, int, int]]:
    """Each key on which two tallies differ, with both counts."""
    return [(key, one[key], other[key]) for key in sorted({*one, *other}) if one[key] != other[key]]
