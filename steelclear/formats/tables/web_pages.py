"""The tables of a web page, which many systems save as .xls. Nothing that it links to is fetched."""

import re
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser

from steelclear.formats import limits
from steelclear.formats.tables.grids import Grid, Merge, check_rows, put
from steelclear.formats.tables.number_formats import GENERAL
from steelclear.formats.tables.page_styles import Styles, format_in, hides
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.formats.values import UNCALCULATED
from steelclear.messages import say

_TITLE_LINES = 20
_UNIT = re.compile(r"[单單]位\s*[:：]|units?\s*:", re.IGNORECASE)
_SHEET_NAME = re.compile(r"<x:ExcelWorksheet>\s*<x:Name>([^<]*)", re.IGNORECASE)
_PLAIN_NUMBER = re.compile(r"-?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?")
_SPACES = re.compile(r"[ \t\r\n\f]+")
_BREAKS = {"br", "p", "div", "li", "h1", "h2", "h3", "h4", "h5", "h6", "caption", "center"}
_UNSEEN = {"script", "style", "title", "xml", "template", "select"}
_WITHOUT_END = {"br", "col", "hr", "img", "input", "link", "meta", "wbr", "p", "li"}


@dataclass
class _Table:
    grid: Grid
    is_hidden: bool
    rows: list[list[str]] = field(default_factory=list)
    # The last line that a cell from above takes up, by column.
    taken: dict[int, int] = field(default_factory=dict)
    cell: dict[str, str] | None = None  # the attributes of the open cell
    texts: list[str] = field(default_factory=list)
    column: int = 0
    declared_columns: int = 0
    is_in_row: bool = False
    is_group_hidden: bool = False

    @property
    def is_title(self) -> bool:
        """Pages often put a table's title, or its heading, in a small table of their own."""
        filled = [cells for row in self.rows[: limits.TITLE_ROWS] if (cells := list(filter(None, row)))]
        states_unit = len(filled) <= 3 and any(_UNIT.search(cell) for row in filled for cell in row)
        is_slight = sum(len(row) > 1 for row in filled) <= 1 or (states_unit and max(map(len, filled)) <= 2)
        return is_slight and len(self.rows) <= _TITLE_LINES and not self.is_hidden


def web_page_sheets(text: str) -> list[Sheet]:
    """Each table as a sheet, under the text that stands above it."""
    check_rows(text.count("<tr") + text.count("<TR"))
    names = list(map(unescape, _SHEET_NAME.findall(text)))
    page = _Page("schemas-microsoft-com:office:excel" in text, "<x:Date1904" in text, len(names) > 1)
    page.feed(text)
    page.close()
    if page.open_tables:
        raise Unreadable(say("it ends in the middle of a table: it was cut off"))
    tables = [table for table in page.tables if any(map(any, table.rows))]
    if not tables:
        raise Unreadable(
            say("it is a web page, not data: download it again, or save its table as xlsx or CSV")
        )
    # A unit in a footnote bears on the figures as much as one in a title.
    tables[-1].rows += [[line] for line in page.take_loose_lines() if _UNIT.search(line)]
    if len(names) != len(tables):
        names = [str(number) for number in range(1, len(tables) + 1)]
    return [
        each.grid.sheet(name, each.rows, each.is_hidden) for name, each in zip(names, tables, strict=True)
    ]


def _lines(texts: list[str]) -> list[str]:
    return [line.strip(" \xa0") for line in "".join(texts).split("\n") if line.strip()]


def _span(attributes: dict[str, str], name: str) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", attributes.get(name, ""))
    return max(int(digits[1]), 1) if digits else 1


