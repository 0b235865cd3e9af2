"""A statement must agree with itself. One that has lost rows or been edited does not."""

from collections import Counter

from steelclear.domain.account.fills import FillKey
from steelclear.domain.words import Direction
from steelclear.formats.statement import Method, Statement
from steelclear.formats.statements.sections import Parts, agree
from steelclear.formats.tables.sheets import Unreadable

FEE = "手续费 Fee"
CLOSE_PNL = "平仓盈亏 Realized_P/L Total_P/L"
MARGIN = "保证金占用 Margin_Occupied 交易保证金"
HELD_PNL: dict[Method, str] = {
    "mark_to_market": "持仓盯市盈亏 MTM_P/L 盯市盈亏 持仓盈亏",
    "trade_for_trade": "浮动盈亏 Accum._P/L 持仓盈亏",
}


def check_funds(parts: Parts) -> None:
    funds = parts.funds
    flows = funds.cash_fen + funds.close_pnl_fen + funds.position_pnl_fen + funds.sundry_fen - funds.fees_fen
    agree("the closing balance", funds.closing_fen, funds.opening_fen + flows)
    agree("the equity", funds.equity_fen, funds.closing_fen + funds.floating_fen + funds.pledged_fen)
    free = funds.equity_fen - funds.margin_fen
    # Collateral cannot be withdrawn, so some brokers leave its unused part out of the available funds.
    if funds.available_fen > free or not (parts.has_holds or funds.pledged_fen):
        agree("the amount available", funds.available_fen, free)
    held_pnl = funds.position_pnl_fen + funds.floating_fen
    tables = (
        ("commission", funds.fees_fen - parts.extra_fees_fen, parts.fills, FEE),
        ("closed P&L", funds.close_pnl_fen, parts.fills, CLOSE_PNL),
        ("margin", funds.margin_fen - parts.extra_margin_fen, parts.positions, MARGIN),
        ("P&L of the positions", held_pnl, parts.positions, HELD_PNL[parts.method]),
        ("closed P&L", funds.close_pnl_fen, parts.closed, CLOSE_PNL),
    )
    for what, stated, section, headings in tables:
        if stated and not section.headings:
            raise Unreadable(f"it states a {what}, but has no {section.title} table: part of it is missing")
        agree(f"against {section.title}, the {what}", stated, section.total(headings))
    if parts.lots.headings:
        agree(f"against {parts.lots.title}, the P&L", held_pnl, parts.lots.total(HELD_PNL[parts.method]))


def check_lots(statement: Statement) -> None:
    """Each fill is listed once, and the steel lots of each table are those of the others."""
    first_lines: dict[FillKey, int] = {}
    for fill, _, _ in statement.fills:
        if first_lines.setdefault(fill.key, fill.line) != fill.line:
            raise Unreadable(f"it lists {fill.side} fill {fill.trade_id} twice", fill.line)
    held: Counter[tuple[str, Direction]] = Counter()
    listed: Counter[tuple[str, Direction]] = Counter()
    for position in statement.positions:
        held[position.contract, "long"] += position.long_lots
        held[position.contract, "short"] += position.short_lots
    for lot in statement.open_lots:
        listed[lot.contract, lot.side] += lot.lots
    if "no_lots" not in statement.gaps:
        _same_lots("its summary holds", held, "its lot detail lists", listed)


def check_closes(traded: Counter[tuple[str, Direction]], matched: Counter[tuple[str, Direction]]) -> None:
    _same_lots("its fills close", traded, "its closed positions list", matched)


def _same_lots(
    one: str, lots: Counter[tuple[str, Direction]], other: str, other_lots: Counter[tuple[str, Direction]]
) -> None:
    for contract, side in sorted({*lots, *other_lots}):
        first, second = lots[contract, side], other_lots[contract, side]
        if first != second:
            raise Unreadable(f"{one} {first} {side} lots of {contract}, but {other} {second}")
