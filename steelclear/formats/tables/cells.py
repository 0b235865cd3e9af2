"""Turns the rows under a heading into values: a column at a time, or row by row where that fails."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from itertools import compress
from typing import Any

from steelclear.formats import limits, values, words
from steelclear.formats.reading import Context
from steelclear.formats.tables.headings import Layout, columns_of, key_of
from steelclear.formats.tables.layout import CANCEL, IDENTITY, Block, Column, supplied
from steelclear.formats.tables.sheets import Run

_TOTAL = re.compile(r"(合计|总计|小计|共\d+[条笔]).*|(grand|sub)?totals?|sum\d*")
_REMEMBERED = 200_000
_SCOPED = ("contract", "product")
# Brokers put either the trading day or the calendar date under these.
_DOUBTFUL_DAYS = ("tradedate", "成交日期")
_UNSET: Any = object()


def is_total(row: Sequence[str]) -> bool:
    return bool(_TOTAL.fullmatch(words.folded(next(filter(str.strip, row), ""))))


class Memo(dict[str, Any]):
    """A column repeats few distinct values, so each is parsed once."""

    def __init__(self, name: str, parse: Callable[[str], Any], empty: Any = _UNSET) -> None:
        self.name, self.parse, self.empty = name, parse, empty

    def __missing__(self, cell: str) -> Any:
        try:
            tidied = values.tidy(cell)
            value = self.parse(tidied) if tidied else self.empty
        except ValueError as error:
            raise ValueError(f"{self.name} {values.quoted(cell.strip())} {error}") from None
        if value is _UNSET:
            raise ValueError(f"{self.name} is empty")
        if len(self) >= _REMEMBERED:
            self.clear()
        self[cell] = value
        return value

    def column(self, cells: Sequence[str]) -> Sequence[Any]:
        if self.parse is values.trade_id and (ids := _plain_trade_ids(cells)):
            return ids
        return list(map(self.__getitem__, cells))


def _plain_trade_ids(cells: Sequence[str]) -> Sequence[str]:
    """Trade ids seldom repeat, so the usual shapes are checked in bulk. Empty if these are unusual."""
    joined = "".join(cells)
    if " " in joined:
        cells = [cell.strip(" ") for cell in cells]
        joined = "".join(cells)
    if not (joined.isascii() and all(cells) and max(map(len, cells)) <= limits.ID_CHARACTERS):
        return ()
    if joined.encode().isdigit():
        return cells if min(cells) >= "1" else [cell.lstrip("0") or "0" for cell in cells]
    # Ids such as T12 need no tidying. Words such as None and N/A might.
    lettered = min(cells) >= "A" and joined.isprintable() and not any(map(str.isalpha, cells))
    return cells if lettered and "/" not in joined else ()


class Cells:
    """The parser of one table's rows."""

    def __init__(self, layout: Layout, context: Context, complain: Callable[[int, str], None]) -> None:
        self.layout, self.context, self.complain = layout, context, complain
        self.columns = [column for column in columns_of(layout.kind) if column.name != CANCEL.name]
        self.named = max(at for at, heading in enumerate(layout.headings) if heading.strip()) + 1
        self.starts_with_a_code = 0 in map(layout.places.get, ("trading_day", "from_day", *_SCOPED))
        self.timed = "time" in layout.places
        day_heading = layout.headings[layout.places["trading_day"]] if "trading_day" in layout.places else ""
        self.doubtful_day = day_heading if self.timed and key_of(day_heading) in _DOUBTFUL_DAYS else ""
        self.memos = {
            cancelled: [self._memo(column, cancelled) for column in self.columns]
            for cancelled in (False, True)
        }
        self.cancel = Memo(CANCEL.name, CANCEL.parse, False)
        self.scopes = [
            (layout.places[column.name], self._scope(column))
            for column in self.columns
            if column.name in _SCOPED and column.name in layout.places
        ]
        self.days = Memo("time", self._trading_day, context.day)
        self.out_of_scope = 0
        self.past_total = False

    def _memo(self, column: Column, cancelled: bool) -> Memo:
        empty = _UNSET
        if not column.required or column.may_be_empty or (cancelled and column.empty is not IDENTITY):
            empty = column.empty
        elif column.name == "trading_day" and self.timed:
            empty = None
        elif column.name not in self.layout.places:
            empty = supplied(column, self.context) or _UNSET
        return Memo(column.name, column.parse, empty)

    def _scope(self, column: Column) -> Memo:
        def in_scope(cell: str) -> bool:
            if is_total([cell]):
                raise ValueError("is the label of a totals row")
            code = column.parse(cell)
            return code is not None and words.in_scope(code, self.context.lot_sizes)

        return Memo(column.name, in_scope, True)

    def _trading_day(self, cell: str) -> date | None:
        moment = values.moment(cell)
        if " " not in moment:
            return self.context.day
        try:
            return self.context.calendar.trading_day_at(datetime.fromisoformat(moment))
        except ValueError as error:
            raise ValueError(f"is in no trading day: {error}") from None

    def blocks(self, run: Run) -> Iterator[Block]:
        if not all(map(any, run.rows)):
            # Some exports have an empty line after every row, and must not go row by row for that.
            filled = list(map(any, run.rows))
            run = Run(list(compress(run.lines, filled)), list(compress(run.rows, filled)))
        try:
            block = self._by_column(run)
        except ValueError:
            for line, row in zip(run.lines, run.rows, strict=True):
                yield from self._one_row(line, row)
        else:
            yield block

    def _by_column(self, run: Run) -> Block:
        columns = list(zip(*run.rows, strict=True))
        if len(columns) < self.named or any(map(any, columns[self.named :])):
            raise ValueError(f"the row has more cells than the {self.named} headings: is a comma unquoted?")
        lines = run.lines
        for at, scope in self.scopes:
            keep = scope.column(columns[at])
            if not all(keep):
                lines = list(compress(lines, keep))
                columns = [tuple(compress(column, keep)) for column in columns]
        at_cancel = self.layout.places.get(CANCEL.name)
        flags = set() if at_cancel is None else set(self.cancel.column(columns[at_cancel]))
        if len(flags) > 1:
            raise ValueError("cancel rows are taken one at a time")
        fields = self._fields(columns, len(lines), True in flags) if lines else {}
        self.out_of_scope += len(run.lines) - len(lines)
        return Block(fields, lines, True in flags)

    def _fields(self, columns: list[tuple[str, ...]], size: int, cancelled: bool) -> dict[str, Sequence[Any]]:
        fields: dict[str, Sequence[Any]] = {}
        causes = []
        for column, memo in zip(self.columns, self.memos[cancelled], strict=True):
            at = self.layout.places.get(column.name)
            try:
                fields[column.field] = [memo[""]] * size if at is None else memo.column(columns[at])
            except ValueError as error:
                causes.append(str(error))
        if causes:
            raise ValueError("; ".join(causes))
        if self.timed and "trading_day" in fields:
            fields["trading_day"] = self._dated(fields["trading_day"], columns[self.layout.places["time"]])
        return fields

    def _dated(self, days: Sequence[date | None], times: Sequence[str]) -> Sequence[date | None]:
        if self.doubtful_day:
            clocks = (values.clock(tidied) for time in set(times) if (tidied := values.tidy(time)))
            if not all("06" <= clock < "18" for clock in clocks):
                raise ValueError(
                    f"{values.quoted(self.doubtful_day)} is ambiguous for a night fill: head it trading_day, "
                    "or, if it is the calendar date, move it into the time column"
                )
        if not all(days):
            days = [day or self.days[time] for day, time in zip(days, times, strict=True)]
            if not all(days):
                raise ValueError("the row has no trading_day, and its time has no date: give --day")
        return days

    def _one_row(self, line: int, row: list[str]) -> Iterator[Block]:
        filled = [cell for cell in row if cell.strip()]
        if not filled:
            return
        cells = row[: self.named] + [""] * (self.named - len(row)) + [c.strip() for c in row[self.named :]]
        try:
            block = self._by_column(Run([line], [cells]))
        except ValueError as error:
            label = words.folded(filled[0])
            # An account could be called Total, but its row would be full.
            may_be_data = len(filled) >= self.named and label.isascii() and not self.starts_with_a_code
            total = is_total(row) and not may_be_data
            is_signature = self.past_total and len(filled) <= 2 and not label[:1].isascii()
            self.past_total |= total
            if not (total or is_signature or row == self.layout.headings):
                self.complain(line, str(error))
        else:
            yield block