class _Page(HTMLParser):
    def __init__(self, is_excels: bool, is_1904: bool, has_named_sheets: bool) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []
        self._is_excels, self._is_1904, self._has_named_sheets = is_excels, is_1904, has_named_sheets
        self._styles = Styles()
        self._loose: list[str] = []
        # The element whose text is not shown, and how many of its name are open.
        self._unseen, self._unseen_depth = "", 0
        self._unseen_within = 0  # how many tables were open around it

    def take_loose_lines(self) -> list[str]:
        lines, self._loose = _lines(self._loose), []
        return lines

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        style = attributes["style"] = self._styles.of(tag, attributes)
        if tag == "table":
            self._start_table(hides(style) or bool(self._unseen))
        elif self.open_tables and tag in ("td", "th", "tr", "thead", "tbody", "tfoot", "col"):
            self._start_part(self.open_tables[-1], tag, attributes)
        elif self._unseen:
            self._unseen_depth += tag == self._unseen
        # Excel hides the end of a text that overflows its column, but it is part of the value.
        elif tag in _UNSEEN or (hides(style) and tag not in _WITHOUT_END and not self._is_excels):
            self._unseen, self._unseen_depth, self._unseen_within = tag, 1, len(self.open_tables)
        elif tag in _BREAKS:
            self._texts().append("\n")

    def handle_endtag(self, tag: str) -> None:
        if tag == self._unseen:
            self._unseen_depth -= 1
            self._unseen = tag if self._unseen_depth else ""
        elif self.open_tables and tag in ("td", "th", "tr", "thead", "tbody", "tfoot", "table"):
            table = self.open_tables[-1]
            self._end_cell(table)
            table.is_in_row &= tag in ("td", "th")
            table.is_group_hidden &= tag in ("td", "th", "tr")
            if tag == "table":
                self.open_tables.pop()
        elif tag in _BREAKS:
            self._texts().append("\n")

    def handle_data(self, data: str) -> None:
        if self.cdata_elem == "style":
            self._styles.add(data)
        elif not self._unseen or len(self.open_tables) > self._unseen_within:
            self._texts().append(_SPACES.sub(" ", data))

    def _texts(self) -> list[str]:
        is_in_cell = self.open_tables and self.open_tables[-1].cell is not None
        return self.open_tables[-1].texts if is_in_cell else self._loose

    def _start_table(self, is_hidden: bool) -> None:
        last = self.tables[-1] if self.tables else None
        if outer := self.open_tables[-1] if self.open_tables else None:
            is_hidden |= outer.is_hidden or len(outer.rows) in outer.grid.hidden_lines
            if outer is last and outer.is_title and not is_hidden:
                # It only lays the page out, so what it has said is the title of the table within.
                self._loose += [" ".join(row) + "\n" for row in outer.rows] + outer.texts
                outer.rows[:], outer.texts = [[] for _ in outer.rows], []
        is_closed = all(table is not last for table in self.open_tables)
        if last and is_closed and last.is_title and not (is_hidden or self._has_named_sheets):
            last.declared_columns, last.taken = 0, {}
        else:
            self.tables.append(_Table(Grid(self._is_1904), is_hidden))
        self.open_tables.append(self.tables[-1])

    def _start_part(self, table: _Table, tag: str, attributes: dict[str, str]) -> None:
        self._end_cell(table)
        is_hidden = hides(attributes["style"])
        if tag == "col":
            if is_hidden or attributes.get("width") == "0":
                table.grid.hide_columns(table.declared_columns, _span(attributes, "span"))
            table.declared_columns += _span(attributes, "span")
        elif tag == "tr":
            self._start_row(table, is_hidden)
        elif tag in ("td", "th"):
            if not table.is_in_row:
                self._start_row(table, False)
            table.cell = attributes
        else:
            table.is_group_hidden, table.is_in_row = is_hidden, False

    def _start_row(self, table: _Table, is_hidden: bool) -> None:
        if self._loose and not table.is_hidden:
            table.rows += [[line] for line in self.take_loose_lines()[-_TITLE_LINES:]]
        table.rows.append([])
        table.column, table.is_in_row = 0, True
        if is_hidden or table.is_group_hidden:
            table.grid.hidden_lines.add(len(table.rows))

    def _end_cell(self, table: _Table) -> None:
        if table.cell is None:
            return
        if self._unseen_within >= len(self.open_tables):
            self._unseen = ""
        cell, line, column = table.cell, len(table.rows), table.column
        while table.taken.get(column, 0) >= line:
            column += 1
        down, across = _span(cell, "rowspan"), _span(cell, "colspan")
        if down > 1:
            table.grid.merge(Merge(line, column, line + down - 1, column + across - 1))
            table.taken |= dict.fromkeys(range(column, min(column + across, limits.COLUMNS)), line + down - 1)
        text = _cell_text("\n".join(_lines(table.texts)), cell, table.grid.is_1904)
        if text and hides(cell["style"]) and line not in table.grid.hidden_lines:
            table.grid.hide_columns(column, across)
        put(table.rows[-1], column, text, line)
        table.cell, table.texts, table.column = None, [], column + across


def _cell_text(shown: str, cell: dict[str, str], is_1904: bool) -> str:
    """Excel writes the true value as x:num where the text shows it rounded or scaled."""
    true, format = cell.get("x:num", "").strip(), format_in(cell["style"])
    if _PLAIN_NUMBER.fullmatch(true):
        if format:
            return format.text(float(true), is_1904)
        # With no format to go by, only the text shows that it is a day, a time or a padded id.
        if re.search(r"[0-9][-/:年月]\w|^0[0-9]+$|\.[0-9]+\.", shown):
            return shown
        return GENERAL._replace(is_scaled=shown.endswith(("%", "万", "万元"))).text(float(true))
    if format and _PLAIN_NUMBER.fullmatch(shown):
        is_serial = format.is_date and re.fullmatch(r"([0-9]{5}|0)(\.[0-9]+)?", shown)
        if is_serial or len(shown) < format.width:
            return format.text(float(shown), is_1904)
    if not shown and "x:fmla" in cell and "x:str" not in cell:
        return UNCALCULATED
    return cell.get("x:str", "").removeprefix("'") or shown
