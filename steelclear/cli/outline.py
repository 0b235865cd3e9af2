"""An explanation and a diff for a terminal, where their columns would not fit side by side."""

import shutil
from collections.abc import Iterator
from itertools import groupby, zip_longest

from steelclear.formats.output.rendering import render
from steelclear.formats.output.text import shown
from steelclear.formats.output.wording import worded_cell, worded_rows, worded_table
from steelclear.formats.output.wrapping import display_width, wrapped
from steelclear.messages import say, term, worded
from steelclear.table import Row, Table

_NARROWEST, _WIDEST = 60, 120
_VALUE_ENDS_AT = 60
_CELL_WIDTH = 36


def outline(table: Table, language: str) -> Iterator[str]:
    width = min(max(shutil.get_terminal_size((_WIDEST, 0)).columns, _NARROWEST), _WIDEST)
    for _, rows in groupby(table, key=lambda row: row["figure"]):
        yield ""
        for number, row in enumerate(rows):
            said = {name: shown(worded_cell(name, value, language)) for name, value in row.items()}
            mark = f"  * {worded(term('assumed'), language)}" if row["assumed"] else ""
            if row["item"] == "total":
                yield _valued(said["figure"], said["value"], mark)
            else:
                yield from [said["figure"]] if number == 0 else []
                yield _valued(f"  {said['item']}", said["value"], mark)
            grounds = "" if row["item"] == "total" and not row["working"] else _grounds(said, language)
            for text in (said["working"], grounds):
                yield from wrapped(text, width, " " * 6)


def _valued(name: str, value: str, mark: str) -> str:
    gap = " " * max(_VALUE_ENDS_AT - display_width(name) - display_width(value), 2)
    return f"{name}{gap}{value}{mark}".rstrip()


def _grounds(said: dict[str, str], language: str) -> str:
    file, line = said["file"], said["line"]
    grounds = (
        said["rule"],
        said["events"] and say("events {positions}", positions=said["events"]),
        say("{file}, line {line}", file=file, line=line) if file and line else file,
    )
    return f"[{' | '.join(worded(each, language) for each in grounds if each)}]" if any(grounds) else ""


def changes_by_batch(table: Table, language: str) -> Iterator[str]:
    for number, (batch, rows) in enumerate(groupby(worded_rows(table, language), lambda row: row["batch"])):
        changes = list(rows)
        when, who, why = (shown(changes[0][name]) for name in ("recorded_at", "operator", "reason"))
        heading = say(
            "Batch {batch}, {time}, by {operator}",
            batch=batch,
            time=when[:19].replace("T", " "),
            operator=who,
        )
        yield from [""] if number else []
        yield worded(say("{batch}: {reason}", batch=heading, reason=why) if why else heading, language)
        folded = table.holding(line for row in changes for line in _folded(row))
        yield render(worded_table(folded.only(*table.columns[1:-3]), language), "table").decode().rstrip()


def _folded(row: Row) -> Iterator[Row]:
    """A long record runs on in the lines below."""
    texts = (row["before"], row["after"])
    cells = (wrapped(each, _CELL_WIDTH) if isinstance(each, str) else [each] for each in texts)
    for number, (before, after) in enumerate(zip_longest(*cells)):
        yield {**(dict.fromkeys(row) if number else row), "before": before, "after": after}
