"""A monitoring-centre workbook saved as one web page has lost its sheets, but kept their titles."""

from collections.abc import Sequence

from steelclear.formats.statements.recognition import MONITORING_REPORTS
from steelclear.formats.tables.sheets import Sheet

_DETAIL_SHEETS = ("品种汇总", "成交明细", "平仓明细", "持仓明细", "期权成交明细", "证券成交明细")
_TITLE_ROWS = 5


def with_sheets_restored(book: Sequence[Sheet]) -> list[Sheet]:
    """The book as it is, unless it begins with the title of a daily or monthly report."""
    runs = [list(sheet.runs) for sheet in book]
    top = [cell.strip() for row in runs[0][0].rows[:_TITLE_ROWS] for cell in row]
    name = next((report for report in MONITORING_REPORTS for cell in top if cell.startswith(report)), None)
    if name is None or (len(book) > 1 and any(sheet.name in MONITORING_REPORTS for sheet in book)):
        return [sheet._replace(runs=iter(its)) for sheet, its in zip(book, runs, strict=True)]
    parts: dict[str, list[tuple[int, list[str]]]] = {}
    for line, row in enumerate((row for its in runs for run in its for row in run.rows), 1):
        if (title := "".join(row).strip()) in _DETAIL_SHEETS:
            name = title
        parts.setdefault(name, []).append((line, row))
    return [Sheet.of(title, rows) for title, rows in parts.items()]
