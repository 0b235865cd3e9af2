"""The parts that every statement layout is taken apart into: labelled figures and titled tables."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from typing import NamedTuple, TypeVar

from steelclear.domain.money import yuan
from steelclear.formats import values
from steelclear.formats.statement import Funds, Method
from steelclear.formats.tables.sheets import Unreadable
from steelclear.formats.words import folded

T = TypeVar("T")
E = TypeVar("E")


@cache
def _keys(headings: str) -> list[str]:
    return [folded(heading) for heading in headings.split()]


class Entry(NamedTuple):
    """Cells by folded heading. A lookup names the headings that will do, apart by spaces."""

    place: str
    line: int
    cells: dict[str, str]

    def get(self, headings: str, parse: Callable[[str], T], empty: E) -> T | E:
        heading = next((key for key in _keys(headings) if key in self.cells), "")
        cell = self.cells[heading] if heading else ""
        try:
            return parse(tidied) if (tidied := values.tidy(cell)) else empty
        except ValueError as error:
            raise self.fault(f"{heading} {values.quoted(cell.strip())} {error}") from None

    def need(self, headings: str, parse: Callable[[str], T]) -> T:
        value = self.get(headings, parse, None)
        if value is None:
            raise self.fault(f"it gives no {' or '.join(headings.split()[:2])}")
        return value

    def fen(self, headings: str) -> int:
        return self.get(headings, values.money, 0)

    def fault(self, cause: str) -> Unreadable:
        return Unreadable(f"{self.place}: {cause}", self.line)


@dataclass
class Section:
    title: str
    headings: list[list[str]] = field(default_factory=list)  # one row, or one in each language
    rows: list[tuple[int, list[str]]] = field(default_factory=list)
    footer: tuple[int, list[str]] | None = None

    def entries(self) -> Iterator[Entry]:
        keys = [[folded(heading) for heading in row] for row in self.headings]
        for line, cells in self.rows:
            named = {key: cell for row in keys for key, cell in zip(row, cells, strict=False)}
            yield Entry(self.title, line, named)

    def total(self, headings: str) -> int:
        return sum(entry.fen(headings) for entry in self.entries())

    @property
    def stated_rows(self) -> int:
        counted = re.search(r"[0-9]{1,9}", values.narrow(self.footer[1][0])) if self.footer else None
        return int(counted[0]) if counted else len(self.rows)

    def check_footer(self, *, may_be_merged: bool = False) -> None:
        if self.footer is None:
            line = self.rows[-1][0] if self.rows else 0
            raise Unreadable(f"{self.title}: the table has no totals row: the statement was cut off", line)
        line, cells = self.footer
        if self.stated_rows < len(self.rows) or (self.stated_rows > len(self.rows) and not may_be_merged):
            cause = f"it counts {self.stated_rows} rows, but has {len(self.rows)}"
            raise Unreadable(f"{self.title}: {cause}", line)
        width = len(self.headings[0])
        sums = [sum(_figure(row[at]) or 0 for _, row in self.rows) for at in range(width)]
        # A footer that is short of cells cannot be lined up, but its totals still come in order.
        ahead = iter(sums)
        for at, cell in enumerate(cells[1:], 1):
            stated = _figure(cell)
            if stated is None:
                continue
            if len(cells) == width:
                agree(f"{self.title}: the total of {self.headings[0][at].strip()}", stated, sums[at], line)
            elif stated not in ahead:
                raise Unreadable(f"{self.title}: no column adds up to its total {yuan(stated)}", line)


def _figure(cell: str) -> int | None:
    try:
        return values.rounded_money(values.tidy(cell))
    except ValueError:
        return None


def agree(what: str, stated_fen: int, worked_fen: int, line: int = 0) -> None:
    if stated_fen != worked_fen:
        raise Unreadable(f"{what} is stated as {yuan(stated_fen)}, but works out at {yuan(worked_fen)}", line)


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
    # Whether a plain close is known to take older lots.
    names_pools: bool
    # What the funds include beyond the futures tables.
    extra_fees_fen: int = 0
    extra_margin_fen: int = 0
    # Frozen funds and the like, which the available funds may fall short by.
    has_holds: bool = False
    deliveries_fen: tuple[int, int, int] = (0, 0, 0)  # their profit, payments and margin
