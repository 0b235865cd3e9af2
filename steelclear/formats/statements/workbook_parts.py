"""What the monitoring centre's daily and monthly workbooks share: labelled figures and titled tables."""

from collections.abc import Mapping
from itertools import pairwise, takewhile

from steelclear.formats import values
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statements.sections import Entry, Section, TableRow
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.formats.words import folded
from steelclear.messages import say

Rows = list[TableRow]

_ACCOUNT = "客户期货期权内部资金账户 客户内部资金账户 资金账户"
# They come next on the row where the account or the name has been blanked out.
_RIGHT_HAND_LABELS = ("交易日期", "交易月份", "查询时间")


def rows_of(sheet: Sheet) -> Rows:
    return [
        TableRow(line, row)
        for run in sheet.runs
        for line, row in zip(run.lines, run.rows, strict=True)
        if any(map(str.strip, row))
    ]


def figures_of(title: str, rows: Rows) -> Entry:
    """Each label with the next filled cell on its row, down to the first table."""
    cells: dict[str, str] = {}
    for _, row in rows:
        filled = [cell for cell in row if cell.strip()]
        if not {"发生日期", "合约"}.isdisjoint(map(folded, filled)):
            break
        for label, value in pairwise(filled):
            if folded(value) not in _RIGHT_HAND_LABELS:
                cells.setdefault(folded(label), value)
    return Entry(title, 0, cells)


def check_heads(sheets: Mapping[str, Rows], report: Entry) -> None:
    """The sheets that are booked must be of the report's account and day."""
    for name in ("成交明细", "平仓明细", "持仓明细"):
        head = figures_of(name, sheets.get(name, []))
        for labels, parse in ((_ACCOUNT, values.identifier), ("交易日期", values.day)):
            own, reported = (str(each.get(labels, parse, "")) for each in (head, report))
            if own and reported and own != reported:
                raise head.fault(
                    say("the sheet is of {own}, but the report of {other}", own=own, other=reported)
                )


def account_of(figures: Entry, reading: Reading, context: Context) -> str:
    account = figures.get(_ACCOUNT, values.identifier, "")
    if account.isascii() and account and "*" not in account:
        return account
    if context.account:
        return context.account
    if not (account.isascii() and account.strip("*")):
        raise Unreadable(say("its account number is missing or masked: give --account"))
    reading.notes.append(
        say(
            "its account number is masked, and is taken as {account}: --account gives another",
            account=account,
        )
    )
    return account


def section_of(rows: Rows, *titles: str) -> Section:
    """A table that ends at its 合计."""
    section = Section(titles[0])
    for line, cells in _under(rows, titles):
        if not section.headings:
            section.headings.append(cells)
        elif is_total(cells):
            section.footer = TableRow(line, cells)
            break
        else:
            section.rows.append(TableRow(line, cells))
    if section.headings or any(_title(row) in titles for _, row in rows):
        section.check_footer()
    return section


def sheet_table(sheets: Mapping[str, Rows], title: str) -> Section:
    """A table that has a sheet of its own name."""
    return section_of(sheets.get(title, []), title)


def cash_table(report: Rows) -> Section:
    return section_of(report, "期货期权账户出入金明细", "出入金明细")


def positions_table(report: Rows) -> Section:
    return section_of(report, "期货持仓汇总", "持仓汇总")


def charges_of(report: Rows) -> int:
    """Order fees and the like. Their table has a 合计 after each kind, so it ends only at the next title."""
    title = "其它资金明细"
    rows = list(
        takewhile(lambda row: sum(map(bool, map(str.strip, row.cells))) > 1, _under(report, (title,)))
    )
    section = Section(
        title, [row.cells for row in rows[:1]], [row for row in rows[1:] if not is_total(row.cells)]
    )
    kinds = ((entry, entry.get("类型", str, "")) for entry in section.entries())
    return -sum(entry.fen("金额") for entry, kind in kinds if kind.endswith("费") and kind != "交易手续费")


def _under(rows: Rows, titles: tuple[str, ...]) -> Rows:
    """The rows below a title, each as wide as the first."""
    start = next((at for at, (_, row) in enumerate(rows) if _title(row) in titles), len(rows))
    below = rows[start + 1 :]
    width = len(below[0][1]) if below else 0
    return [TableRow(line, (row + [""] * width)[:width]) for line, row in below]


def _title(row: list[str]) -> str:
    return folded("".join(row)).split("(")[0]


def other_fees_of(sheets: Mapping[str, Rows]) -> int:
    return sum(sheet_table(sheets, title).total("手续费") for title in ("期权成交明细", "证券成交明细"))
