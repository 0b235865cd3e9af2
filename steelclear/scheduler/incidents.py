"""Which of a round's findings call for an alert."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from pathlib import Path

from steelclear.alerts.recording import day_held, file_refused
from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.incidents import Incident
from steelclear.ledger.transitions import opens_at
from steelclear.scheduler.arrivals import Arrival
from steelclear.scheduler.holds import held_by, needs_a_person
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.notes import Note
from steelclear.scheduler.readiness import Wait
from steelclear.scheduler.settings import Settings
from steelclear.store.book import Book


def incidents(
    book: Book, inbox: Inbox, settings: Settings, files: Mapping[Path, Note], wait: Wait | None
) -> Iterator[Incident]:
    """`wait` is that of the book's next day."""
    for path, note in files.items():
        if note.state == "refused" and (file := Arrival.at(path)):
            version = inbox.name_of(path), file.size, file.modified_ns
            yield file_refused(book, note.sent_as or path.name, note.reason, version, inbox.folder)
    if wait is None or (day := book.next_day()) is None:
        return
    if wait.cause == "file":
        # Each file is a cause of its own, so that one which comes or goes does not repeat the others.
        for path, note in files.items():
            if needs_a_person(note) and (held := held_by({path: note}, inbox, day, book, settings)):
                yield day_held(day, held.detail)
    elif wait.is_stuck or (wait.cause == "prices" and _trading_has_resumed(book, day)):
        yield day_held(day, wait.detail, inbox.folder)


def _trading_has_resumed(book: Book, day: date) -> bool:
    """Until then, prices that have not come are only on their way."""
    calendar = book.reference.calendar
    following, now = calendar.shift(day, 1), datetime.now(SHANGHAI)
    return any(opens_at(rules, calendar, following) <= now for rules in book.reference.rulebooks(following))
