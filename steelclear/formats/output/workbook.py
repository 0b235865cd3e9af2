"""Tables as the sheets of an xlsx workbook."""

import io
import re
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from steelclear.errors import Refused
from steelclear.formats import limits
from steelclear.formats.output.text import NEEDS_QUOTE, as_word, is_money, printable, shown
from steelclear.formats.output.wrapping import display_width
from steelclear.messages import say
from steelclear.table import Table, Value

_CELL_CHARACTERS = 32_767
_TITLE_CHARACTERS = 31
_ROWS_MEASURED = 200
_WIDEST = 60


def build_workbook(sheets: Mapping[str, Table]) -> bytes:
    for name, table in sheets.items():
        if len(table) >= limits.SHEET_ROWS:
            raise Refused(
                say(
                    "{name} has {count:,} rows, more than a sheet holds: use --format csv",
                    name=name,
                    count=len(table),
                )
            )
        if any(
            isinstance(cell, str | dict) and len(as_word(cell)) > _CELL_CHARACTERS
            for row in table
            for cell in row.values()
        ):
            raise Refused(say("{name} has a text longer than a cell holds: use --format csv", name=name))
    book = Workbook(write_only=True)
    for name, table in sheets.items():
        sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]']", "_", printable(name))[:_TITLE_CHARACTERS])
        sheet.freeze_panes = "A2"
        for number, column in enumerate(table.columns, 1):
            texts = (column, *(shown(row[column]) for row in table[:_ROWS_MEASURED]))
            width = min(max(map(display_width, texts)) + 3, _WIDEST)
            sheet.column_dimensions[get_column_letter(number)].width = width
        headings = [_cell(sheet, column) for column in table.columns]
        for heading in headings:
            heading.font = Font(bold=True)
        sheet.append(headings)
        for row in table:
            sheet.append([_cell(sheet, row[column]) for column in table.columns])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _cell(sheet: Any, value: Value) -> Any:
    if isinstance(value, Decimal):
        # Given a number, openpyxl would write it through a float: 0.07 as 0.07000000000000001.
        cell = WriteOnlyCell(sheet, f"{value:f}")
        if len(value.as_tuple().digits) <= limits.SHEET_DIGITS:
            cell.data_type = "n"
            cell.number_format = "#,##0.00" if is_money(value) else "General"
        return cell
    if isinstance(value, str | datetime | dict):
        # A sheet's times have no zone, so they go as text. Text is never taken for a formula.
        cell = WriteOnlyCell(sheet, shown(value))
        cell.data_type = "s"
        if NEEDS_QUOTE.match(shown(value)):
            cell.quotePrefix = True  # it stays text when someone edits the cell
        return cell
    return value
