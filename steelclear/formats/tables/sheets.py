"""A table's raw cells, in runs of rows, and how delimited text becomes them."""

import codecs
import csv
import io
import re
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, islice
from typing import NamedTuple

from steelclear.formats import limits

# Small enough that a run's cells stay in the processor's cache while its columns are parsed.
RUN_ROWS = 512
HEAD_BYTES = 1 << 16
_SLICE_BYTES = 1 << 20
_DELIMITERS = ",\t;|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Unreadable(Exception):
    """A fault that ends the reading of a file."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


class Run(NamedTuple):
    lines: Sequence[int]
    rows: list[list[str]]


class Sheet(NamedTuple):
    name: str
    runs: Iterator[Run]
    # The last line of text that does not end in a line break, and so may have been cut off.
    open_line: int = 0
    hidden: bool = False
    # These three may fill as the runs are read: ask only about lines that have been yielded.
    hidden_lines: Container[int] = ()
    # The line and 0-based column of each cell that took its value from a merged cell above it.
    merged: Container[tuple[int, int]] = ()
    hidden_columns: Container[int] = ()


def encoding_of(content: bytes) -> str:
    """An encoding under which the whole content decodes."""
    head = content[:200]
    choices = [encoding for mark, encoding in _MARKS if content.startswith(mark)][:1]
    if not choices and head.count(0) > len(head) // 5:
        choices = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    if not choices and content.isascii():
        return "ascii"
    furthest = 0
    for encoding in choices or ("utf-8", "gb18030"):
        decoder = codecs.getincrementaldecoder(encoding)()
        try:
            for start in range(0, len(content), _SLICE_BYTES):
                decoder.decode(content[start : start + _SLICE_BYTES])
        except UnicodeDecodeError as error:
            furthest = max(furthest, start + error.start)
            continue
        if decoder.getstate()[0]:
            raise Unreadable("it ends in the middle of a character: it was cut off")
        return encoding
    line = content.count(b"\n", 0, furthest) + 1
    raise Unreadable("it is not a workbook, nor text in UTF-8, GBK or UTF-16: save it as UTF-8", line)


def head_of(content: bytes, encoding: str) -> str:
    return content[:HEAD_BYTES].decode(encoding, errors="ignore")


def delimited(content: bytes, encoding: str) -> Iterator[Sheet]:
    """The text as a sheet under each delimiter that it holds, the commonest first."""
    if encoding.startswith(("utf-16", "utf-32")):
        content, encoding = content.decode(encoding).encode(), "utf-8"
    step = limits.LINE_CHARACTERS
    for start in range(0, len(content) - step, step):
        if content.find(b"\n", start, start + step) < 0 and content.find(b"\r", start, start + step) < 0:
            raise Unreadable(f"it has a line of more than {step:,} characters")
    breaks = content.count(b"\n") or content.count(b"\r")
    if breaks > limits.ROWS:
        raise Unreadable(f"it has more than {limits.ROWS:,} rows: split it")
    open_line = 0 if content.rstrip(b" \x1a").endswith((b"\n", b"\r")) else breaks + 1
    head = head_of(content, encoding)
    for delimiter in sorted(filter(head.__contains__, _DELIMITERS), key=head.count, reverse=True):
        yield Sheet("", _runs(content, encoding, delimiter), open_line)


def _runs(content: bytes, encoding: str, delimiter: str) -> Iterator[Run]:
    text = io.TextIOWrapper(io.BytesIO(content.removesuffix(b"\x1a")), encoding, newline="")
    reader = csv.reader(text, delimiter=delimiter, skipinitialspace=True, strict=True)
    while True:
        first = reader.line_num + 1
        try:
            rows = list(islice(reader, RUN_ROWS))
        except csv.Error as error:
            cause = f"a cell is too long, cut off or wrongly quoted ({error})"
            raise Unreadable(cause, reader.line_num) from None
        if not rows:
            return
        lines: Sequence[int] = range(first, reader.line_num + 1)
        if len(lines) != len(rows):
            heights = (1 + len(re.findall(r"\r\n?|\n", ",".join(row))) for row in rows[:-1])
            lines = list(accumulate(heights, initial=first))
        yield Run(lines, rows)
