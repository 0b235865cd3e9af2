"""What every form of workbook shares: merged and hidden cells, and the bounds of a sheet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from steelclear.formats import limits
from steelclear.formats.tables.sheets import RUN_ROWS, Run, Sheet, Unreadable, guarded, too_wide
from steelclear.messages import say


class Merge(NamedTuple):
    """Lines count from 1 and columns from 0. Both ends are within the range."""

    line: int
    column: int
    last_line: int
    last_column: int


class Grid:
    """A reader tells it about each row before it yields that row."""

    def __init__(self, is_1904: bool = False) -> None:
        self.is_1904 = is_1904
        self.hidden_lines: set[int] = set()
        self.hidden_columns: set[int] = set()
        self._merges: dict[int, list[Merge]] = defaultdict(list)
        self._filled: set[tuple[int, int]] = set()

    def merge(self, merge: Merge) -> None:
        if merge.column < limits.COLUMNS:
            self._merges[merge.line].append(merge)

    def hide_columns(self, first: int, count: int) -> None:
        self.hidden_columns.update(range(max(first, 0), min(first + count, limits.COLUMNS)))

    def sheet(self, name: str, rows: Iterable[list[str]], hidden: bool = False) -> Sheet:
        return Sheet(
            name,
            _runs(self._as_seen(rows)),
            hidden=hidden,
            hidden_lines=self.hidden_lines,
            merged=self._filled,
            hidden_columns=self.hidden_columns,
            is_1904=self.is_1904,
        )

    def _as_seen(self, rows: Iterable[list[str]]) -> Iterator[list[str]]:
        reaching: dict[int, tuple[Merge, str]] = {}
        for line, row in enumerate(rows, 1):
            for merge in self._merges.pop(line, ()):
                reaching[merge.column] = merge, row[merge.column] if merge.column < len(row) else ""
            if reaching and any(row):
                reaching = {at: each for at, each in reaching.items() if each[0].last_line >= line}
                self._fill(row, line, list(reaching.values()))
            yield row

    def _fill(self, row: list[str], line: int, reaching: list[tuple[Merge, str]]) -> None:
        # Some programs keep old values under a merged cell, where nobody sees them.
        for merge, _ in reaching:
            covered = slice(merge.column + (merge.line == line), merge.last_column + 1)
            row[covered] = [""] * len(row[covered])
        # A row with nothing of its own is the lower half of a tall row, not a second record.
        if not any(map(str.strip, row)):
            return
        for merge, value in reaching:
            if value and merge.line < line:
                put(row, merge.column, value, line)
                self._filled.add((line, merge.column))


def put(row: list[str], column: int, text: str, line: int) -> None:
    """Sets a cell. Empty cells beyond a table's greatest width are dropped, since styles make many."""
    if column >= limits.COLUMNS:
        if text or column >= limits.SHEET_COLUMNS:
            raise too_wide(line)
    elif column == len(row):
        row.append(text)
    else:
        row.extend([""] * (column + 1 - len(row)))
        row[column] = text


def check_rows(count: int) -> None:
    if count > limits.SHEET_ROWS:
        raise Unreadable(say("a sheet has more than {most:,} rows", most=limits.SHEET_ROWS))


def _runs(rows: Iterator[list[str]]) -> Iterator[Run]:
    first = 1
    while True:
        with guarded():
            run = list(islice(rows, RUN_ROWS))
        if not run:
            return
        check_rows(first + len(run) - 1)
        yield Run(range(first, first + len(run)), run)
        first += len(run)
