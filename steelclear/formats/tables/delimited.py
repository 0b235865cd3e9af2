"""Delimited text as a sheet."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, chain, islice

from steelclear.formats import limits
from steelclear.formats.tables.sheets import (
    HEAD_BYTES,
    RUN_ROWS,
    Run,
    Sheet,
    Unreadable,
    decoded_slices,
    head_of,
    too_wide,
)
from steelclear.messages import say

_WIDEST_CHARACTER_BYTES = 4
_PLAIN_LINE_CHARACTERS = 2_000
_DELIMITERS = ",\t;|"
_NAMED_DELIMITER = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*[\r\n]', re.IGNORECASE)


class _RunOfColumns(Run):
    """Its rows are made only if they are asked for. Its columns are parsed without them."""

    def __init__(self, lines: Sequence[int], columns: list[list[str]]) -> None:
        self.lines, self._columns = lines, columns

    @cached_property
    def rows(self) -> list[list[str]]:
        return list(map(list, zip(*self._columns, strict=True)))

    def columns(self) -> Sequence[Sequence[str]]:
        return self._columns

    def without_empty_rows(self) -> Run:
        return self if any(map(all, self._columns)) else super().without_empty_rows()


def sheets_of(content: bytes, encoding: str) -> Iterator[Sheet]:
    """The text as a sheet under each delimiter that it holds, the commonest first."""
    # Latin-1 finds the same lines much sooner, but cannot measure them.
    must_decode = _is_wide(encoding) or _has_unbroken(content, limits.LINE_CHARACTERS // 2)
    open_line = _check_lines(content, encoding if must_decode else "latin-1")
    head = head_of(content, encoding)
    delimiters = sorted(filter(head.__contains__, _DELIMITERS), key=head.count, reverse=True)
    if named := _NAMED_DELIMITER.match(head):
        delimiters = [named[1]]
    for delimiter in delimiters:
        yield Sheet("", _runs(content, encoding, delimiter), open_line, has_semicolons=delimiter == ";")


def check_before_decoding(content: bytes) -> None:
    """Refuses what is beyond a limit in any encoding, since choosing one for a huge file takes long."""
    if _has_unbroken(content, _WIDEST_CHARACTER_BYTES * (limits.LINE_CHARACTERS + 1)):
        raise _too_long(0)
    if b"\0" not in content[:HEAD_BYTES] and content.count(b"\n") > limits.ROWS:
        raise _too_many_rows()


def _is_wide(encoding: str) -> bool:
    return encoding.startswith(("utf-16", "utf-32"))


def _has_unbroken(content: bytes, step: int) -> bool:
    return any(
        content.find(b"\n", start, start + step) < 0 and content.find(b"\r", start, start + step) < 0
        for start in range(0, len(content) - step + 1, step)
    )


def _too_long(line: int) -> Unreadable:
    return Unreadable(
        say("it has a line of more than {most:,} characters", most=limits.LINE_CHARACTERS), line
    )


def _too_many_rows() -> Unreadable:
    return Unreadable(say("it has more than {most:,} rows: split it", most=limits.ROWS))


def _check_lines(content: bytes, encoding: str) -> int:
    """Gives the last line's number if it has no line break, and otherwise 0."""
    feeds, returns, length, last = 0, 0, 0, ""
    for text in decoded_slices(content, encoding):
        # No slice is longer than a line may be, so only a line that crosses slices can be too long.
        first = min((at for at in (text.find("\n"), text.find("\r")) if at >= 0), default=len(text))
        if length + first > limits.LINE_CHARACTERS:
            raise _too_long((feeds or returns) + 1)
        end = max(text.rfind("\n"), text.rfind("\r"))
        length = len(text) - end - 1 if end >= 0 else length + len(text)
        feeds += text.count("\n")
        returns += 0 if feeds else text.count("\r")
        if (feeds or returns) > limits.ROWS:
            raise _too_many_rows()
        last = text.rstrip(" \x1a")[-1:] or last
    return 0 if last in ("\n", "\r") else (feeds or returns) + 1


def _runs(content: bytes, encoding: str, delimiter: str) -> Iterator[Run]:
    # DOS ends a file with a mark. UTF-16 may have its two bytes in either order.
    marks = (b"\x1a\0", b"\0\x1a") if encoding.startswith("utf-16") else (b"\x1a",)
    is_marked = encoding != "utf-32" and content.endswith(marks)
    text = io.TextIOWrapper(
        io.BytesIO(content[: -len(marks[0])] if is_marked else content), encoding, newline=""
    )
    done = 0
    while lines := list(islice(text, RUN_ROWS)):
        if columns := _plain_columns(lines, delimiter):
            yield _RunOfColumns(range(done + 1, done + len(lines) + 1), columns)
            done += len(lines)
        else:
            run, done = _csv_run(chain(lines, text), delimiter, done)
            yield run


def _plain_columns(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """What `csv` makes of short lines of one width with no quotes, in 60% of its time. Empty for others."""
    width = lines[0].count(delimiter) + 1
    if delimiter not in _DELIMITERS or not 1 < width <= limits.COLUMNS:
        return []
    if max(map(len, lines)) > _PLAIN_LINE_CHARACTERS:
        return []
    text = "".join(lines)
    text = text.replace("\r\n", "\n") if "\r" in text else text
    if '"' in text or "\r" in text:
        return []
    # Each line break becomes a cell, so that a line of another width puts them out of step.
    text = text.replace("\n", f"{delimiter}\n{delimiter}")
    if " " in text and (text.startswith(" ") or f"{delimiter} " in text):
        return []
    cells = text.split(delimiter)
    if (
        cells.pop()
        or len(cells) != len(lines) * (width + 1)
        or cells[width :: width + 1] != ["\n"] * len(lines)
    ):
        return []
    return [cells[at :: width + 1] for at in range(width)]


def _csv_run(text: Iterable[str], delimiter: str, done: int) -> tuple[Run, int]:
    """The run that follows line `done`, and the line on which it ends."""
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)

    def narrowed(row: list[str]) -> list[str]:
        if any(row[limits.COLUMNS :]):
            raise too_wide(done + reader.line_num)
        return row[: limits.COLUMNS]

    try:
        rows = [row if len(row) <= limits.COLUMNS else narrowed(row) for row in islice(reader, RUN_ROWS)]
    except csv.Error as error:
        cause = say("a cell is too long, cut off or wrongly quoted ({fault})", fault=str(error))
        raise Unreadable(cause, done + reader.line_num) from None
    lines: Sequence[int] = range(done + 1, done + reader.line_num + 1)
    if len(lines) != len(rows):
        heights = (1 + len(re.findall(r"\r\n?|\n", ",".join(row))) for row in rows[:-1])
        lines = list(accumulate(heights, initial=done + 1))
    return Run(lines, rows), done + reader.line_num
