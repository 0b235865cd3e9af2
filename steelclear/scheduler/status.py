"""What is settled, what is awaited and what comes next. It reads only, and needs no running scheduler."""

import os
from collections.abc import Iterator
from datetime import date, datetime
from textwrap import shorten
from typing import Literal, NamedTuple

from steelclear.domain.calendar import ONE_DAY, SHANGHAI
from steelclear.domain.clearing import clear_day
from steelclear.domain.events import CannotBeTrue
from steelclear.errors import NotReady
from steelclear.ledger.refusal import refusal
from steelclear.ledger.showing import show
from steelclear.ledger.transitions import overdue, transitions_of
from steelclear.projections.view import Query
from steelclear.scheduler.arrivals import is_offered
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.readiness import Wait, awaited
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import calendar_warning, deadlines, described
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
    now, reference = datetime.now(SHANGHAI), book.reference
    lines = [*_settled(book), _awaited(book, settings, now), *(_files(inbox) if inbox else ())]
    lines += _next(book, now)
    lines += (
        Line("deadline", "ok" if day > (book.last_settled or day) else "warning", str(day), subjects, what)
        for day, subjects, what in deadlines(book, TRADING_DAYS_AHEAD)
    )
    warning = calendar_warning(reference, now.date(), settings)
    said = warning or "holidays are confirmed through this day"
    lines.append(
        Line(
            "calendar", "warning" if warning else "ok", str(reference.calendar.confirmed_through), None, said
        )
    )
    return Table(Line._fields, lines)


def _settled(book: Book) -> Iterator[Line]:
    if not (days := book.settled_days):
        yield Line("settled", "ok", None, None, "no day yet")
        return
    counts = f"{len(days):,} trading day(s) from {days[0]}; the newest batch is {book.batch}"
    yield Line("settled", "ok", str(days[-1]), None, counts)
    if breaks := show(book, "breaks", query=_COUNT_ONLY).total:
        yield Line("breaks", "warning", None, None, f"{breaks:,} open; `show breaks` lists them")


def _awaited(book: Book, settings: Settings, now: datetime) -> Line:
    day = book.next_day()
    if day is None:
        return Line("awaited", "ok", None, None, "the first day's cash, fills, positions or prices")
    wait = awaited(book, day, settings, now) or _rehearsed(book, day)
    detail = wait.detail if wait else "only its settlement: the ledger has all that it needs"
    behind = len(list(book.reference.calendar.days(day, now.date() - ONE_DAY)))
    if behind:
        detail += f" ({behind:,} trading day(s) behind)"
    stuck = wait is not None and wait.cause in ("calendar", "ledger")
    return Line("awaited", "warning" if behind or stuck else "ok", str(day), None, detail)


def _rehearsed(book: Book, day: date) -> Wait | None:
    """Only clearing the day shows which prices it needs."""
    try:
        clear_day(book.reference, book.register, day, book.close(book.last_settled), book.inputs(day))
    except NotReady as error:
        return Wait.of(error, day)
    except CannotBeTrue as error:
        return Wait.of(refusal(book, error), day)
    return None


def _files(inbox: Inbox) -> Iterator[Line]:
    for path in filter(is_offered, inbox.to_import()):
        if reason := inbox.why_waiting(path):
            yield Line("early", "warning", None, inbox.name_of(path), _shortened(reason, inbox))
        else:
            yield Line("inbox", "ok", None, inbox.name_of(path), "not yet imported")
    for path in filter(is_offered, inbox.to_reconcile()):
        yield Line("inbox", "ok", None, inbox.name_of(path), "to be reconciled once its days are settled")
    for path, reason in inbox.refused().items():
        yield Line("refused", "warning", None, inbox.name_of(path), _shortened(reason, inbox))


def _shortened(reason: str, inbox: Inbox) -> str:
    """The whole of it is in the file's .reason.txt."""
    return shorten(reason.replace(f"{inbox.folder}{os.sep}", ""), _LONGEST_REASON, placeholder=" ...")


def _next(book: Book, now: datetime) -> Iterator[Line]:
    if late := list(overdue(book, now)):
        detail = f"{len(late):,} transition(s) since then; `run` or `settle` records them"
        yield Line("unfired", "ok", f"{late[0].due:%Y-%m-%d %H:%M}", None, detail)
    calendar = book.reference.calendar
    days = calendar.days(now.date(), calendar.shift(now.date(), TRADING_DAYS_AHEAD))
    coming = (each for day in days for each in transitions_of(book.reference, day) if each.due > now)
    for due, contracts, what in described(coming):
        yield Line("next", "ok", f"{due:%Y-%m-%d %H:%M}", contracts, what)
