"""An xlsx workbook's sheets. openpyxl streams a sheet only by dropping what is hidden or merged."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple
from zipfile import ZipFile

from steelclear.formats.tables.grids import Grid, Merge, check_rows, put
from steelclear.formats.tables.number_formats import GENERAL, NumberFormat, built_in, iso_text, number_format
from steelclear.formats.tables.sheets import Sheet
from steelclear.formats.tables.xml_parts import (
    PIECE_BYTES,
    Attributes,
    XmlReader,
    is_hidden,
    is_set,
    unprefixed,
)
from steelclear.formats.values import MARKED_AS_TEXT, UNCALCULATED

_SURVEY_BYTES = 1 << 20
_MERGE = re.compile(rb"""mergeCell\s[^>]*?ref\s*=\s*["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)""")
_ROW = re.compile(rb"<(?:\w+:)?row(?=[\s/>])")
_ESCAPE = re.compile("_x(00[01][0-9A-F]|005F)_")


class _Style(NamedTuple):
    format: NumberFormat = GENERAL
    is_marked_as_text: bool = False


def xlsx_sheets(archive: ZipFile) -> list[Sheet]:
    book = _Book(archive)
    sheets = []
    for name, part, hidden in book.sheets:
        grid = Grid(book.is_1904)
        if not hidden:
            _survey(archive, part, grid)
        sheets.append(grid.sheet(name, _SheetReader(book, grid).rows(part), hidden))
    return sheets


def _pieces(archive: ZipFile, name: str, size: int = PIECE_BYTES) -> Iterator[bytes]:
    with archive.open(name) as part:
        while piece := part.read(size):
            yield piece


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,7}", letters):
        raise ValueError(letters)
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _survey(archive: ZipFile, part: str, grid: Grid) -> None:
    """Merged ranges are listed after the rows, and too many rows should be refused before any is parsed."""
    rows, row_tag, rest = 0, b"", b""
    for piece in _pieces(archive, part, _SURVEY_BYTES):
        text = rest + piece.replace(b"\0", b"")
        cut = text.rfind(b">") + 1
        text, rest = text[:cut], text[cut:][-_SURVEY_BYTES:]
        if not row_tag and (found := _ROW.search(text)):
            row_tag = found[0]
        if row_tag:
            rows += text.count(row_tag) - text.count(row_tag + b"Breaks")
            check_rows(rows)
        for left, top, right, bottom in _MERGE.findall(text):
            grid.merge(Merge(int(top), _column(left.decode()), int(bottom), _column(right.decode())))


class _Book(XmlReader):
    """What the sheets share. Its three parts name no element alike, so one reader serves them all."""

    def __init__(self, archive: ZipFile) -> None:
        super().__init__()
        self.archive = archive
        self.sheets: list[tuple[str, str, bool]] = []
        self.styles: list[_Style] = []
        self.is_1904 = False
        # Programs that cannot calculate save a zero, and ask the spreadsheet to do it on opening.
        self.is_stale = False
        self._related: dict[str, tuple[str, str]] = {}
        self._formats: dict[int, NumberFormat] = {}
        self._list = ""
        self.read(_pieces(archive, "xl/_rels/workbook.xml.rels"))
        self.read(_pieces(archive, "xl/workbook.xml"))
        if styles := self._part("styles"):
            self.read(_pieces(archive, styles))

    @cached_property
    def strings(self) -> list[str]:
        reader = _StringsReader()
        reader.read(_pieces(self.archive, self._part("sharedStrings")))
        return reader.strings

    def _part(self, kind: str) -> str:
        names = (*(part for its_kind, part in self._related.values() if its_kind == kind), f"xl/{kind}.xml")
        return next(filter(self.archive.namelist().__contains__, names), "")

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "Relationship":
            part = posixpath.normpath(posixpath.join("/xl", attributes["Target"])).lstrip("/")
            self._related[attributes["Id"]] = posixpath.basename(attributes["Type"]), part
        elif tag == "sheet" and (key := unprefixed(attributes).get("id")):
            kind, part = self._related[key]
            if kind == "worksheet":
                self.sheets.append(
                    (attributes["name"], part, attributes.get("state", "visible") != "visible")
                )
        elif tag == "workbookPr":
            self.is_1904 |= is_set(attributes, "date1904")
        elif tag == "calcPr":
            self.is_stale = is_set(attributes, "fullCalcOnLoad")
        elif tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            self._list = tag
        elif (self._list, tag) == ("numFmts", "numFmt"):
            self._formats[int(attributes["numFmtId"])] = number_format(attributes.get("formatCode", ""))
        elif (self._list, tag) == ("cellXfs", "xf"):
            number = int(attributes.get("numFmtId", 0))
            format = self._formats.get(number) or built_in(number)
            self.styles.append(_Style(format, is_set(attributes, "quotePrefix")))


