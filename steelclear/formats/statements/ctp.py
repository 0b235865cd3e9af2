"""CTP text statements (交易结算单), by either method and in either language."""

import re
from datetime import date
from itertools import pairwise, takewhile

from steelclear.formats import limits, values
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statement import Funds, Method
from steelclear.formats.statements.inputs import book_statement
from steelclear.formats.statements.sections import Entry, Parts, Section
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Unreadable
from steelclear.formats.words import folded

Lines = list[tuple[int, str]]

_TITLE = re.compile(r"(交易结算单 ?(\(.{1,12}\))?\s*)?(Settlement Statement ?(\(.{1,20}\))?)?", re.IGNORECASE)
_FUNDS = re.compile(r"资金状况|Account Summary", re.IGNORECASE)
# A figure is ASCII up to the next space, which a notice's "申报费：2024年起" is not.
_FIGURE = re.compile(r"([^:]+):+\s*([-+]?[0-9][!-9;-~]*(?!\S))?")
_LEGEND = re.compile(r"[^-\s]---[^-\s]")
_CLIENT = re.compile(
    r"(?:客户号|Client ID)\s*:+\s*+(?!客户名称|Client Name)(.+?)(?:\s\s|\t|\s客户名称|\sClient Name|$)",
    re.IGNORECASE,
)
_NAME = re.compile(r"(?:客户名称|Client Name)\s*:+\s*(.+)", re.IGNORECASE)
_DAY = re.compile(r"(?:^|\s\s)(?:日期\s*)?(?:日期|Date)\s*:+\s*(\S+(?: ?[-~至] ?\S+)?)", re.IGNORECASE)
_TABLES = {
    "cash": ("出入金明细", "depositwithdrawal"),
    "fills": ("成交记录", "transactionrecord"),
    "closed": ("平仓明细", "positionclosed"),
    "lots": ("持仓明细", "positionsdetail"),
    "positions": ("持仓汇总", "positions"),
}
_UNREAD_TABLES = re.compile(r"交割|质押|行权|期权|费|deliver|pledge|exercise|fee", re.IGNORECASE)
_DELIVERIES = "its deliveries were not read: their P&L and fees pass through unchecked"
_DELIVERY_PNL = "交割盈亏 Delivery_P/L"
_DELIVERY_PAID = "交割收支 Delivery_Payments"  # in our own statements: goods paid for, fines and storage
_GAINS = (
    "期权执行盈亏 Exercise_P/L",
    _DELIVERY_PNL,
    _DELIVERY_PAID,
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


def read_ctp_statements(text: str, reading: Reading, context: Context) -> None:
    """Reads one statement, or several that follow each other in one file."""
    lines = [
        (number, line.strip(" \t\0\x1a\u3000\ufeff"))
        for number, line in enumerate(re.split(r"\r*\n|\r", text), 1)
    ]
    for number, line in lines:
        if len(line) > limits.CELL_CHARACTERS and "|" in line:
            raise Unreadable(f"the row is longer than {limits.CELL_CHARACTERS:,} characters", number)
    # Any other line of that length is a broker's notice.
    lines = [(number, line) for number, line in lines if 0 < len(line) <= limits.CELL_CHARACTERS]
    titles = {at for at, (_, line) in enumerate(lines) if _TITLE.fullmatch(values.narrow(line))}
    starts = sorted(at for at in titles if at - 1 not in titles)  # a title may take a line in each language
    if not starts:
        raise Unreadable("it looks like a statement, but has no title line such as 交易结算单(盯市)")
    for start, end in pairwise([*starts, len(lines)]):
        book_statement(_parts(lines[start:end], reading), reading, context)


def _parts(lines: Lines, reading: Reading) -> Parts:
    funds_at = next((at for at, (_, line) in enumerate(lines) if _FUNDS.match(line)), None)
    if funds_at is None:
        raise Unreadable("the statement has no funds section (资金状况): it was cut off", lines[0][0])
    header, figures = _header(lines[:funds_at]), _figures(lines[funds_at:])
    title = values.narrow(lines[0][1])
    method = _method(title, figures)
    sections = _sections(lines, reading)
    in_english = title.isascii()
    for role, section in sections.items():
        if section.headings:
            section.check_footer(may_be_merged=in_english and role in ("fills", "closed"))
    delivery_margin = figures.fen("交割保证金 Delivery_Margin")
    funds = _funds(figures, method)
    listed_margin = sections["positions"].total("保证金占用 Margin_Occupied")
    return Parts(
        header.need("客户号", values.identifier),
        header.get("客户名称", values.text, None),
        header.need("日期", _one_day),
        method,
        funds,
        cash=sections["cash"],
        fills=sections["fills"],
        closed=sections["closed"],
        lots=sections["lots"],
        positions=sections["positions"],
        names_pools=not in_english,
        # Some brokers count the delivery margin within the margin occupied, and some beside it.
        extra_margin_fen=delivery_margin if funds.margin_fen != listed_margin else 0,
        has_holds=bool(delivery_margin or figures.fen("货币质押保证金占用 FX_Pledge_Occ")),
        deliveries_fen=(figures.fen(_DELIVERY_PNL), figures.fen(_DELIVERY_PAID), delivery_margin),
    )


def _one_day(cell: str) -> date:
    span = re.fullmatch(r"([0-9]{8}) ?[-~至]+ ?([0-9]{8})", cell)
    if span and span[1] != span[2]:
        raise ValueError("covers several days: import the daily statements")
    return values.day(span[1] if span else cell)


def _header(lines: Lines) -> Entry:
    cells: dict[str, str] = {}
    for _, line in lines:
        for label, pattern in (("客户号", _CLIENT), ("客户名称", _NAME), ("日期", _DAY)):
            if found := pattern.search(line.replace("：", ":")):
                cells.setdefault(label, found[1])
    return Entry("the statement's head", lines[0][0], cells)


def _figures(lines: Lines) -> Entry:
    cells: dict[str, str] = {}
    for line in takewhile(lambda line: line[0] != "|", (values.narrow(line) for _, line in lines[1:])):
        for label, figure in _FIGURE.findall(line) if ":" in line else ():
            for key in _in_each_language(label) if figure else ():
                cells.setdefault(key, figure)
    return Entry("the funds section", lines[0][0], cells)


def _in_each_language(label: str) -> set[str]:
    key = folded(label)
    return {re.sub(r"[ -~]", "", key), re.sub(r"[^ -~]", "", key)} - {""}


def _method(title: str, figures: Entry) -> Method:
    if re.search(r"逐笔|trade.?(for|by).?trade", title, re.IGNORECASE):
        return "trade_for_trade"
    if re.search(r"盯市|mtm|mark", title, re.IGNORECASE):
        return "mark_to_market"
    floats = figures.get("浮动盈亏 Accum._P/L", values.money, None) is not None
    return "trade_for_trade" if floats else "mark_to_market"


def _funds(figures: Entry, method: Method) -> Funds:
    def need(labels: str) -> int:
        return figures.need(labels, values.money)

    marked = method == "mark_to_market"
    return Funds(
        opening_fen=need("期初结存 Balance_b/f 上日结存"),
        cash_fen=need("出入金 Deposit/Withdrawal"),
        close_pnl_fen=need("平仓盈亏 Realized_P/L Total_P/L"),
        position_pnl_fen=need("持仓盯市盈亏 MTM_P/L 持仓盈亏") if marked else 0,
        fees_fen=need("手续费 Commission"),
        sundry_fen=sum(map(figures.fen, _GAINS)) - sum(map(figures.fen, _CHARGES)),
        closing_fen=need("期末结存 Balance_c/f 当日结存"),
        floating_fen=0 if marked else need("浮动盈亏 Accum._P/L"),
        pledged_fen=figures.fen("质押金 Pledge_Amount"),
        equity_fen=need("客户权益 Client_Equity"),
        margin_fen=need("保证金占用 Margin_Occupied"),
        available_fen=need("可用资金 Fund_Avail."),
        margin_call_fen=need("应追加资金 Margin_Call"),
    )


def _sections(lines: Lines, reading: Reading) -> dict[str, Section]:
    known = {role: Section(titles[0]) for role, titles in _TABLES.items()}
    section: Section | None = None  # None under any other title, such as that of a notice
    title = ""
    for number, line in lines:
        if line.startswith("|") and line.endswith("|") and (section is None or "-" * 8 not in line):
            cells = line[1:-1].split("|")
            if section:
                _add_row(section, number, cells)
            else:
                _pass_over(title, number, cells, reading)
        elif line.startswith("|") or line.endswith("|") or (section and line.count("|") > 2):
            raise Unreadable("the row is broken: part of the statement is missing", number)
        elif line.strip("-=_+ "):
            keys = set() if _LEGEND.search(line) else _in_each_language(line)
            section = next((known[role] for role, titles in _TABLES.items() if keys & set(titles)), None)
            title = line
            if section and section.headings:
                raise Unreadable(f"the statement has two {section.title} tables", number)
    return known


def _pass_over(title: str, number: int, cells: list[str], reading: Reading) -> None:
    """A row of a table that is not read. One with totals may be a known table that has lost its title."""
    if is_total(cells) and not _UNREAD_TABLES.search(title):
        raise Unreadable("the table has no known title: part of the statement is missing", number)
    if re.match(r"交割|deliver", title, re.IGNORECASE) and _DELIVERIES not in reading.notes:
        reading.notes.append(_DELIVERIES)


def _add_row(section: Section, number: int, cells: list[str]) -> None:
    if section.footer:
        raise Unreadable(
            f"{section.title}: a row follows the totals: part of the statement is missing", number
        )
    if is_total(cells) and section.headings:
        section.footer = number, cells
    elif section.headings and len(cells) != len(section.headings[0]):
        cause = f"the row has {len(cells)} cells under {len(section.headings[0])} headings"
        raise Unreadable(f"{section.title}: {cause}", number)
    elif not section.rows and not re.search(r"[0-9]", "".join(cells)):
        section.headings.append(cells)
    elif not section.headings:
        raise Unreadable(f"{section.title}: the table has no headings: part of it is missing", number)
    else:
        section.rows.append((number, cells))
