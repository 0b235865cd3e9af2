"""Text statements: CTP's (交易结算单) by either method and in either language, and Rohon's (交易核算单)."""

import re
from datetime import date
from itertools import pairwise

from steelclear.formats import limits, values
from steelclear.formats.choices import IGNORED
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statements import ctp_funds
from steelclear.formats.statements.columns import CLOSE_PNL, FUND_ACCOUNT, MARGIN
from steelclear.formats.statements.ctp_tables import sections_of, shortened_rows
from steelclear.formats.statements.deliveries import DELIVERED_PNL
from steelclear.formats.statements.inputs import book_statement
from steelclear.formats.statements.sections import Entry, Line, Parts, untitled
from steelclear.formats.tables.sheets import Unreadable
from steelclear.formats.words import folded
from steelclear.messages import say

_TITLE = re.compile(
    r"(交易[结核]算单 ?(\(.{1,12}\))?\s*)?(Settlement Statement ?(\(.{1,20}\))?)?", re.IGNORECASE
)
_FUNDS = re.compile(r"资金状况|Account Summary", re.IGNORECASE)
_CLIENT = re.compile(
    r"(?:客户号|Client ID)\s*:+\s*+(?!客户名称|Client Name|日期|Date\s*:)"
    r"(.+?)(?:\s\s|\t|\s?客户名称|\s?Client Name|$)",
    re.IGNORECASE,
)
_NAME = re.compile(r"(?:客户名称|Client Name)\s*:+\s*(.+)", re.IGNORECASE)
_DAY = re.compile(r"(?:^|\s\s)(?:日期\s*)?(?:日期|Date)\s*:+\s*(\S+(?: ?[-~至] ?\S+)?)", re.IGNORECASE)
_FUND_ACCOUNT = re.compile(r"(?:资金账号|Account ?ID)\s*[:：]+\s*([0-9A-Za-z][-\w]*)(?!\S)", re.IGNORECASE)
# Only a statement has these: a dated row, and the two lines that end one of our own.
_DATED_ROW = re.compile(r"\|\s*20[0-9]{6}\s*\|")
_END = re.compile(r"End of statement ([0-9]{8}) (.+)")
_LAST_LINE = re.compile(r"seal [0-9a-f]{64}$")


def read_ctp_statements(text: str, reading: Reading, context: Context) -> None:
    """Reads one statement, or several that follow each other in one file."""
    lines = [
        Line(number, line.strip(" \t\0\x1a\u3000\ufeff"))
        for number, line in enumerate(re.split(r"\r*\n|\r", text), 1)
    ]
    for number, line in lines:
        if len(line) > limits.CELL_CHARACTERS and "|" in line:
            cause = say("the row is longer than {most:,} characters", most=limits.CELL_CHARACTERS)
            raise Unreadable(cause, number)
    # Any other line of that length is a broker's notice.
    lines = [line for line in lines if 0 < len(line.text) <= limits.CELL_CHARACTERS]
    titles = {at for at, (_, line) in enumerate(lines) if _TITLE.fullmatch(values.narrow(line))}
    starts = sorted(at for at in titles if at - 1 not in titles)  # a title may take a line in each language
    if not starts:
        raise Unreadable(say("it looks like a statement, but has no title line such as 交易结算单(盯市)"))
    for start, end in pairwise([*starts, len(lines)]):
        above = lines[:start] if start == starts[0] else []
        book_statement(_parts(above, lines[start:end], reading, context), reading, context)


