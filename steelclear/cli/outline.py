"""An explanation and a diff for a terminal, where their columns would not fit side by side."""

import shutil
import textwrap
from collections.abc import Iterator
from itertools import groupby, zip_longest

from steelclear.formats.output.rendering import render
from steelclear.formats.output.text import display_width, shown
from steelclear.table import Row, Table

_NARROWEST, _WIDEST = 60, 120
_VALUE_ENDS_AT = 60
_CELL_WIDTH = 36


def outline(table: Table) -> Iterator[str]:
    width = min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, _NARROWEST), _WIDEST)
    for figure, rows in groupby(table, key=lambda row: shown(row["figure"])):
        yield ""
        for number, row in enumerate(rows):
            if row["item"] == "total":
                yield _valued(figure, row)
            else:
                yield from [figure] if number == 0 else []
                yield _valued(f"  {shown(row['item'])}", row)
            for text in (shown(row["working"]), _grounds(row)):
                yield from textwrap.wrap(
                    text, width, initial_indent=" " * 6, subsequent_indent=" " * 6, break_on_hyphens=False
                )


def _valued(name: str, row: Row) -> str:
    value = shown(row["value"])
    gap = " " * max(_VALUE_ENDS_AT - display_width(name) - len(value), 2)
    return f"{name}{gap}{value}{'  * assumed' if row['assumed'] else ''}".rstrip()


def _grounds(row: Row) -> str:
    if row["item"] == "total" and not row["working"]:
        return ""
    line = f", line {row['line']}" if row["line"] else ""
    grounds = (
        shown(row["rule"]),
        f"events {row['events']}" if row["events"] else "",
        f"{shown(row['file'])}{line}" if row["file"] else "",
    )
    return f"[{' | '.join(filter(None, grounds))}]" if any(grounds) else ""


def changes_by_batch(table: Table) -> Iterator[str]:
    for number, (batch, rows) in enumerate(groupby(table, key=lambda row: row["batch"])):
        changes = list(rows)
        when, who, why = (shown(changes[0][name]) for name in ("recorded_at", "operator", "reason"))
        yield from [""] if number else []
        yield f"Batch {batch}, {when[:19].replace('T', ' ')}, by {who}{': ' if why else ''}{why}"
        folded = table.holding(line for row in changes for line in _folded(row))
        yield render(folded.only(*table.columns[1:-3]), "table").decode().rstrip()


def _folded(row: Row) -> Iterator[Row]:
    """A long record runs on in the lines below."""
    texts = (row["before"], row["after"])
    cells = (
        textwrap.wrap(each, _CELL_WIDTH, break_on_hyphens=False) if isinstance(each, str) else [each]
        for each in texts
    )
    for number, (before, after) in enumerate(zip_longest(*cells)):
        yield {**(dict.fromkeys(row) if number else row), "before": before, "after": after}
