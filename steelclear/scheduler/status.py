"""What is settled, what is awaited and what comes next. It reads only, and needs no running scheduler."""

import os
from collections.abc import Iterator
from datetime import date, datetime
from functools import partial
from pathlib import Path
from textwrap import shorten
from typing import Literal, NamedTuple

from steelclear.alerts.backlog import backlogs
from steelclear.domain.calendar import ONE_DAY, SHANGHAI
from steelclear.formats.values import first_few
from steelclear.ledger.rate_caveats import beyond_published_rates, minimums_only
from steelclear.ledger.showing import show
from steelclear.ledger.transitions import overdue, transitions_of
from steelclear.messages import edited, say, term
from steelclear.projections.reconciled import restated_days
from steelclear.projections.view import Query
from steelclear.scheduler.holds import explained, held_by, holds, needs_a_person, survey
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.notes import Note
from steelclear.scheduler.readiness import Wait, lacking, not_due, rehearsed
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import calendar_warning, deadlines, described, to_the_minute
from steelclear.store.book import Book
from steelclear.table import Table

TRADING_DAYS_AHEAD = 10
_LONGEST_REASON = 100
_COUNT_ONLY = Query((), limit=0)


class Line(NamedTuple):
    item: str
    level: Literal["ok", "warning"]
    when: str | None  # a day, or a day and a time in Shanghai
    subject: str | None
    detail: str


def status(book: Book, settings: Settings, inbox: Inbox | None) -> Table:
    now = datetime.now(SHANGHAI)
    files = survey(inbox, book, settings) if inbox else {}
    lines = [
        *_settled(book),
        _awaited(book, settings, now, inbox, files),
        *(_inbox(book, settings, inbox, files) if inbox else ()),
        *_alerts(book, now),
        *_next(book, now),
        *_deadlines(book),
        *_rates(book, now),
        _calendar(book, settings, now),
    ]
    return Table(Line._fields, (line._replace(item=term(line.item, "status item")) for line in lines))


def _settled(book: Book) -> Iterator[Line]:
    if not (days := book.settled_days):
        yield Line("settled", "ok", None, None, say("no day yet"))
        return
    counts = say(
        "{count:,} trading day(s) from {day}; the newest batch is {batch}",
        count=len(days),
        day=days[0],
        batch=book.batch,
    )
    yield Line("settled", "ok", str(days[-1]), None, counts)
    if breaks := show(book, "breaks", query=_COUNT_ONLY).total:
        yield Line(
            "breaks", "warning", None, None, say("{count:,} open; `show breaks` lists them", count=breaks)
        )
    if restated := [str(day) for day in restated_days(book)]:
        detail = say(
            "{days} changed after being reconciled; see `show reconciled`", days=first_few(restated, 3)
        )
        yield Line("restated", "warning", restated[0], None, detail)


def _awaited(
    book: Book, settings: Settings, now: datetime, inbox: Inbox | None, files: dict[Path, Note]
) -> Line:
    day = book.next_day()
    if day is None:
        return Line("awaited", "ok", None, None, say("the first day's cash, fills, positions or prices"))
    wait = (
        not_due(book.reference, day, settings, now)
        or (held_by(files, inbox, day, book, settings) if inbox else None)
        or lacking(book, day, settings, now)
        or rehearsed(book, day)
    )
    if isinstance(wait, Wait):
        detail = wait.detail
    elif inbox:
        detail = say("only its settlement: the ledger has all that it needs")
    else:
        detail = say("its settlement, unless a file holds it: give --inbox to see")
    if behind := len(list(book.reference.calendar.days(day, now.date() - ONE_DAY))):
        detail = say("{what} ({count:,} trading day(s) behind)", what=detail, count=behind)
    stuck = isinstance(wait, Wait) and wait.is_stuck
    return Line("awaited", "warning" if behind or stuck else "ok", str(day), None, detail)


def _inbox(book: Book, settings: Settings, inbox: Inbox, files: dict[Path, Note]) -> Iterator[Line]:
    yield from (_file(book, settings, inbox, *each) for each in files.items())
    if failure := inbox.notes.failure:
        yield Line("failure", "warning", None, None, say("the last round failed: {cause}", cause=failure))


def _file(book: Book, settings: Settings, inbox: Inbox, path: Path, note: Note) -> Line:
    name = inbox.name_of(path)
    if not needs_a_person(note):
        if note.state == "arriving":
            return Line("inbox", "ok", None, name, say("still arriving"))
        if inbox.is_to_reconcile(path):
            return Line("inbox", "ok", None, name, say("to be reconciled once its days are settled"))
        return Line("inbox", "ok", None, name, say("not yet imported"))
    # The whole of a refusal is in the file's .reason.txt.
    reason = edited(explained(note), partial(_shortened, inbox.folder))
    first = _first_day_held(note, book, settings)
    if first and note.state == "refused":
        reason = say(
            "{reason}; to release the day, send a good {name} or remove this file",
            reason=reason,
            name=note.sent_as,
        )
    return Line(note.state, "warning", str(first) if first else None, name, reason)


def _shortened(folder: Path, reason: str) -> str:
    return shorten(reason.replace(f"{folder}{os.sep}", ""), _LONGEST_REASON, placeholder=" ...")


def _first_day_held(note: Note, book: Book, settings: Settings) -> date | None:
    if (next_day := book.next_day()) is None:
        return None
    days = {next_day, note.days.onward_from, *note.days.named}
    return min(
        (day for day in days if next_day <= day < date.max and holds(note, day, book, settings)), default=None
    )


def _alerts(book: Book, now: datetime) -> Iterator[Line]:
    for name, detail, since, is_stuck in backlogs(book, now):
        when = to_the_minute(since) if since else None
        yield Line("alerts", "warning" if is_stuck else "ok", when, name, detail)


def _next(book: Book, now: datetime) -> Iterator[Line]:
    if late := list(overdue(book, now)):
        detail = say("{count:,} transition(s) since then; `run` or `settle` records them", count=len(late))
        yield Line("unfired", "ok", to_the_minute(late[0].due), None, detail)
    calendar = book.reference.calendar
    days = calendar.days(now.date(), calendar.shift(now.date(), TRADING_DAYS_AHEAD))
    coming = (each for day in days for each in transitions_of(book.reference, day) if each.due > now)
    for due, contracts, what in described(coming):
        yield Line("next", "ok", to_the_minute(due), contracts, what)


def _deadlines(book: Book) -> Iterator[Line]:
    for day, subjects, what in deadlines(book, TRADING_DAYS_AHEAD):
        is_overdue = day <= (book.last_settled or day)
        yield Line("deadline", "warning" if is_overdue else "ok", str(day), subjects, what)


def _rates(book: Book, now: datetime) -> Iterator[Line]:
    reference, day = book.reference, book.next_day() or now.date()
    caveats = *minimums_only(reference), *beyond_published_rates(reference, book.last_settled or day, day)
    return (Line("rates", "ok", None, None, caveat) for caveat in caveats)


def _calendar(book: Book, settings: Settings, now: datetime) -> Line:
    confirmed = str(book.reference.calendar.confirmed_through)
    if warning := calendar_warning(book.reference, now.date(), settings):
        return Line("calendar", "warning", confirmed, None, warning)
    return Line("calendar", "ok", confirmed, None, say("holidays are confirmed through this day"))
