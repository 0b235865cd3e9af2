"""An account's statement, and the explanation of its figures."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from fastapi import Response

from steelclear.audit.explain import explain
from steelclear.errors import NotFound
from steelclear.messages import joined, say, term
from steelclear.statements.document import Document, Section
from steelclear.statements.drawing import Wanted, draw_up
from steelclear.statements.rendering import render
from steelclear.table import Row, Table
from steelclear.web.cells import is_figure
from steelclear.web.downloads import attachment
from steelclear.web.forms import Link
from steelclear.web.page import Page, facts_of
from steelclear.web.pages.accounts import headed
from steelclear.web.panels import LONG, Panel, held
from steelclear.web.restated import Earlier, compare, restating_batches
from steelclear.web.visit import Visit
from steelclear.web.wording import label

METHODS = {"mark_to_market": say("Marked to market"), "trade_for_trade": say("Trade for trade")}
_FILES = {"statement.html": "html", "statement.txt": "text", "statement.xlsx": "xlsx"}
_LINE_KEY = ("trade_id", "contract", "side", "purpose", "open_day", "entry", "ref")
_MOST_LINES = 200


def statement(visit: Visit) -> Page | Response:
    name, address = visit.address.text("account"), visit.address
    wanted = Wanted.of(visit.book, visit.day, method=address.given.get("method", "mark_to_market"))
    document = draw_up(visit.book, name, wanted)
    if visit.download in _FILES:
        return attachment(visit, visit.download, render(document, _FILES[visit.download]))
    then: Callable[[int], Document] = cache(lambda batch: draw_up(visit.book_at(batch), name, wanted))

    def panel(section: Section) -> Panel:
        def lines(batch: int) -> list[Row]:
            return [row for each in then(batch).sections if each.title == section.title for row in each.rows]

        return replace(_section(name, section), earlier=lambda rows: _earlier(visit, rows, _LINE_KEY, lines))

    funds = _funds(document)
    (was,) = _earlier(visit, [funds], (), lambda batch: [_funds(then(batch))])
    formats = zip(_FILES, (say("For printing"), say("Text"), "Excel"), strict=True)
    return replace(
        headed(visit, name),
        actions=[
            *(
                Link(text, address.changed(method=each), each == wanted.method)
                for each, text in METHODS.items()
            ),
            *(Link(joined(" ", ["↓", text]), address.changed(download=file)) for file, text in formats),
        ],
        sums=[
            facts_of(visit, funds, " ".join(line.name for line, _ in lines), was)
            for lines in (document.flows, document.levels)
        ],
        panels=[panel(section) for section in document.sections],
        notes=document.remarks,
    )


def _funds(document: Document) -> Row:
    lines = (*document.flows, *document.levels)
    return {"account": document.account, **{line.name: value for line, value in lines}}


def _section(account: str, section: Section) -> Panel:
    columns = [column.name for column in section.columns]
    table = Table(columns, ([row.get(name) for name in columns] for row in section.rows))
    shown = (
        name + "?" * name.endswith("_average") for name in columns if name not in ("trading_day", "product")
    )
    title = term(section.title.name, "statement", label(section.title.name))
    return Panel(section.title.name, title, held(table), columns=" ".join(shown), subject=account, rows=LONG)


def explanation(visit: Visit) -> Page:
    name = visit.address.text("account")
    table = explain(visit.book, name, visit.day)
    # Its first note only says what the page's own heading says.
    del table.notes[0]
    panel = Panel(
        "explanation",
        say("How each figure came about"),
        held(table),
        columns="figure item value working rule events",
        earlier=lambda rows: _earlier(
            visit, rows, ("figure", "item"), lambda batch: explain(visit.book_at(batch), name, visit.day)
        ),
        subject=name,
        rows=_MOST_LINES,
        sortable=False,
        searchable=True,
    )
    return replace(headed(visit, name), panels=[panel])


def _earlier(
    visit: Visit, rows: list[Row], key: tuple[str, ...], known_at: Callable[[int], Iterable[Row]]
) -> list[Earlier]:
    """Only figures are marked: their working would change with them."""

    def known(batch: int) -> Iterable[Row]:
        try:
            return known_at(batch)
        except NotFound:
            return ()  # The correction opened the account.

    batches = restating_batches(visit.book, visit.day, [visit.address.text("account")])
    return [
        {name: was for name, was in earlier.items() if is_figure(row[name])}
        for row, earlier in zip(rows, compare(rows, key, batches, known), strict=True)
    ]
