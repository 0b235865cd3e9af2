"""The funds section of a text statement: labelled figures, each of which it gives once."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from steelclear.formats import values
from steelclear.formats.statement import Funds, Method
from steelclear.formats.statements.columns import FLOATING_PNL
from steelclear.formats.statements.sections import Entry, Line, in_each_language, keys_of, untitled
from steelclear.messages import say

DELIVERY_PNL = "交割盈亏 Delivery_P/L"
DELIVERY_PAID = "交割收支 Delivery_Payments"  # in our own statements: goods paid for, fines and storage
# A figure is ASCII up to the next space, which a notice's "申报费：2024年起" is not.
_FIGURE = re.compile(r"([^:]+):+\s*([-+]?[0-9][!-9;-~]*(?!\S))?")
_OPENING, _CLOSING = "期初结存 Balance_b/f 上日结存", "期末结存 Balance_c/f 当日结存"
_CASH, _CLOSED = "出入金 Deposit/Withdrawal", "平仓盈亏 Realized_P/L Total_P/L"
_EQUITY, _MARGIN = "客户权益 Client_Equity", "保证金占用 Margin_Occupied"
_AVAILABLE, _CALL = "可用资金 Fund_Avail.", "应追加资金 Margin_Call"
_GAINS = (
    "期权执行盈亏 Exercise_P/L",
    DELIVERY_PNL,
    DELIVERY_PAID,
    "权利金收入 Premium_received",
    "货币质入 New_FX_Pledge",
)
_CHARGES = (
    "行权手续费 Exercise_Fee",
    "交割手续费 Delivery_Fee",
    "权利金支出 Premium_paid",
    "货币质出 FX_Redemption",
    "申报费 Order_Fee",
)
_ONCE = set(keys_of(" ".join((_OPENING, _CLOSING, _CASH, _CLOSED, *_GAINS))))
# A notice of a margin call repeats these.
_LEVELS = set(keys_of(" ".join((_EQUITY, _MARGIN, _AVAILABLE, _CALL))))
_CURRENCY = re.compile(r"(?:币种|Currency)\s*:+\s*([^\s:]+)(?!\S)", re.IGNORECASE)
_YUAN = keys_of("人民币 人民币元 CNY RMB 人民币(CNY) 人民币/CNY 基币")


def figures_of(lines: list[Line]) -> Entry:
    """`lines` start at the section's title."""
    title, *below = lines
    figures = Entry(say("the funds section"), title.number, {})
    for currency in _CURRENCY.findall(values.narrow(title.text)):
        if not set(_YUAN) & in_each_language(currency):
            raise figures.fault(say("its currency is {currency}, not yuan", currency=values.quoted(currency)))
    for _, keys, figure in _labelled(takewhile(lambda line: not line.text.startswith("|"), below)):
        for key in keys:
            figures.cells.setdefault(key, figure)
    return figures


def refuse_other_funds(lines: list[Line], own: Entry) -> None:
    """Figures beside a statement's own are what is left of another statement."""
    seen: set[str] = set()
    for number, keys, figure in _labelled(lines):
        is_repeated = keys & _ONCE and (keys & seen or number < own.line)
        if is_repeated or any(own.cells.get(key, figure) != figure for key in keys & _LEVELS):
            raise untitled(number)
        seen |= keys


def _labelled(lines: Iterable[Line]) -> Iterator[tuple[int, set[str], str]]:
    for number, line in lines:
        if not line.startswith("|") and (":" in line or "：" in line):
            for label, figure in _FIGURE.findall(values.narrow(line)):
                if figure:
                    yield number, in_each_language(label), figure


def method_of(title: str, figures: Entry) -> Method:
    if re.search(r"逐笔|trade.?(for|by).?trade", title, re.IGNORECASE):
        return "trade_for_trade"
    if re.search(r"盯市|mtm|mark", title, re.IGNORECASE):
        return "mark_to_market"
    floats = figures.get(FLOATING_PNL, values.money, None) is not None
    return "trade_for_trade" if floats else "mark_to_market"


def funds_of(figures: Entry, method: Method) -> Funds:
    marked = method == "mark_to_market"
    return Funds(
        opening_fen=figures.need_fen(_OPENING),
        cash_fen=figures.need_fen(_CASH),
        close_pnl_fen=figures.need_fen(_CLOSED),
        position_pnl_fen=figures.need_fen("持仓盯市盈亏 MTM_P/L 持仓盈亏") if marked else 0,
        fees_fen=figures.need_fen("手续费 Commission"),
        sundry_fen=sum(map(figures.fen, _GAINS)) - sum(map(figures.fen, _CHARGES)),
        closing_fen=figures.need_fen(_CLOSING),
        floating_fen=0 if marked else figures.need_fen(FLOATING_PNL),
        pledged_fen=figures.fen("质押金 Pledge_Amount"),
        equity_fen=figures.need_fen(_EQUITY),
        margin_fen=figures.need_fen(_MARGIN),
        available_fen=figures.need_fen(_AVAILABLE),
        margin_call_fen=figures.need_fen(_CALL),
    )
