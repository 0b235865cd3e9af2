"""A table's raw cells, in runs of rows."""

import codecs
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import NamedTuple

from steelclear.formats import limits
from steelclear.messages import say

# Small enough that a run's cells stay in the processor's cache while its columns are parsed.
RUN_ROWS = 512
HEAD_BYTES = 1 << 16
# In a template. Workbooks with this name are in clerks' hands, so it never changes.
EXAMPLE_SHEET = "示例与说明（不导入）"
_SLICE_BYTES = 1 << 19


class Unreadable(Exception):
    """A fault that ends the reading of a file."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(cause)
        self.line = line


class Run:
    """Some rows of a sheet, and the line on which each starts."""

    def __init__(self, lines: Sequence[int], rows: list[list[str]]) -> None:
        self.lines, self._rows = lines, rows

    @property
    def rows(self) -> list[list[str]]:
        return self._rows

    def columns(self) -> Sequence[Sequence[str]]:
        """Raises ValueError if the rows differ in length."""
        return list(zip(*self.rows, strict=True))

    def without_empty_rows(self) -> "Run":
        filled = list(map(any, self.rows))
        if all(filled):
            return self
        return Run(list(compress(self.lines, filled)), list(compress(self.rows, filled)))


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
    # Days count from 1904, so a bare serial number is 1,462 less than usual.
    is_1904: bool = False
    # Spreadsheets split by semicolons where a point stands between thousands.
    has_semicolons: bool = False

    @classmethod
    def of(cls, name: str, rows: Sequence[tuple[int, list[str]]]) -> "Sheet":
        """From rows that are all at hand, each after its line."""
        return cls(name, iter([Run([line for line, _ in rows], [cells for _, cells in rows])]))


@contextmanager
def guarded() -> Iterator[None]:
    """On a damaged file a parser raises whatever it happens to trip over."""
    try:
        yield
    except (Unreadable, MemoryError):
        raise
    except Exception as error:
        fault = type(error).__name__
        cause = say("it is damaged, protected by a password, or not a workbook ({fault})", fault=fault)
        raise Unreadable(cause) from error


def too_wide(line: int) -> Unreadable:
    return Unreadable(say("it has more than {most} columns", most=limits.COLUMNS), line)


def decoded_slices(content: bytes, encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(content), _SLICE_BYTES):
        yield decoder.decode(content[start : start + _SLICE_BYTES], start + _SLICE_BYTES >= len(content))


def head_of(content: bytes, encoding: str) -> str:
    return content[:HEAD_BYTES].decode(encoding, errors="ignore")