def _parts(above: list[Line], lines: list[Line], reading: Reading, context: Context) -> Parts:
    funds_at = next((at for at, (_, line) in enumerate(lines) if _FUNDS.match(line)), None)
    if funds_at is None:
        raise Unreadable(
            say("the statement has no funds section (资金状况): it was cut off"), lines[0].number
        )
    header, figures = _header(lines[:funds_at]), ctp_funds.figures_of(lines[funds_at:])
    ctp_funds.refuse_other_funds(above + lines, figures)
    _refuse_remnants(above, lines)
    title = values.narrow(lines[0].text)
    method = ctp_funds.method_of(title, figures)
    sections = sections_of(lines)
    in_english = title.isascii()
    for role, section in sections.items():
        if section.headings and role not in ("exercises", "deliveries"):
            section.check_footer(may_be_merged=in_english and role in ("fills", "closed"))
    funds = ctp_funds.funds_of(figures, method)
    delivered = sections["deliveries"].total(DELIVERED_PNL)
    # One broker counts the deliveries' P&L within the closed P&L.
    within = delivered if funds.close_pnl_fen == sections["fills"].total(CLOSE_PNL) + delivered else 0
    delivery_margin = figures.fen("交割保证金 Delivery_Margin")
    _check_end(header, lines)
    account, fund_account = _accounts(header, lines[: funds_at + 1], reading, context)
    return Parts(
        account=account,
        name=header.get("客户名称", values.text, None),
        day=header.need("日期", _one_day),
        method=method,
        funds=funds._replace(
            close_pnl_fen=funds.close_pnl_fen - within, sundry_fen=funds.sundry_fen + within
        ),
        cash=sections["cash"],
        fills=sections["fills"],
        closed=sections["closed"],
        lots=sections["lots"],
        positions=sections["positions"],
        exercises=sections["exercises"],
        deliveries=sections["deliveries"],
        names_pools=title.startswith("交易结算单"),
        # Some brokers count the delivery margin within the margin occupied, and some beside it.
        extra_margin_fen=delivery_margin if funds.margin_fen != sections["positions"].total(MARGIN) else 0,
        holds_fen=delivery_margin + figures.fen("货币质押保证金占用 FX_Pledge_Occ"),
        delivery_pnl_fen=figures.fen(ctp_funds.DELIVERY_PNL),
        delivery_pnl_within_fen=within,
        delivery_paid_fen=figures.fen(ctp_funds.DELIVERY_PAID),
        delivery_margin_fen=delivery_margin,
        fund_account=fund_account,
        line=lines[0].number,
        faults=shortened_rows(section for role, section in sections.items() if role != "cash"),
    )


def _refuse_remnants(above: list[Line], lines: list[Line]) -> None:
    """Only a broker's name and notices may stand above the first title, or after a statement's end."""
    for number, line in above:
        if _DATED_ROW.match(line) or _LAST_LINE.search(line) or (line[-1] == "|" and line[0] != "|"):
            raise untitled(number)
    for section in sections_of(above).values():
        if section.rows:
            raise untitled(section.rows[0].line)
    end = next((at for at, (_, line) in enumerate(lines) if _LAST_LINE.search(line)), len(lines))
    for number, line in lines[end + 1 :]:
        if _DATED_ROW.match(line) or _LAST_LINE.search(line):
            raise untitled(number)


def _check_end(header: Entry, lines: list[Line]) -> None:
    head = f"{header.need('日期', _one_day):%Y%m%d}", header.need("客户号", values.narrow)
    for number, line in lines:
        end = _END.search(values.narrow(line)) if line.startswith("结算单结束") else None
        if end and end.groups() != head:
            cause = say(
                "it ends as the statement of {account} on {day}: part of it is missing",
                account=end[2],
                day=end[1],
            )
            raise Unreadable(cause, number)


def _accounts(header: Entry, lines: list[Line], reading: Reading, context: Context) -> tuple[str, str | None]:
    """The account to book to, and the client's fund account unless the clerk said to pass it over."""
    client = header.need("客户号", values.identifier)
    named = sorted({name for _, line in lines for name in _FUND_ACCOUNT.findall(line)})
    if len(named) > 1:
        cause = say("it names two fund accounts, {one} and {other}", one=named[0], other=named[1])
        raise header.fault(cause)
    if not named:
        return client, None
    (fund_account,) = named
    for heading in FUND_ACCOUNT.split():
        meaning = context.choices.meaning_of(heading)
        if meaning in ("account", IGNORED):
            reading.chosen.add(folded(heading))
            return (client, None) if meaning == IGNORED else (fund_account, fund_account)
    return client, fund_account


def _one_day(cell: str) -> date:
    span = re.fullmatch(r"([0-9]{8}) ?[-~至]+ ?([0-9]{8})", cell)
    if span and span[1] != span[2]:
        raise ValueError(say("covers several days: import the daily statements"))
    # In a spreadsheet, five digits would be a day.
    if cell.isdecimal() and len(cell) < 8:
        raise ValueError(say("has lost digits"))
    return values.day(span[1] if span else cell)


def _header(lines: list[Line]) -> Entry:
    header = Entry(say("the statement's head"), lines[0].number, {})
    for number, line in lines:
        for label, pattern in (("客户号", _CLIENT), ("客户名称", _NAME), ("日期", _DAY)):
            found = pattern.search(line.replace("：", ":"))
            if found and header.cells.setdefault(label, found[1]) != found[1] and label != "客户名称":
                raise untitled(number)
    return header
