"""The monitoring centre's daily workbook (客户交易结算日报)."""

from collections.abc import Sequence
from itertools import pairwise

from steelclear.formats import values
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statement import Funds, Method
from steelclear.formats.statements.inputs import book_statement
from steelclear.formats.statements.sections import Entry, Parts, Section
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.formats.words import folded

Rows = list[tuple[int, list[str]]]

_REPORT = "客户交易结算日报"
_ACCOUNT = "客户期货期权内部资金账户 客户内部资金账户 资金账户"
# They come next on the row where the account or the name has been blanked out.
_RIGHT_HAND_LABELS = ("交易日期", "查询时间")
_HOLDS = ("冻结资金", "货币充抵金额")


def read_monitoring_statement(book: Sequence[Sheet], reading: Reading, context: Context) -> None:
    sheets = {sheet.name.strip(): _rows(sheet) for sheet in book}
    if not sheets.get(_REPORT):
        raise Unreadable(f"it has no daily report ({_REPORT}): download the statement of each day")
    report = sheets[_REPORT]
    figures = _figures(report)
    method: Method = (
        "trade_for_trade" if any("逐笔" in "".join(row) for _, row in report[:3]) else "mark_to_market"
    )
    fills, closed, lots = (
        _section(sheets.get(title, []), title) for title in ("成交明细", "平仓明细", "持仓明细")
    )
    positions = _section(report, "期货持仓汇总", "持仓汇总")
    # The report repeats the fills in summary, and that table must add up too.
    _section(report, "期货成交汇总")
    other_fees = sum(
        _section(sheets.get(title, []), title).total("手续费") for title in ("期权成交明细", "证券成交明细")
    )
    charges = sum(
        -entry.fen("金额")
        for entry in _section(report, "其它资金明细", checked=False).entries()
        if entry.get("类型", str, "").endswith("费") and entry.get("类型", str, "") != "交易手续费"
    )
    funds = _funds(figures, method, closed.total("平仓盈亏"))
    # Brokers differ on whether charges such as order fees count within the day's fees.
    if funds.fees_fen != fills.total("手续费") + other_fees:
        other_fees += charges
    parts = Parts(
        _account(figures, reading, context),
        figures.get("客户名称", values.text, None),
        figures.need("交易日期", values.day),
        method,
        funds,
        _section(report, "期货期权账户出入金明细", "出入金明细"),
        fills,
        closed,
        lots,
        positions,
        names_pools=False,
        extra_fees_fen=other_fees,
        extra_margin_fen=_section(report, "期权持仓汇总").total("交易保证金"),
        has_holds=any(map(figures.fen, _HOLDS)),
    )
    book_statement(parts, reading, context)


def _rows(sheet: Sheet) -> Rows:
    return [
        (line, row)
        for run in sheet.runs
        for line, row in zip(run.lines, run.rows, strict=True)
        if any(map(str.strip, row))
    ]


def _figures(report: Rows) -> Entry:
    """Each label with the next filled cell on its row, down to the first table."""
    cells: dict[str, str] = {}
    for _, row in report:
        filled = [cell for cell in row if cell.strip()]
        if folded(filled[0]) in ("发生日期", "合约"):
            break
        for label, value in pairwise(filled):
            if folded(value) not in _RIGHT_HAND_LABELS:
                cells.setdefault(folded(label), value)
    return Entry(_REPORT, 0, cells)


def _account(figures: Entry, reading: Reading, context: Context) -> str:
    account = figures.get(_ACCOUNT, values.identifier, "")
    if account.isascii() and account and "*" not in account:
        return account
    if context.account:
        return context.account
    if not (account.isascii() and account.strip("*")):
        raise Unreadable("its account number is missing or masked: give --account")
    reading.notes.append(f"its account number is masked, and is taken as {account}: --account gives another")
    return account


def _funds(figures: Entry, method: Method, close_pnl_fen: int) -> Funds:
    def need(labels: str) -> int:
        return figures.need(labels, values.money)

    marked = method == "mark_to_market"
    return Funds(
        opening_fen=need("上日结存"),
        cash_fen=need("当日存取合计"),
        close_pnl_fen=close_pnl_fen if marked else need("平仓盈亏 当日盈亏"),
        position_pnl_fen=need("当日盈亏") - close_pnl_fen if marked else 0,
        fees_fen=need("当日手续费"),
        sundry_fen=figures.fen("当日总权利金"),
        closing_fen=need("当日结存"),
        floating_fen=0 if marked else need("浮动盈亏"),
        pledged_fen=figures.fen("非货币充抵金额 质押金") + figures.fen("货币充抵金额"),
        equity_fen=need("客户权益"),
        margin_fen=need("保证金占用"),
        available_fen=need("可用资金"),
        margin_call_fen=figures.fen("追加保证金"),
    )


def _section(rows: Rows, *titles: str, checked: bool = True) -> Section:
    section = Section(titles[0])
    start = next(
        (at for at, (_, row) in enumerate(rows) if folded("".join(row)).split("(")[0] in titles), None
    )
    if start is None:
        return section
    for line, row in rows[start + 1 :]:
        if not section.headings:
            section.headings.append(row)
            continue
        width = len(section.headings[0])
        cells = (row + [""] * width)[:width]
        if is_total(cells):
            section.footer = line, cells
            break
        section.rows.append((line, cells))
    if checked:
        section.check_footer()
    return section
