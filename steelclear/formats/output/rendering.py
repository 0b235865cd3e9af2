"""Renders a table for a terminal, a script or a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import Literal

from steelclear.formats.output.text import NEEDS_QUOTE, Plain, as_json, as_word, plain, printable, shown
from steelclear.formats.output.wording import worded_cell, worded_headings
from steelclear.formats.output.wrapping import aligned, display_width
from steelclear.messages import ENGLISH
from steelclear.table import Row, Table, Value

Format = Literal["table", "json", "csv", "xlsx"]


def render(table: Table, format: Format) -> bytes:
    if format == "xlsx":
        return workbook({"steelclear": table})
    text = {"table": _text, "json": _json, "csv": _csv}[format](table)
    return text.encode(errors="backslashreplace")


def render_lines(
    columns: Sequence[str], rows: Iterable[Row], format: Format, language: str = ENGLISH
) -> Iterator[bytes]:
    """For rows that may never end: each is a line of its own, and JSON becomes JSON Lines."""
    if format == "json":
        lines = (as_json({name: plain(row[name]) for name in columns}) + "\n" for row in rows)
    else:
        body = ([worded_cell(name, row[name], language) for name in columns] for row in rows)
        headed: Iterable[Sequence[Value]] = chain([worded_headings(columns, language)], body)
        lines = (
            _csv_lines([cells]) if format == "csv" else "  ".join(map(shown, cells)) + "\n"
            for cells in headed
        )
    return (line.encode(errors="backslashreplace") for line in lines)


def workbook(sheets: Mapping[str, Table]) -> bytes:
    from steelclear.formats.output.workbook import build_workbook

    return build_workbook(sheets)


def json_rows(table: Table) -> list[dict[str, Plain]]:
    return [{column: plain(row[column]) for column in table.columns} for row in table]


def _json(table: Table) -> str:
    return "[\n" + ",\n".join(map(as_json, json_rows(table))) + "\n]\n" if table else "[]\n"


def _csv_cell(value: Value) -> str:
    if not isinstance(value, str):
        return as_word(value)
    text = printable(value)
    return "'" + text if NEEDS_QUOTE.match(text) else text


def _csv(table: Table) -> str:
    return _csv_lines([table.columns, *([row[column] for column in table.columns] for row in table)])


def _csv_lines(rows: Iterable[Iterable[Value]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue()


def _text(table: Table) -> str:
    columns = []
    for name in table.columns:
        cells = [printable(name), *(shown(row[name]) for row in table)]
        numeric = any(type(row[name]) in (int, Decimal) for row in table)
        heading, *body = aligned(cells, to_the_right=numeric)
        columns.append([heading, "-" * display_width(heading), *body])
    return "".join("  ".join(line).rstrip() + "\n" for line in zip(*columns, strict=True))
