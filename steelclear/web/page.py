"""What a page function returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from steelclear.table import Row
from steelclear.web.cells import Cell, cell, events_of
from steelclear.web.charts import Bars, Chart, Timeline
from steelclear.web.chooser import Chooser
from steelclear.web.forms import Banner, Form, Link
from steelclear.web.panels import Panel
from steelclear.web.restated import Earlier
from steelclear.web.visit import Visit
from steelclear.web.wording import label


class Fact(NamedTuple):
    name: str
    value: Cell
    remark: str = ""


@dataclass(frozen=True)
class Page:
    """Its parts are shown in this order."""

    title: str
    subtitle: str = ""
    actions: Sequence[Link] = ()
    tabs: Sequence[Link] = ()
    banners: Sequence[Banner] = ()
    progress: tuple[int, int] | None = None  # of work in hand, done and in all; the page then reloads itself
    forms: Sequence[Form] = ()
    choosers: Sequence[Chooser] = ()
    figures: Sequence[Fact] = ()  # the headline ones
    facts: Sequence[Fact] = ()
    sums: Sequence[Sequence[Fact]] = ()  # columns of figures, side by side
    timeline: Timeline | None = None
    charts: Sequence[Chart | Bars] = ()
    panels: Sequence[Panel] = ()
    notes: Sequence[str] = ()


def facts_of(visit: Visit, row: Row, columns: str, was: Earlier | None = None) -> list[Fact]:
    events, was = events_of(visit, row), was or {}
    return [Fact(label(name), cell(visit, name, row, was.get(name), events)) for name in columns.split()]
