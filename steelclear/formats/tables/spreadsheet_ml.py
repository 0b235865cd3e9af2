"""The sheets of an XML Spreadsheet 2003, which many systems save as .xls."""

import re

from steelclear.formats.tables.grids import Grid, Merge, check_rows, put
from steelclear.formats.tables.number_formats import GENERAL, NumberFormat, iso_text, number_format
from steelclear.formats.tables.sheets import Sheet
from steelclear.formats.tables.xml_parts import PIECE_BYTES, Attributes, XmlReader, is_hidden, unprefixed
from steelclear.formats.values import UNCALCULATED

_NUMBER = re.compile(r"\s*[-+]?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?\s*")


def spreadsheet_ml_sheets(text: str) -> list[Sheet]:
    for sheet in re.split(r"</(?:\w+:)?Worksheet>", text):
        check_rows(sheet.count("<Row") + sheet.count("<ss:Row"))
    reader = _Reader()
    reader.read(text[at : at + PIECE_BYTES] for at in range(0, len(text), PIECE_BYTES))
    return reader.sheets


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.sheets: list[Sheet] = []
        self._formats: dict[str, NumberFormat] = {}
        self._style = self._name = self._kind = ""
        self._is_1904 = self._is_hidden = self._is_in_comment = False
        self._cell: Attributes = {}
        self._start_sheet()

    def _start_sheet(self) -> None:
        self._grid, self._rows = Grid(self._is_1904), list[list[str]]()
        self._column_styles: list[tuple[range, str]] = []
        self._row_style, self._next_column, self._row_span = "", 0, 0

    def start(self, tag: str, attributes: Attributes) -> None:
        attributes = unprefixed(attributes)
        if tag == "Cell":
            self._cell, self._kind = attributes, ""
        elif tag == "Data" and not self._is_in_comment:
            self._kind, self.is_keeping_text = attributes.get("Type", "String"), True
        elif tag == "Row":
            self._start_row(attributes)
        elif tag == "Column":
            first, count = self._place(attributes), int(attributes.get("Span", 0)) + 1
            self._next_column = first + count
            if "StyleID" in attributes:
                self._column_styles.append((range(first, first + count), attributes["StyleID"]))
            if is_hidden(attributes, "Hidden", "Width"):
                self._grid.hide_columns(first, count)
        elif tag == "Style":
            self._style = attributes.get("ID", "")
            self._formats[self._style] = self._formats.get(attributes.get("Parent", ""), GENERAL)
        elif tag == "NumberFormat":
            self._formats[self._style] = number_format(attributes.get("Format", ""))
        elif tag == "Worksheet":
            self._name, self._is_hidden = attributes.get("Name", ""), False
            self._start_sheet()
        self._is_1904 |= tag == "Date1904"
        self._is_in_comment |= tag == "Comment"
        self.is_keeping_text |= tag == "Visible"

    def end(self, tag: str) -> None:
        if tag == "Data":
            self.is_keeping_text = False
        elif tag == "Cell":
            self._end_cell()
        elif tag == "Comment":
            self._is_in_comment = False
        elif tag == "Visible":
            self._is_hidden, self.is_keeping_text = "Hidden" in self.take_text(), False
        elif tag == "Worksheet":
            self.sheets.append(self._grid.sheet(self._name, self._rows, self._is_hidden))

    def _place(self, attributes: Attributes) -> int:
        column = int(attributes.get("Index", self._next_column + 1)) - 1
        if column < self._next_column:
            raise ValueError(column)
        return column

    def _start_row(self, attributes: Attributes) -> None:
        line = int(attributes.get("Index", len(self._rows) + self._row_span + 1))
        check_rows(line)
        if line <= len(self._rows):
            raise ValueError(line)
        self._rows.extend([] for _ in range(len(self._rows), line))
        self._row_style, self._row_span = attributes.get("StyleID", ""), int(attributes.get("Span", 0))
        self._next_column = 0
        if is_hidden(attributes, "Hidden", "Height"):
            self._grid.hidden_lines.add(line)

    def _end_cell(self) -> None:
        line, column = len(self._rows), self._place(self._cell)
        down, across = int(self._cell.get("MergeDown", 0)), int(self._cell.get("MergeAcross", 0))
        if down:
            self._grid.merge(Merge(line, column, line + down, column + across))
        self._next_column = column + across + 1
        put(self._rows[-1], column, self._cell_text(column), line)

    def _cell_text(self, column: int) -> str:
        text = self.take_text()
        if not text:
            return UNCALCULATED if "Formula" in self._cell and self._kind != "String" else ""
        if self._kind == "Number" and _NUMBER.fullmatch(text):
            of_column = (style for columns, style in self._column_styles if column in columns)
            style = self._cell.get("StyleID") or self._row_style or next(of_column, "Default")
            return self._formats.get(style, GENERAL).text(float(text), self._grid.is_1904)
        if self._kind == "DateTime":
            return iso_text(text.strip())
        return str(text == "1") if self._kind == "Boolean" else text
