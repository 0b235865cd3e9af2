"""The log: batches and their seals, the events behind a figure, and one event."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import cache

from steelclear.domain.event_types import type_name
from steelclear.domain.events import BEGINNING, Input
from steelclear.errors import NotFound
from steelclear.ledger import showing
from steelclear.messages import joined, say
from steelclear.projections.log import recorded_at
from steelclear.projections.view import Query
from steelclear.store.entry import Entry
from steelclear.store.seals import NO_SEAL
from steelclear.table import Row, Table, Value
from steelclear.web import event_contents, figure_events
from steelclear.web.cells import Cell, text_of
from steelclear.web.forms import Link
from steelclear.web.page import Fact, Page, facts_of
from steelclear.web.panels import LONG, Panel, held
from steelclear.web.visit import Visit
from steelclear.web.wording import field_label, label

_COLUMNS = ("position", "batch", "trading_day", "aggregate", "event", "subject", "summary", "source")
_LISTED = "position batch trading_day event subject summary source?"


def batches(visit: Visit) -> Page:
    head = visit.book.log.header(visit.book.batch)
    panel = Panel(
        "batches",
        label("batches"),
        lambda query: showing.show(visit.book, "batches", query=query),
        empty=say("None."),
        columns="batch recorded_at operator command reason? events seal",
        sort="-batch",
        rows=LONG,
        searchable=True,
    )
    row: Row = {"batch": head.batch, "events": head.last_position}
    return Page(
        say("The log"),
        say("Nothing in it is ever changed. Each batch's seal covers every batch before it."),
        facts=[
            *facts_of(visit, row, "batch events"),
            Fact(label("seal"), Cell(head.seal, "whole-hash")),
        ],
        panels=[panel],
    )


def batch(visit: Visit) -> Page:
    number, book = visit.address.number("batch"), visit.book
    if number > book.batch:
        raise NotFound(say("there is no batch {wanted} as of batch {batch}", wanted=number, batch=book.batch))
    header = book.log.header(number)

    def load(query: Query) -> Table:
        first, last = header.first_position + query.offset, header.last_position
        last = min(last, first + query.limit - 1) if query.limit else last
        table = _listed(visit, figure_events.between(book, first, last))
        table.total = header.events
        return table

    row: Row = header._asdict() | {"recorded_at": recorded_at(header)}
    hashes = {
        label("seal"): header.seal,
        say("Previous seal"): book.log.header(number - 1).seal if number > 1 else NO_SEAL,
        say("Merkle root of its events"): header.root,
    }
    files = Table(("file", "sha256"), header.files)
    return Page(
        say("Batch {batch}", batch=number),
        actions=[
            Link(say("The books as this batch knew them"), visit.address.to("/", known_at=number, as_of=None))
        ],
        facts=facts_of(visit, row, "recorded_at operator command events reason")
        + [Fact(name, Cell(value, "whole-hash")) for name, value in hashes.items()],
        panels=[
            Panel("files", say("Source files"), held(files), empty=say("It was made from no file.")),
            Panel(
                "events",
                say("Events"),
                load,
                columns=_LISTED.replace("batch ", ""),
                rows=LONG,
                sortable=False,
            ),
        ],
    )


def events(visit: Visit) -> Page:
    subject = visit.address.text("subject")
    own = figure_events.of_subject(visit.book, subject, visit.day)
    relied_on = figure_events.relied_on(visit.book, subject, visit.day, own)
    pages = {
        "account": ("/account/explanation", say("How each figure came about")),
        "contract": ("/contract", say("The contract")),
    }
    return Page(
        say("Events of {subject}", subject=subject),
        say("What lies behind its figures for {day}", day=visit.day),
        actions=[
            Link(text, visit.address.to(path, **{aggregate: subject}))
            for aggregate, (path, text) in pages.items()
            if any(entry.aggregate == aggregate and entry.subject == subject for entry in own)
        ],
        panels=[
            _versioned(
                visit, "events", say("Its own events"), own, say("The log has no event of it for this day.")
            ),
            _versioned(visit, "inputs", say("The previous close, prices, terms and rules"), relied_on, ""),
        ],
    )


def event(visit: Visit) -> Page:
    entry = figure_events.entry_at(visit.book, visit.address.number("position"))
    row, fields = _listed(visit, [entry])[0], event_contents.scalars(entry.event)
    written = Table(
        ("field", "value"),
        ((field_label(name), _written(name, value)) for name, value in fields.items()),
    )
    return Page(
        say("Event {position}", position=entry.position),
        text_of("event", row["event"]),
        facts=[
            *facts_of(visit, row, "subject trading_day batch"),
            Fact(label("recorded_at"), Cell(visit.recorded(entry.batch))),
            *facts_of(visit, row, "source"),
            Fact(
                say("Leaf hash"),
                Cell(entry.leaf(visit.book.log.header(entry.batch).secret).hex(), "whole-hash"),
            ),
        ],
        panels=[
            _versioned(visit, "versions", say("Its versions"), figure_events.versions(visit.book, entry), ""),
            Panel("fields", say("What it holds"), held(written), rows=LONG, sortable=False),
            *(
                Panel(name.replace(".", "_"), field_label(name), held(rows), rows=LONG)
                for name, rows in event_contents.lists(entry.event).items()
            ),
        ],
    )


def _written(field: str, value: Value) -> str:
    return text_of(field.rpartition(".")[2], value)


def _listed(visit: Visit, entries: Iterable[Entry]) -> Table:
    file_named: Callable[[str], str] = cache(visit.book.file_named)

    def row(entry: Entry) -> tuple[Value, ...]:
        event, day, source = entry.event, date.fromisoformat(entry.trading_day), None
        if isinstance(event, Input) and (file := file_named(event.source)):
            source = f"{file}:{event.line}" if event.line else file
        gist = (
            joined(" ", [label(name.replace(".", "_")), _written(name, value)])
            for name, value in event_contents.gist(event).items()
        )
        place = entry.position, entry.batch, None if day == BEGINNING else day, entry.aggregate
        return *place, type_name(entry.topic), entry.subject or None, joined(" · ", gist) or None, source

    return Table(_COLUMNS, map(row, entries))


def _versioned(visit: Visit, name: str, title: str, entries: list[Entry], empty: str) -> Panel:
    """Each event, and whether a later one has taken its slot."""
    latest = {entry.place: entry.position for entry in sorted(entries)}

    def load(query: Query) -> Table:
        shown = entries[query.offset :][: query.limit]
        statuses = ("believed" if latest[entry.place] == entry.position else "superseded" for entry in shown)
        rows = zip(_listed(visit, shown), statuses, strict=True)
        table = Table((*_COLUMNS, "status"), ((*row.values(), status) for row, status in rows))
        table.total = len(entries)
        return table

    return Panel(name, title, load, empty=empty, columns=f"{_LISTED} status", rows=LONG, sortable=False)
