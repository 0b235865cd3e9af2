"""An account's statement, and the explanation of its figures."""

from dataclasses import replace
from typing import cast

from fastapi import Response

from steelclear.audit.explain import explain
from steelclear.audit.statement import rendering
from steelclear.audit.statement.document import Section
from steelclear.errors import NotFound, Refused
from steelclear.formats.statement import Method
from steelclear.table import Row, Table
from steelclear.web.page import Link, Page, facts_of
from steelclear.web.pages.accounts import headed
from steelclear.web.panels import LONG, Panel, held
from steelclear.web.rendering import attachment
from steelclear.web.restated import changes, restating_batches
from steelclear.web.visit import Visit

_FILES = {"statement.html": "html", "statement.txt": "text", "statement.xlsx": "xlsx"}
_MOST_LINES = 200


def statement(visit: Visit) -> Page | Response:
    say, name, address = visit.words.say, visit.address.text("account"), visit.address
    method = cast(Method, address.given.get("method", "mark_to_market"))
    if method not in rendering.METHODS:
        raise Refused(f"{method!r} is not one of {', '.join(rendering.METHODS)}")
    if visit.download in _FILES:
        content = rendering.render(visit.book, name, visit.day, method, _FILES[visit.download])
        return attachment(visit, visit.download, content)

    def funds(batch: int) -> Row:
        try:
            then = rendering.draw_up(visit.book_at(batch), name, visit.day, method)
        except NotFound:
            return {}  # The correction opened the account.
        return {label.name: value for label, value in (*then.flows, *then.levels)}

    document = rendering.draw_up(visit.book, name, visit.day, method)
    now: Row = {label.name: value for label, value in (*document.flows, *document.levels)}
    was = changes(now, restating_batches(visit.book, visit.day, [name]), funds)
    methods = {"mark_to_market": say("Marked to market"), "trade_for_trade": say("Trade for trade")}
    formats = zip(_FILES, (say("For printing"), say("Text"), "Excel"), strict=True)
    return replace(
        headed(visit, name),
        actions=[
            *(Link(text, address.changed(method=each), each == method) for each, text in methods.items()),
            *(Link(f"↓ {text}", address.changed(download=file)) for file, text in formats),
        ],
        sums=[
            facts_of(visit, now | {"account": name}, " ".join(label.name for label, _ in lines), was)
            for lines in (document.flows, document.levels)
        ],
        panels=[_section(visit, name, section) for section in document.sections],
        notes=document.remarks,
    )


def _section(visit: Visit, account: str, section: Section) -> Panel:
    columns = [column.name for column in section.columns]
    table = Table(columns, ([row.get(name) for name in columns] for row in section.rows))
    shown = " ".join(
        f"{name}?" if name.endswith("_average") else name
        for name in columns
        if name not in ("trading_day", "product")
    )
    title = section.title.chinese if visit.words.language == "zh" else visit.words.label(section.title.name)
    return Panel(section.title.name, title, held(table), "", shown, subject=account, rows=LONG)


def explanation(visit: Visit) -> Page:
    name = visit.address.text("account")
    table = explain(visit.book, name, visit.day)
    # Its first note only says what the page's own heading says.
    del table.notes[0]
    panel = Panel(
        "explanation",
        visit.words.say("How each figure came about"),
        held(table),
        "",
        "figure item value working rule events",
        subject=name,
        rows=_MOST_LINES,
        sortable=False,
        searchable=True,
    )
    return replace(headed(visit, name), panels=[panel])
