"""Renders a table for a terminal, a script or a spreadsheet."""

import csv
import io
import json
import re
import unicodedata
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from steelclear.formats.values import UNPRINTABLE
from steelclear.table import Table, Value

Format = Literal["table", "json", "csv", "xlsx"]

# What a spreadsheet would run, and what our reader would take for an already escaped cell.
NEEDS_QUOTE = re.compile(r"(?!-[0-9]+(\.[0-9]+)?\Z)['\s]*[-=+@]|'+[0-9]")


def render(table: Table, format: Format) -> bytes:
    if format == "xlsx":
        return workbook({"steelclear": table})
    text = {"table": _aligned, "json": _json, "csv": _csv}[format](table)
    return text.encode(errors="backslashreplace")


def workbook(sheets: Mapping[str, Table]) -> bytes:
    from steelclear.formats.output.workbook import build_workbook

    return build_workbook(sheets)


def json_rows(table: Table) -> list[dict[str, str | int | bool | None]]:
    return [{column: _plain(row[column]) for column in table.columns} for row in table]


def printable(text: str) -> str:
    """The text with its control characters, line breaks included, spelt out as escapes."""
    return UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
    )


def is_money(value: Value) -> bool:
    """Money is kept to the fen, where prices are whole and weights have three places."""
    return isinstance(value, Decimal) and value.as_tuple().exponent == -2


def shown(value: Value) -> str:
    """A value as a person reads it."""
    if is_money(value):
        return f"{value:,f}"
    return printable(_word(value))


def _plain(value: Value) -> str | int | bool | None:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else value


def _word(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(_plain(value))


def _json(table: Table) -> str:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    rows = (UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", encode(row)) for row in json_rows(table))
    return "[\n" + ",\n".join(rows) + "\n]\n" if table else "[]\n"


def _csv_cell(value: Value) -> str:
    if not isinstance(value, str):
        return _word(value)
    text = printable(value)
    return "'" + text if NEEDS_QUOTE.match(text) else text


def _csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_csv_cell, table.columns))
    writer.writerows([_csv_cell(row[column]) for column in table.columns] for row in table)
    return text.getvalue()


def _aligned(table: Table) -> str:
    columns = []
    for name in table.columns:
        cells = [printable(name), *(shown(row[name]) for row in table)]
        widths = [display_width(cell) for cell in cells]
        width = max(widths)
        numeric = any(type(row[name]) in (int, Decimal) for row in table)
        padded = [
            " " * (width - own) + cell if numeric else cell + " " * (width - own)
            for cell, own in zip(cells, widths, strict=True)
        ]
        columns.append([padded[0], "-" * width, *padded[1:]])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))
