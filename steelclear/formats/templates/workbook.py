"""A template: an empty table to fill in, and an example on a sheet that is never imported."""

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from steelclear.errors import NotFound
from steelclear.formats import limits
from steelclear.formats.layouts.catalogue import TYPED_KINDS
from steelclear.formats.output.wrapping import display_width
from steelclear.formats.tables.layout import Column, TableKind
from steelclear.formats.tables.sheets import EXAMPLE_SHEET
from steelclear.formats.templates.columns import (
    choices_of,
    explanation_of,
    heading_of,
    holds_days,
    holds_text,
    in_order,
)
from steelclear.formats.templates.examples import example_rows
from steelclear.messages import CHINESE, joined, say, term, worded

_NARROWEST, _NARROWEST_TEXT = 13, 19
_REQUIRED, _OPTIONAL = PatternFill("solid", fgColor="FCE4D6"), PatternFill("solid", fgColor="E7ECF2")
_BOLD = Font(bold=True)


def template_of(name: str) -> bytes:
    if (kind := TYPED_KINDS.get(name)) is None:
        raise NotFound(
            say(
                "there is no template {name!r}; choose from {names}",
                name=name,
                names=joined(", ", TYPED_KINDS),
            )
        )
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = worded(term(kind.name), CHINESE)
    _head(sheet, in_order(kind))
    sheet.freeze_panes = "A2"
    for number, column in enumerate(in_order(kind), 1):
        if choices := choices_of(column):
            listed = DataValidation(
                type="list", formula1=f'"{",".join(choices)}"', allow_blank=True, showErrorMessage=True
            )
            listed.add(f"{get_column_letter(number)}2:{get_column_letter(number)}{limits.SHEET_ROWS}")
            sheet.add_data_validation(listed)
    _example(book.create_sheet(EXAMPLE_SHEET), kind)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _number_format(column: Column) -> str:
    return "yyyy-mm-dd" if holds_days(column) else "@" if holds_text(column) else "General"


def _head(sheet: Any, columns: Sequence[Column]) -> None:
    for number, column in enumerate(columns, 1):
        cell = sheet.cell(1, number, heading_of(column))
        cell.font, cell.fill = _BOLD, _REQUIRED if column.required else _OPTIONAL
        cell.alignment = Alignment(horizontal="center")
        whole = sheet.column_dimensions[get_column_letter(number)]
        whole.width = max(
            display_width(cell.value) + 3, _NARROWEST_TEXT if holds_text(column) else _NARROWEST
        )
        whole.number_format = _number_format(column)


def _example(sheet: Any, kind: TableKind) -> None:
    columns = in_order(kind)
    _head(sheet, columns)
    for line, row in enumerate(example_rows(kind), 2):
        for number, (column, value) in enumerate(zip(columns, row, strict=True), 1):
            sheet.cell(line, number, value).number_format = _number_format(column)
    sheet.append([])
    for advice in (
        say("The rows above are made up. This sheet is never imported: fill in the first sheet."),
        say("A column marked * must be filled in. The others may stay empty."),
    ):
        sheet.append([worded(advice, CHINESE)])
        sheet.cell(sheet.max_row, 1).font = _BOLD
    sheet.append([])
    for column in columns:
        heading, explanation = heading_of(column), explanation_of(kind.name, column)
        line_of_help = say("{heading}: {explanation}", heading=heading, explanation=explanation)
        sheet.append([worded(line_of_help, CHINESE)])
