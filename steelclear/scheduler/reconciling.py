"""Reconciles the files in inbox/reconcile, each once all of its days are settled."""

import logging
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from sqlalchemy import select

from steelclear.formats.choices import ColumnChoices
from steelclear.ledger.importing.reading import context_of
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.reconciliation.outside import by_day, read_outside
from steelclear.reconciliation.reconcile import Options
from steelclear.reconciliation.recording import record_reconciliation
from steelclear.scheduler.arrivals import Arrival, Sighting, Watch
from steelclear.scheduler.file_days import NO_DAY
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.notes import Note
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import listed
from steelclear.scheduler.verdicts import record_what_can_be
from steelclear.store.book import CLEARED, Book
from steelclear.store.schema import events

log = logging.getLogger(__package__)

_Contents = dict[str, date]  # the last day of the file, or of each file in a zip, by its SHA-256


class Reconciler:
    def __init__(self, writer: Writer, inbox: Inbox, settings: Settings, outcome: Outcome) -> None:
        self._writer, self._inbox, self._outcome = writer, inbox, outcome
        self._choices = settings.choices
        self._watch = Watch(settings.still_seconds, settings.wait_for_open_files)
        self._contents: dict[Arrival, _Contents] = {}  # so that a file is not read again while it waits
        self._due: dict[Path, Arrival] = {}

    def look(self) -> Sighting:
        return self._watch.look(self._inbox.to_reconcile())

    def reconcile(self) -> None:
        seen, self._due = self.look(), {}
        self._inbox.note_unreadable(seen.unreadable)
        whole = list(self._inbox.not_dealt_with(seen.whole))
        if not whole:
            return
        with Book.reading(self._writer.database) as book:
            self._contents = {
                each: self._contents.get(each) or _read(book, each.path, self._choices) for each in whole
            }
            for arrival, contents in self._contents.items():
                if contents and all(_is_reconciled(book, *each) for each in contents.items()):
                    self._inbox.file_away(arrival)
                elif max(contents.values(), default=date.min) <= (book.last_settled or date.min):
                    self._due[arrival.path] = arrival
        verdicts = record_what_can_be(list(self._due), self._record)
        # With its days settled, no other file can cure one that seems early.
        for path, refusal in (verdicts.refused | verdicts.early).items():
            # It was never to be booked, so it holds no day.
            if self._inbox.set_aside(self._due[path], Note("refused", str(refusal), NO_DAY)):
                self._outcome.refused += 1

    def _record(self, files: Sequence[Path]) -> None:
        breaks = record_reconciliation(self._writer, files, Options(choices=self._choices))
        names = listed(file.name for file in files)
        said = say(
            "reconciled {files}: {count} break(s); batch {batch}",
            files=names,
            count=len(breaks),
            batch=breaks.batch,
        )
        log.log(logging.WARNING if breaks else logging.INFO, said)
        self._outcome.reconciled += len(files)
        self._outcome.breaks += len(breaks)
        for file in files:
            self._inbox.file_away(self._due[file])


def _read(book: Book, path: Path, choices: ColumnChoices) -> _Contents:
    try:
        readings = read_outside([path], context_of(book.reference, choices=choices))
    except Exception:  # it is due at once, and reconciling it gives the reason
        return {}
    return {reading.sha256: max(by_day([reading]), default=date.min) for reading in readings}


def _is_reconciled(book: Book, sha256: str, last_day: date) -> bool:
    """Whether it was, against the very books that stand now: it was sent again, or a crash left it here."""
    earlier = book.log.entries(["reconciliation"], last_day, [sha256])
    if not earlier:
        return False
    since = events.c.position > max(entry.position for entry in earlier)
    # As an expression, or SQLite would go through the index of every earlier day instead of the events since.
    restated = (events.c.aggregate + "").in_(CLEARED), events.c.trading_day <= last_day.isoformat()
    return book.connection.scalar(select(events.c.position).where(since, *restated).limit(1)) is None
