"""An xls workbook's sheets."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from steelclear.formats.tables.grids import Grid, Merge, put
from steelclear.formats.tables.number_formats import NumberFormat, built_in, number_format
from steelclear.formats.tables.sheets import Sheet
from steelclear.formats.values import MARKED_AS_TEXT, UNCALCULATED

_FORMULA, _END, _BEGINNING, _STALE = 0x06, 0x0A, 0x809, 0x5E
_STALE_RECORD = struct.pack("<3H", _STALE, 2, 0)
_EMPTY_RESULT = b"\x03\0\0\0\0\0\xff\xff"
_EMPTY_LITERAL = b"\x17\0"


def xls_sheets(content: bytes) -> list[Sheet]:
    # On demand, so that xlrd keeps the records for _uncalculated.
    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True, on_demand=True
    )
    formats = [_format(book, style.format_key) for style in book.xf_list]
    sheets = []
    for sheet in book.sheets():
        grid = Grid(bool(book.datemode))
        for top, below, left, beyond in sheet.merged_cells:
            grid.merge(Merge(top + 1, left, below, beyond - 1))
        grid.hidden_lines.update(
            at + 1
            for at, row in sheet.rowinfo_map.items()
            if row.hidden or (row.height_mismatch and not row.height)
        )
        grid.hidden_columns.update(
            at for at, each in sheet.colinfo_map.items() if each.hidden or not each.width
        )
        sheets.append(grid.sheet(sheet.name, _rows(book, sheet, formats, grid), bool(sheet.visibility)))
    return sheets


def _format(book: Any, number: int) -> NumberFormat:
    code = book.format_map[number].format_str if number in book.format_map else None
    return number_format(code) if code else built_in(number)


def _rows(book: Any, sheet: Any, formats: list[NumberFormat], grid: Grid) -> Iterator[list[str]]:
    uncalculated = _uncalculated(book.mem, book._sh_abs_posn[sheet.number])
    for at in range(sheet.nrows):
        row: list[str] = []
        for column, (kind, value) in enumerate(zip(sheet.row_types(at), sheet.row_values(at), strict=True)):
            if uncalculated and (at, column) in uncalculated:
                value = UNCALCULATED
            elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                value = formats[sheet.cell_xf_index(at, column)].text(float(value), grid.is_1904)
            elif kind == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code[value]
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = str(bool(value))
            elif MARKED_AS_TEXT.fullmatch(value):
                value = "'" * book.xf_list[sheet.cell_xf_index(at, column)].lotus_123_prefix + value
            put(row, column, value, at + 1)
        yield row


def _uncalculated(stream: bytes, start: int) -> set[tuple[int, int]]:
    """xlrd gives only results. A program that cannot calculate saves an empty text, or a zero and a flag."""
    if _EMPTY_RESULT not in stream and _STALE_RECORD not in stream:
        return set()
    empty, zero, is_stale, has_results = set(), set(), False, False
    for kind, record in _records(stream, start):
        is_stale |= kind == _STALE
        if kind == _FORMULA:
            place, result = struct.unpack_from("<2H", record), record[6:14]
            if result == _EMPTY_RESULT and _EMPTY_LITERAL not in record[22:]:
                empty.add(place)
            elif not any(result):
                zero.add(place)
            else:
                has_results |= result != _EMPTY_RESULT
    return (set() if has_results else empty) | (zero if is_stale else set())


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart's records lie within its sheet's
    while True:
        kind, size = struct.unpack_from("<2H", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
        depth += (kind == _BEGINNING) - (kind == _END)
        if depth <= 0:
            return
