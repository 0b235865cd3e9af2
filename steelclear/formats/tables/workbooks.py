"""Workbooks as sheets of text. Floats and dates become text here and go no further."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time
from decimal import Decimal
from itertools import islice, repeat
from typing import Any

from steelclear.formats import limits
from steelclear.formats.tables.sheets import RUN_ROWS, Run, Sheet, Unreadable
from steelclear.formats.values import MARKED_AS_TEXT, UNCALCULATED

XLSX_MARK = b"PK\x03\x04"
XLS_MARK = b"\xd0\xcf\x11\xe0"
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_SMALL_PART_BYTES = 1 << 20


def sheets_of(content: bytes) -> list[Sheet]:
    with _guarded():
        return _xlsx_sheets(content) if content.startswith(XLSX_MARK) else _xls_sheets(content)


@contextmanager
def _guarded() -> Iterator[None]:
    """On a damaged file the libraries raise whatever their parsing happens to trip over."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Unreadable:
        raise
    except Exception as error:
        cause = f"it is damaged, protected by a password, or not a workbook ({type(error).__name__})"
        raise Unreadable(cause) from error


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        if not abs(value) < 10**limits.SHEET_DIGITS:
            return f"{value:E}"
        # Sums drift in their last digits: 611.5400000000006 is 611.54.
        shown = Decimal(f"{round(value, 9) if abs(value) >= 1 else value:.{limits.SHEET_DIGITS}g}")
        return f"{shown:f}"
    if isinstance(value, int) and abs(value) >= 10**limits.SHEET_DIGITS:
        return f"{value:E}"
    if isinstance(value, datetime | time):
        return str(value.replace(microsecond=0))
    return "" if value is None else str(value)


def _runs(rows: Iterator[list[str]]) -> Iterator[Run]:
    first = 1
    while True:
        with _guarded():
            run = list(islice(rows, RUN_ROWS))
        if not run:
            return
        if first + len(run) - 1 > limits.SHEET_ROWS:
            raise Unreadable(f"a sheet has more than {limits.SHEET_ROWS:,} rows")
        yield Run(range(first, first + len(run)), run)
        first += len(run)


def _check_packing(archive: zipfile.ZipFile) -> None:
    """The stated sizes can be trusted, because zipfile stops unpacking at them."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > limits.UNPACKED_BYTES:
        raise Unreadable(f"it unpacks to more than {limits.UNPACKED_BYTES >> 20:,} MiB: save it as CSV")
    if any(
        part.file_size > max(_SMALL_PART_BYTES, part.compress_size * limits.PACKING_RATIO) for part in parts
    ):
        raise Unreadable(f"it unpacks to more than {limits.PACKING_RATIO} times its size: save it as CSV")
    if "xl/workbook.xml" not in archive.namelist():
        raise Unreadable("it is an archive but not an xlsx workbook: unpack it, or save it as xlsx")


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            with archive.open(name) as part:
                tail = b""
                while piece := part.read(_SMALL_PART_BYTES):
                    if _FORMULA.search(tail + piece):
                        return True
                    tail = piece[-16:]
    return False


def _xlsx_sheets(content: bytes) -> list[Sheet]:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_packing(archive)
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    # Read for its values, a formula that was never calculated looks like an empty cell.
    formulas = load_workbook(io.BytesIO(content), read_only=True) if _has_formulas(archive) else None
    # Programs that cannot calculate save a zero, and ask the spreadsheet to do it on opening.
    stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    return [
        Sheet(
            sheet.title,
            _runs(_xlsx_rows(sheet, formulas[sheet.title] if formulas else None, stale)),
            hidden=sheet.sheet_state != "visible",
        )
        for sheet in book.worksheets
    ]


def _xlsx_rows(sheet: Any, formulas: Any, stale: bool) -> Iterator[list[str]]:
    # Some programs state a sheet's extent wrongly, and rows beyond it would be lost.
    sheet.reset_dimensions()
    if formulas:
        formulas.reset_dimensions()
    for cells, written in zip(sheet.rows, formulas.rows if formulas else repeat(()), strict=False):
        row = [_cell_text(cell.value) for cell in cells[: limits.COLUMNS + 1]]
        for at, cell in enumerate(cells[: len(row)]):
            # A format such as 000000 shows the leading zeros of an account kept as a number.
            if type(cell.value) is int and not cell.number_format.strip("0"):
                row[at] = row[at].zfill(len(cell.number_format))
            # The cell's style already marks it as text, so what looks like a mark is part of the text.
            if MARKED_AS_TEXT.fullmatch(row[at]) and cell.style_array.quotePrefix:
                row[at] = "'" + row[at]
            if written and written[at].data_type == "f":
                unsaved = cell.value is None and cell.data_type != "str"
                if unsaved or (stale and cell.value == 0):
                    row[at] = UNCALCULATED
        yield row


def _xls_sheets(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def cell_text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return _cell_text(moment.time() if cell.value < 1 else moment)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(sheet: Any) -> Iterator[list[str]]:
        return ([cell_text(cell) for cell in row] for row in sheet.get_rows())

    return [Sheet(sheet.name, _runs(rows(sheet)), hidden=bool(sheet.visibility)) for sheet in book.sheets()]
