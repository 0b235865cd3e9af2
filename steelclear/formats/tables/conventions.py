"""How a sheet's own conventions change the reading of its bare numbers."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from steelclear.formats import values
from steelclear.formats.tables import units
from steelclear.formats.tables.headings import Layout
from steelclear.formats.tables.layout import Column, Parser
from steelclear.formats.tables.number_formats import TrueValue
from steelclear.formats.tables.sheets import Run, Sheet
from steelclear.messages import say

_DAYS_TO_1904 = 1462


def as_the_sheet_writes(layout: Layout, sheet: Sheet) -> Layout:
    def adapted(column: Column) -> Column:
        if sheet.is_1904 and column.parse in (values.day, values.clock):
            return column._replace(parse=partial(_counted_from_1904, column.parse))
        is_price = column.parse in (values.price, values.published_price)
        if sheet.has_semicolons and (is_price or column.measure in ("money", "lots")):
            return column._replace(parse=partial(_unless_grouped_by_a_point, column.parse))
        return column

    if sheet.is_1904:
        layout = layout._replace(parse_moment=partial(_counted_from_1904, values.moment))
    return layout._replace(kind=replace(layout.kind, columns=tuple(map(adapted, layout.kind.columns))))


def in_stated_units(layout: Layout, unit_of: Mapping[str, str], runs: Iterator[Run]) -> Iterator[Run]:
    """Puts each cell that holds its true value into its column's unit, as the cells around it are."""
    powers = {
        at: units.power_of(unit_of[column.name], column.measure)
        for column, at in layout.present
        if column.name in unit_of
    }
    for run in runs:
        for at, power in powers.items():
            for row in run.rows:
                if at < len(row) and isinstance(row[at], TrueValue):
                    row[at] = f"{Decimal(row[at]).scaleb(-power).normalize():f}"
        yield run


def _counted_from_1904(parse: Parser, cell: str) -> Any:
    """For a day with no format to show it as a date."""
    return parse(re.sub(r"^[3-8][0-9]{4}(?=\.|$)", lambda serial: str(int(serial[0]) + _DAYS_TO_1904), cell))


def _unless_grouped_by_a_point(parse: Parser, cell: str) -> Any:
    if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", cell):
        raise ValueError(say("is ambiguous: write decimals with a point, and commas only between thousands"))
    return parse(cell)
