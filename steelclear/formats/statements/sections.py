"""The parts that every statement layout is taken apart into: labelled figures and titled tables."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple, TypeVar

from steelclear.domain.money import yuan
from steelclear.formats import values
from steelclear.formats.statement import Fault, Funds, Method
from steelclear.formats.tables.sheets import Unreadable
from steelclear.formats.words import folded
from steelclear.messages import say

T = TypeVar("T")
E = TypeVar("E")


class Line(NamedTuple):
    number: int
    text: str


class TableRow(NamedTuple):
    line: int
    cells: list[str]


@cache
def keys_of(headings: str) -> list[str]:
    return [folded(heading) for heading in headings.split()]


def in_each_language(label: str) -> set[str]:
    key = folded(label)
    return {re.sub(r"[ -~]", "", key), re.sub(r"[^ -~]", "", key)} - {""}


def untitled(line: int) -> Unreadable:
    return Unreadable(say("funds or tables belong to no title: part of a statement is missing"), line)


def _within(place: str, cause: str, line: int) -> Unreadable:
    return Unreadable(say("{place}: {cause}", place=place, cause=cause), line)


class Entry(NamedTuple):
    """Cells by folded heading. A lookup names the headings that will do, apart by spaces."""

    place: str
    line: int
    cells: dict[str, str]

    def has(self, headings: str) -> bool:
        return any(key in self.cells for key in keys_of(headings))

    def get(self, headings: str, parse: Callable[[str], T], empty: E) -> T | E:
        heading = next((key for key in keys_of(headings) if key in self.cells), "")
        cell = self.cells[heading] if heading else ""
        try:
            return parse(tidied) if (tidied := values.tidy(cell)) else empty
        except ValueError as error:
            shown = values.quoted(cell.strip())
            cause = say("{heading} {cell} {fault}", heading=heading, cell=shown, fault=str(error))
            raise self.fault(cause) from None

    def need(self, headings: str, parse: Callable[[str], T]) -> T:
        value = self.get(headings, parse, None)
        if value is None:
            raise self.fault(say("it gives no {heading}", heading=" / ".join(headings.split()[:2])))
        return value

    def fen(self, headings: str) -> int:
        return self.get(headings, values.money, 0)

    def need_fen(self, headings: str) -> int:
        return self.need(headings, values.money)

    def fault(self, cause: str) -> Unreadable:
        return _within(self.place, cause, self.line)


@dataclass
class Section:
    title: str
    headings: list[list[str]] = field(default_factory=list)  # one row, or one in each language
    rows: list[TableRow] = field(default_factory=list)
    footer: TableRow | None = None

    def entries(self) -> Iterator[Entry]:
        keys = [[folded(heading) for heading in row] for row in self.headings]
        for line, cells in self.rows:
            named = {key: cell for row in keys for key, cell in zip(row, cells, strict=False)}
            yield Entry(self.title, line, named)

    def has(self, headings: str) -> bool:
        return any(folded(heading) in keys_of(headings) for row in self.headings for heading in row)

    def fault(self, cause: str, line: int) -> Unreadable:
        return _within(self.title, cause, line)

    def against(self, what: str) -> str:
        return say("against {table}, {what}", table=self.title, what=what)

    def total(self, headings: str) -> int:
        return sum(entry.fen(headings) for entry in self.entries())

    @property
    def stated_rows(self) -> int:
        counted = re.search(r"[0-9]{1,9}", values.narrow(self.footer.cells[0])) if self.footer else None
        return int(counted[0]) if counted else len(self.rows)

    def check_footer(self, *, may_be_merged: bool = False) -> None:
        if self.footer is None:
            line = self.rows[-1].line if self.rows else 0
            raise self.fault(say("the table has no totals row: the statement was cut off"), line)
        line, cells = self.footer
        if self.stated_rows < len(self.rows) or (self.stated_rows > len(self.rows) and not may_be_merged):
            cause = say(
                "it counts {stated} rows, but has {rows}", stated=self.stated_rows, rows=len(self.rows)
            )
            raise self.fault(cause, line)
        width = len(self.headings[0])
        sums = [sum(_figure(row.cells[at]) or 0 for row in self.rows) for at in range(width)]
        # A footer that is short of cells cannot be lined up, but its totals still come in order.
        ahead = iter(sums)
        for at, cell in enumerate(cells[1:], 1):
            stated = _figure(cell)
            if stated is None:
                continue
            if len(cells) == width:
                what = say(
                    "{table}: the total of {heading}", table=self.title, heading=self.headings[0][at].strip()
                )
                agree(what, stated, sums[at], line)
            elif stated not in ahead:
                raise self.fault(say("no column adds up to its total {total}", total=yuan(stated)), line)


def _figure(cell: str) -> int | None:
    try:
        return values.rounded_money(values.tidy(cell))
    except ValueError:
        return None


def agree(what: str, stated_fen: int, worked_fen: int, line: int = 0) -> None:
    if stated_fen != worked_fen:
        cause = say(
            "{what} is stated as {stated}, but works out at {worked}",
            what=what,
            stated=yuan(stated_fen),
            worked=yuan(worked_fen),
        )
        raise Unreadable(cause, line)


class Parts(NamedTuple):
    """A statement taken apart. A table that the layout leaves out is an empty section."""

    account: str
    name: str | None
    day: date
    method: Method
    funds: Funds
    cash: Section
    fills: Section
    closed: Section
    lots: Section
    positions: Section
    exercises: Section
    deliveries: Section
    # Whether a plain close is known to take older lots.
    names_pools: bool
    # What the funds include beyond the futures tables.
    extra_fees_fen: int = 0
    extra_margin_fen: int = 0
    # Frozen funds and the like, which the available funds may fall short by.
    holds_fen: int = 0
    # The P&L of deliveries: on a line of its own, or taken out of the closed P&L.
    delivery_pnl_fen: int = 0
    delivery_pnl_within_fen: int = 0
    delivery_paid_fen: int = 0
    delivery_margin_fen: int = 0
    fund_account: str | None = None
    line: int = 0
    faults: tuple[Fault, ...] = ()  # that its layout shows

    @property
    def main_tables(self) -> tuple[Section, ...]:
        return self.cash, self.fills, self.closed, self.lots, self.positions