class _TextReader(XmlReader):
    """Keeps a string's runs, but not the guide to pronunciation that East Asian Excel adds."""

    _is_in_guide = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._is_in_guide |= tag == "rPh"
        self.is_keeping_text = tag == "t" and not self._is_in_guide

    def end(self, tag: str) -> None:
        self._is_in_guide &= tag != "rPh"
        self.is_keeping_text = False

    def take_string(self) -> str:
        text = self.take_text()
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _StringsReader(_TextReader):
    def __init__(self) -> None:
        super().__init__()
        self.strings: list[str] = []

    def end(self, tag: str) -> None:
        super().end(tag)
        if tag == "si":
            self.strings.append(self.take_string())


class _SheetReader(_TextReader):
    def __init__(self, book: _Book, grid: Grid) -> None:
        super().__init__()
        self._book, self._grid = book, grid
        self._done: list[list[str]] = []
        self._row: list[str] = []
        self._cell: Attributes = {}
        self._line, self._column, self._is_formula = 0, -1, False

    def rows(self, part: str) -> Iterator[list[str]]:
        for _ in self.steps(_pieces(self._book.archive, part)):
            yield from self._done
            self._done.clear()

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789").strip("$")) if place else self._column + 1
            self._cell, self._is_formula = attributes, False
        elif tag == "v":
            self.is_keeping_text = self._cell.get("t") != "inlineStr"
        elif tag == "f":
            self._is_formula = True
        elif tag == "row":
            self._start_row(attributes)
        elif tag == "col" and is_hidden(attributes, "hidden", "width"):
            first = int(attributes["min"])
            self._grid.hide_columns(first - 1, int(attributes.get("max", first)) - first + 1)
        else:
            super().start(tag, attributes)

    def _start_row(self, attributes: Attributes) -> None:
        line = int(float(attributes.get("r", self._line + 1)))
        check_rows(line)
        if line <= self._line:
            raise ValueError(line)
        self._done.extend([] for _ in range(self._line + 1, line))
        self._line, self._column, self._row = line, -1, []
        if is_hidden(attributes, "hidden", "ht"):
            self._grid.hidden_lines.add(line)

    def end(self, tag: str) -> None:
        if tag == "v":
            self.is_keeping_text = False
        elif tag == "c":
            put(self._row, self._column, self._cell_text(), self._line)
        elif tag == "row":
            self._done.append(self._row)
        else:
            super().end(tag)

    def _cell_text(self) -> str:
        book, kind, text = self._book, self._cell.get("t", "n"), self.take_string()
        if not text:
            return UNCALCULATED if self._is_formula and kind not in ("str", "inlineStr") else ""
        at = int(self._cell.get("s") or 0)
        style = book.styles[at] if at < len(book.styles) else _Style()
        if kind == "n":
            if self._is_formula and book.is_stale and not float(text):
                return UNCALCULATED
            return style.format.text(float(text), self._grid.is_1904)
        if kind == "b":
            return str(text in ("1", "true"))
        if kind == "d":
            return iso_text(text)
        if kind == "s":
            text = book.strings[int(text)]
        # The cell's style already marks it as text, so what looks like a mark is part of the text.
        return "'" + text if style.is_marked_as_text and MARKED_AS_TEXT.fullmatch(text) else text
