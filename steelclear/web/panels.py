"""A table on a page: how it is loaded, and one page of it laid out."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from math import ceil
from typing import Any, NamedTuple

from steelclear.ledger import showing
from steelclear.ledger.arguments import selection_of
from steelclear.messages import say
from steelclear.projections.view import Query, cut_page
from steelclear.table import Row, Table
from steelclear.web.cells import Cell, cell, events_of, is_figure
from steelclear.web.forms import Link
from steelclear.web.restated import Earlier
from steelclear.web.visit import Visit
from steelclear.web.wording import field_label, label

SHORT, MEDIUM, LONG = 10, 25, 50  # rows on a page


@dataclass(frozen=True)
class Panel:
    name: str  # in the address, and of the downloaded file
    title: str
    load: Callable[[Query], Table]
    _: KW_ONLY
    empty: str = ""  # what to say when it has no rows; with nothing to say, it is left out
    columns: str = ""  # those shown, by default all; one ending in ? only if a row has it
    earlier: Callable[[Table], list[Earlier]] = lambda rows: [{} for _ in rows]  # what was restated
    subject: str | None = None  # whose events lie behind rows that name nobody
    leads_to: str = "/account"  # the page that an account's name opens
    sort: str | None = None
    rows: int = SHORT
    sortable: bool = True
    searchable: bool = False
    actions: Callable[[Row], Sequence[Link]] | None = None  # what can be done with a row
    in_the_books: bool = True  # else it is a preview, whose figures lead nowhere
    downloads: bool = True

    def query(self, visit: Visit) -> Query:
        given = visit.address.given
        sort = given.get(f"{self.name}.sort", self.sort) if self.sortable else self.sort
        return Query((), search=given.get(f"{self.name}.search") if self.searchable else None, sort=sort)


def view_panel(
    visit: Visit, view: str, empty: str, account: str | None = None, contract: str | None = None, **more: Any
) -> Panel:
    def load(query: Query) -> Table:
        return showing.show(
            visit.book, view, visit.day, None, query, selection_of(account, contract=contract)
        )

    return Panel(view, label(view, "view"), load, empty=empty, earlier=visit.earlier(view), **more)


def if_any(*panels: Panel) -> list[Panel]:
    return [replace(panel, empty="") for panel in panels]


def held(table: Table) -> Callable[[Query], Table]:
    """The loader for rows already in hand."""

    def load(query: Query) -> Table:
        page = cut_page(query, table.columns, [list(row.values()) for row in table])
        page.notes = table.notes
        return page

    return load


def unrecorded(name: str, title: str, table: Table, columns: str = "", empty: str = "") -> Panel:
    """Rows that are not in the books, so their figures lead nowhere."""
    return Panel(name, title, held(table), empty=empty, columns=columns, rows=MEDIUM, in_the_books=False)


def day_by_day(visit: Visit, view: str, history: Table, columns: str) -> Panel:
    """The figures that a chart is drawn from."""
    return Panel(
        "history",
        say("Day by day"),
        held(history),
        empty=say("No day is settled yet."),
        columns=columns,
        earlier=visit.earlier(view),
        sort="-trading_day",
    )


class Heading(NamedTuple):
    text: str
    figures: bool
    link: str | None
    order: str | None  # as aria-sort spells it


class Grid(NamedTuple):
    panel: Panel
    headings: list[Heading]
    rows: list[list[Cell]]
    search: str | None
    page: int
    pages: int
    total: int
    notes: list[str]
    actions: list[Sequence[Link]]


def lay_out(visit: Visit, panel: Panel) -> Grid:
    page = visit.address.number(f"{panel.name}.page", 1)
    query = replace(panel.query(visit), offset=(page - 1) * panel.rows, limit=panel.rows)
    table = panel.load(query)
    pages = max(ceil(table.total / panel.rows), 1)
    if page > pages:
        page, table = pages, panel.load(replace(query, offset=(pages - 1) * panel.rows))
    wanted = [
        name for name in panel.columns.split() if name[-1] != "?" or any(row[name[:-1]] for row in table)
    ]
    columns = [name.rstrip("?") for name in wanted] or table.columns
    rows = []
    for row, was in zip(table, panel.earlier(table), strict=True):
        events = events_of(visit, row, panel.subject)
        cells = [cell(visit, name, row, was.get(name), events, panel.leads_to) for name in columns]
        rows.append(cells if panel.in_the_books else [each._replace(link=None) for each in cells])
    headings = [_heading(visit, panel, query.sort, name, table) for name in columns]
    actions = [panel.actions(row) for row in table] if panel.actions else []
    return Grid(
        panel=panel,
        headings=headings,
        rows=rows,
        search=query.search,
        page=page,
        pages=pages,
        total=table.total,
        notes=table.notes,
        actions=actions if any(actions) else [],
    )


def _heading(visit: Visit, panel: Panel, sort: str | None, column: str, table: Table) -> Heading:
    figures = any(is_figure(row[column]) for row in table)
    order = {column: "ascending", f"-{column}": "descending"}.get(sort or "")
    largest_first = order == "ascending" or (figures and order is None)
    changes = {f"{panel.name}.sort": f"-{column}" if largest_first else column, f"{panel.name}.page": None}
    link = f"{visit.address.changed(**changes)}#{panel.name}" if panel.sortable else None
    return Heading(field_label(column), figures, link, order)
