"""The geometry of the charts. templates/charts.html draws them."""

from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from math import ceil, floor
from typing import NamedTuple, cast

from steelclear.messages import joined
from steelclear.table import Table
from steelclear.web.cells import Cell
from steelclear.web.wording import label

CHARTED_DAYS = 250
WIDE, HALF = 1120, 544
HEIGHT, TOP, FOOT, RIGHT = 230, 12, 28, 36
_LETTER = 7  # the width of a digit on an axis
_DATE = 110  # the room that a date on an axis needs
_STEPS = (1, 2, 5, 10)
_GRIDLINES = 5

Values = Sequence[Decimal | None]


class Series(NamedTuple):
    name: str
    look: str  # a CSS class
    values: Values
    stepped: bool = False


class Band(NamedTuple):
    """A shaded range."""

    name: str
    lower: Values
    upper: Values


class Stroke(NamedTuple):
    name: str
    look: str
    path: str


class Mark(NamedTuple):
    at: Decimal
    text: str
    link: str = ""


class Chart(NamedTuple):
    title: str
    width: int
    left: int
    strokes: list[Stroke]
    levels: list[Mark]
    dates: list[Mark]
    days: list[Mark]  # each day's values, for the pointer
    day_width: Decimal
    drawing: str = "lines"


class Bar(NamedTuple):
    name: str
    value: Cell
    percent: int  # of the longest


class Bars(NamedTuple):
    title: str
    bars: list[Bar]
    drawing: str = "bars"


class Span(NamedTuple):
    name: str
    look: str
    start: Decimal  # in percent
    length: Decimal
    first_day: date


class Timeline(NamedTuple):
    spans: list[Span]
    today: Mark | None


def column(table: Table, name: str) -> list[Decimal | None]:
    return [value if isinstance(value := row[name], Decimal) else None for row in table]


def days_of(table: Table) -> list[date]:
    return [cast(date, row["trading_day"]) for row in table]


def line_chart(
    title: str,
    days: Sequence[date],
    series: Sequence[Series],
    link: Callable[[date], str],
    *,
    band: Band | None = None,
    width: int = WIDE,
    written: Callable[[Decimal], str] = "{:,f}".format,
    from_zero: bool = False,
) -> Chart:
    lines = [*(each.values for each in series), *((band.lower, band.upper) if band else ())]
    known = [value for line in lines for value in line if value is not None]
    levels = _levels([*known, Decimal(0)] if from_zero or not known else known)
    labels = [written(level) for level in levels]
    left = _LETTER * max(map(len, labels)) + 14
    day_width = Decimal(width - left - RIGHT) / len(days)
    xs = [round(left + day_width * index + day_width / 2, 1) for index in range(len(days))]

    def y(value: Decimal) -> Decimal:
        return round(TOP + (levels[-1] - value) * (HEIGHT - TOP - FOOT) / (levels[-1] - levels[0]), 1)

    def runs(values: Values) -> list[list[str]]:
        """Unbroken stretches of points. A day with no value leaves a gap."""
        points = (None if value is None else f"{x},{y(value)}" for x, value in zip(xs, values, strict=True))
        return [list(filter(None, run)) for present, run in groupby(points, bool) if present]

    strokes = [
        Stroke(each.name, each.look, "".join(_path(run, each.stepped) for run in runs(each.values)))
        for each in series
    ]
    if band:
        edges = zip(runs(band.lower), runs(band.upper), strict=True)
        strokes.insert(
            0, Stroke(band.name, "band", "".join(f"M{'L'.join([*a, *b[::-1]])}Z" for a, b in edges))
        )

    def reading(index: int) -> str:
        parts = [
            joined(" ", [each.name, written(value)])
            for each in series
            if (value := each.values[index]) is not None
        ]
        if band and (low := band.lower[index]) and (high := band.upper[index]):
            parts.append(joined(" ", [band.name, f"{written(low)} – {written(high)}"]))
        return joined("\n", [str(days[index]), *parts])

    apart = int(_DATE / day_width) + 1
    return Chart(
        title=title,
        width=width,
        left=left,
        strokes=strokes,
        levels=[Mark(y(level), text) for level, text in zip(levels, labels, strict=True)],
        dates=[Mark(x, str(day)) for x, day in zip(xs, days, strict=True)][::-apart],
        days=[Mark(x, reading(index), link(days[index])) for index, x in enumerate(xs)],
        day_width=round(day_width, 2),
    )


def _path(points: list[str], stepped: bool) -> str:
    moves = (f"H{point.replace(',', 'V')}" if stepped else f"L{point}" for point in points)
    # The first point is drawn to as well, so that a lone one shows as a dot.
    return f"M{points[0]}{''.join(moves)}"


def _levels(values: Sequence[Decimal]) -> list[Decimal]:
    """Round figures that enclose the values."""
    low, high = min(values), max(values)
    rough = ((high - low) or abs(high) / 10 or Decimal(_GRIDLINES)) / _GRIDLINES
    unit = Decimal(1).scaleb(rough.adjusted())
    step = next(unit * each for each in _STEPS if unit * each >= rough).normalize()
    first, last = floor(low / step), ceil(high / step)
    if low == high:
        first, last = first - bool(low), last + 1
    return [step * index for index in range(first, last + 1)]


def bars(title: str, rows: Sequence[tuple[str, Decimal, Cell]]) -> Bars:
    longest = max((size for _, size, _ in rows), default=0) or 1
    return Bars(title, [Bar(name, value, ceil(100 * size / longest)) for name, size, value in rows])


def timeline(days: Sequence[date], phase_of: Callable[[date], str], today: date) -> Timeline:
    """From each trading day of a contract's life."""
    phases = [(phase, list(its_days)) for phase, its_days in groupby(days, phase_of)]
    # By the square root of its days, or the last few days would be too thin to label.
    weights = [Decimal(len(its_days)).sqrt() + 1 for _, its_days in phases]
    spans, start, mark = [], Decimal(0), None
    for (phase, its_days), weight in zip(phases, weights, strict=True):
        length = 100 * weight / sum(weights)
        spans.append(Span(label(phase, "phase"), phase, round(start, 2), round(length, 2), its_days[0]))
        if today in its_days:
            into = length * (2 * its_days.index(today) + 1) / (2 * len(its_days))
            mark = Mark(round(start + into, 2), str(today))
        start += length
    return Timeline(spans, mark)
