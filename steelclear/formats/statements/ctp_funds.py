"""The funds section of a text statement: labelled figures, each of which it gives once."""

import re
from collections.abc import Iterator
from itertools import takewhile

from steelclear.formats import values
from steelclear.formats.statement import Funds, Method
from steelclear.formats.statements.sections import Entry, Lines, in_each_language, keys_of, untitled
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


def figures_of(lines: Lines) -> Entry:
    """`lines` start at the section's title."""
    figures = Entry(say("the funds section"), lines[0][0], {})
    for currency in _CURRENCY.findall(values.narrow(lines[0][1])):
        if not set(_YUAN) & in_each_language(currency):
            raise figures.fault(say("its currency is {currency}, not yuan", currency=values.quoted(currency)))
    for _, keys, figure in _labelled(list(takewhile(lambda line: line[1][0] != "|", lines[1:]))):
        for key in keys:
            figures.cells.setdefault(key, figure)
    return figures


def refuse_other_funds(lines: Lines, own: Entry) -> None:
    """Figures beside a statement's own are what is left of another statement."""
    seen: set[str] = set()
    for number, keys, figure in _labelled(lines):
        is_repeated = keys & _ONCE and (keys & seen or number < own.line)
        if is_repeated or any(own.cells.get(key, figure) != figure for key in keys & _LEVELS):
            raise untitled(number)
        seen |= keys


def _labelled(lines: Lines) -> Iterator[tuple[int, set[str], str]]:
    for number, line in lines:
        if line[0] != "|" and (":" in line or "：" in line):
            for label, figure in _FIGURE.findall(values.narrow(line)):
                if figure:
                    yield number, in_each_language(label), figure


def method_of(title: str, figures: Entry) -> Method:
    if re.search(r"逐笔|trade.?(for|by).?trade", title, re.IGNORECASE):
        return "trade_for_trade"
    if re.search(r"盯市|mtm|mark", title, re.IGNORECASE):
        return "mark_to_market"
    floats = figures.get("浮动盈亏 Accum._P/L", values.money, None) is not None
    return "trade_for_trade" if floats else "mark_to_market"


def funds_of(figures: Entry, method: Method) -> Funds:
    def need(labels: str) -> int:
        return figures.need(labels, values.money)

    marked = method == "mark_to_market"
    return Funds(
        opening_fen=need(_OPENING),
        cash_fen=need(_CASH),
        close_pnl_fen=need(_CLOSED),
        position_pnl_fen=need("持仓盯市盈亏 MTM_P/L 持仓盈亏") if marked else 0,
        fees_fen=need("手续费 Commission"),
        sundry_fen=sum(map(figures.fen, _GAINS)) - sum(map(figures.fen, _CHARGES)),
        closing_fen=need(_CLOSING),
        floating_fen=0 if marked else need("浮动盈亏 Accum._P/L"),
        pledged_fen=figures.fen("质押金 Pledge_Amount"),
        equity_fen=need(_EQUITY),
        margin_fen=need(_MARGIN),
        available_fen=need(_AVAILABLE),
        margin_call_fen=need(_CALL),
    )
