"""The monitoring centre's daily workbook (客户交易结算日报)."""

from collections.abc import Mapping, Sequence

from steelclear.formats import values
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statement import Funds, Method
from steelclear.formats.statements import workbook_parts
from steelclear.formats.statements.inputs import book_statement
from steelclear.formats.statements.monthly import read_monthly
from steelclear.formats.statements.recognition import DAILY_REPORT, MONTHLY_REPORT
from steelclear.formats.statements.sections import Entry, Parts, Section
from steelclear.formats.statements.workbook_parts import (
    Rows,
    cash_table,
    positions_table,
    section_of,
    sheet_table,
)
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.messages import say

_HOLDS = ("冻结资金", "货币充抵金额")


def read_monitoring_statement(book: Sequence[Sheet], reading: Reading, context: Context) -> None:
    sheets = {sheet.name.strip(): workbook_parts.rows_of(sheet) for sheet in book}
    if sheets.get(DAILY_REPORT):
        book_statement(_parts(sheets, reading, context), reading, context)
    elif sheets.get(MONTHLY_REPORT) and "成交明细" in sheets:
        read_monthly(sheets, reading, context)
    else:
        raise Unreadable(say("it has no daily report (客户交易结算日报): download the statement of each day"))


def _parts(sheets: Mapping[str, Rows], reading: Reading, context: Context) -> Parts:
    report = sheets[DAILY_REPORT]
    figures = workbook_parts.figures_of(DAILY_REPORT, report)
    workbook_parts.check_heads(sheets, figures)
    method: Method = (
        "trade_for_trade" if any("逐笔" in "".join(row) for _, row in report[:3]) else "mark_to_market"
    )
    fills, closed, lots = (sheet_table(sheets, title) for title in ("成交明细", "平仓明细", "持仓明细"))
    # The report repeats the fills in summary, and that table must add up too.
    section_of(report, "期货成交汇总")
    funds = _funds(figures, method, closed.total("平仓盈亏"))
    other_fees = workbook_parts.other_fees_of(sheets)
    # Brokers differ on whether charges such as order fees count within the day's fees.
    if funds.fees_fen != fills.total("手续费") + other_fees:
        other_fees += workbook_parts.charges_of(report)
    return Parts(
        account=workbook_parts.account_of(figures, reading, context),
        name=figures.get("客户名称", values.text, None),
        day=figures.need("交易日期", values.day),
        method=method,
        funds=funds,
        cash=cash_table(report),
        fills=fills,
        closed=closed,
        lots=lots,
        positions=positions_table(report),
        exercises=Section("行权明细"),
        deliveries=Section("交割明细"),
        names_pools=False,
        extra_fees_fen=other_fees,
        extra_margin_fen=section_of(report, "期权持仓汇总").total("交易保证金"),
        holds_fen=sum(map(figures.fen, _HOLDS)),
        line=report[0].line,
    )


def _funds(figures: Entry, method: Method, close_pnl_fen: int) -> Funds:
    marked = method == "mark_to_market"
    return Funds(
        opening_fen=figures.need_fen("上日结存"),
        cash_fen=figures.need_fen("当日存取合计"),
        close_pnl_fen=close_pnl_fen if marked else figures.need_fen("平仓盈亏 当日盈亏"),
        position_pnl_fen=figures.need_fen("当日盈亏") - close_pnl_fen if marked else 0,
        fees_fen=figures.need_fen("当日手续费"),
        sundry_fen=figures.fen("当日总权利金"),
        closing_fen=figures.need_fen("当日结存"),
        floating_fen=0 if marked else figures.need_fen("浮动盈亏"),
        pledged_fen=figures.fen("非货币充抵金额 质押金") + figures.fen("货币充抵金额"),
        equity_fen=figures.need_fen("客户权益"),
        margin_fen=figures.need_fen("保证金占用"),
        available_fen=figures.need_fen("可用资金"),
        margin_call_fen=figures.fen("追加保证金"),
    )
