"""A table's totals rows, checked against the rows that they add up."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from steelclear.formats import values, words
from steelclear.formats.tables.headings import Layout, keys_of
from steelclear.formats.tables.remarks import is_total, label_of
from steelclear.messages import say

_ADDED_UP = ("amount_fen", "deposit_fen", "withdrawal_fen", "lots", "weight_kg")
_PLAIN_LABEL = re.compile(r"(本页|全部|本期|当日|本日)?(合计|总计|小计|汇总|(grand|sub)?totals?)|sum\d*|共.*")
_COUNT = re.compile(r"共计?(\d+)[条笔]")
_ROWS = -1  # in the place of a column: the rows themselves are counted
_NOISE = Decimal("0.000001")


class _Sums(NamedTuple):
    """The ways in which people add up a column."""

    as_written: Decimal = Decimal(0)
    net: Decimal = Decimal(0)  # with withdrawals taken off
    gross: Decimal = Decimal(0)


class _Stated(NamedTuple):
    line: int
    at: int
    figure: Decimal
    above: _Sums
    before: _Sums  # at the total before it


class Totals:
    """A total may add up the rows back to any earlier total, or forward to any later one."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.places = [at for column, at in layout.present if column.field in _ADDED_UP]
        self._movement = layout.places.get("movement")
        self._cells: dict[int, Counter[tuple[str, str] | str]] = {at: Counter() for at in self.places}
        self._rows, self._last_row = 0, list[str]()
        self._marks = {at: [_Sums()] for at in (*self.places, _ROWS)}
        self._stated: list[_Stated] = []
        self._unreadable: set[int] = set()
        self.unchecked: list[int] = []  # the lines of totals of some part that we cannot tell

    @property
    def lines(self) -> list[int]:
        return sorted({each.line for each in self._stated})

    def add(self, columns: Sequence[Sequence[str]]) -> None:
        """Rows of any product, since a total counts them all."""
        for at, counted in self._cells.items():
            moved = self._movement
            counted.update(columns[at] if moved is None else zip(columns[at], columns[moved], strict=True))
        self._rows, self._last_row = self._rows + len(columns[0]), [column[-1] for column in columns]

    def state(self, line: int, row: Sequence[str]) -> None:
        self._mark()
        figures = {at: figure for at in self.places if (figure := _figure(row[at])) is not None}
        if counted := _COUNT.search(words.folded("|".join(row))):
            figures[_ROWS] = Decimal(counted[1])
        if figures and not self._is_of_a_run(row):
            self.unchecked.append(line)
            return
        for at, figure in figures.items():
            before, above = self._marks[at][-2:]
            self._stated.append(_Stated(line, at, figure, above, before))

    def _is_of_a_run(self, row: Sequence[str]) -> bool:
        """Rather than of some rows among others, as 买入合计 is."""
        label = label_of(row)
        group = re.sub("合计|总计|小计|汇总|totals?", "", label)
        is_plain = not is_total(row) or bool(_PLAIN_LABEL.fullmatch(label))
        return is_plain or group in map(words.folded, self._last_row)

    def _mark(self) -> None:
        for at, counted in self._cells.items():
            written, net, gross = self._marks[at][-1]
            for key, times in counted.items():
                cell, movement = (key, "") if isinstance(key, str) else key
                figure = _figure(cell)
                if figure is None and re.search(r"\d", cell):
                    self._unreadable.add(at)
                figure = (figure or Decimal(0)) * times
                is_withdrawal = words.folded(movement) in keys_of(words.WITHDRAWALS)
                written += figure
                net += -abs(figure) if is_withdrawal else figure
                gross += abs(figure)
            counted.clear()
            self._marks[at].append(_Sums(written, net, gross))
        self._marks[_ROWS].append(_Sums(*[Decimal(self._rows)] * 3))

    def faults(self) -> Iterator[tuple[int, str]]:
        if not self._stated:
            return
        self._mark()
        reached = {
            at: [set(map(_rounded, way)) for way in zip(*marks, strict=True)]
            for at, marks in self._marks.items()
        }
        for line, at, figure, above, before in self._stated:
            since = above.as_written - before.as_written
            ends = (
                _rounded(sum_above + sign * figure) in marks
                for sum_above, marks in zip(above, reached[at], strict=True)
                for sign in (-1, 1)
            )
            # Adding up no rows always gives zero, so a total of zero needs its own test.
            cancels_out = any(now in (then, 0) for now, then in zip(above, before, strict=True))
            if at in self._unreadable or (any(ends) if figure else cancels_out):
                continue
            if at == _ROWS:
                yield line, say("it counts {stated} rows, but there are {found}", stated=figure, found=since)
            else:
                cause = say(
                    "the total of {heading} is {stated:,f}, but its rows come to {found:,f}",
                    heading=values.quoted(self._layout.headings[at]),
                    stated=figure,
                    found=since or above.as_written,
                )
                yield line, cause


def _figure(cell: str) -> Decimal | None:
    try:
        figure = values.number(values.tidy(cell).removesuffix("手"))
    except ValueError:
        return None
    return figure if abs(figure) < 10**16 else None


def _rounded(figure: Decimal) -> Decimal:
    return (figure / _NOISE).to_integral_value()
