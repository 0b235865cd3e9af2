"""Takes the inbox's files to the ledger, and notes those that it cannot take."""

import logging
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from math import inf
from pathlib import Path

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import BadInput
from steelclear.formats.files import sha256_of
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing import pipeline
from steelclear.ledger.importing.reading import read_sources
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.scheduler.arrivals import Arrival, Sighting, Watch, whole_name
from steelclear.scheduler.file_days import FileDays, days_of, days_read, readings_of
from steelclear.scheduler.holds import is_replaced_by, refusal_note, was_imported
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.notes import Note
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.verdicts import record_what_can_be, with_zips
from steelclear.store.book import Book

log = logging.getLogger(__package__)


class Importer:
    def __init__(self, writer: Writer, inbox: Inbox, settings: Settings, outcome: Outcome) -> None:
        self._writer, self._inbox, self._settings, self._outcome = writer, inbox, settings, outcome
        self._watch = Watch(settings.still_seconds, settings.wait_for_open_files)
        self._whole: dict[Path, Arrival] = {}
        self._imported_at = -inf

    @property
    def idle_seconds(self) -> float:
        return time.monotonic() - self._imported_at

    def look(self) -> Sighting:
        return self._watch.look(self._inbox.to_import())

    def take(self) -> None:
        seen = self.look()
        self._note_what_is_left(seen)
        self._whole = {arrival.path: arrival for arrival in self._inbox.not_dealt_with(seen.whole)}
        verdicts = record_what_can_be(list(self._whole), self._record)
        with Book.reading(self._writer.database) as book:
            for path, refusal in verdicts.refused.items():
                self._set_aside(book, path, refusal)
            for path, refusal in verdicts.early.items():
                self._keep_waiting(book, self._whole[path], refusal)
        self._inbox.write_waiting_reasons()

    def _note_what_is_left(self, seen: Sighting) -> None:
        inbox, choices = self._inbox, self._settings.choices
        inbox.note_unreadable(seen.unreadable)
        with Book.reading(self._writer.database) as book:
            for path in seen.abandoned:
                if not inbox.notes.of(path):
                    # The part that never came may be of any day.
                    days = FileDays(days_of(path, book.reference, choices).named, date.min)
                    name = inbox.name_of(whole_name(path))
                    inbox.notes.add(
                        path, Note("abandoned", days=days, sent_as=name, noted_on=_latest_day(book))
                    )
            for path in inbox.refused():
                inbox.notes.add(path, note := refusal_note(path, inbox, book, self._settings))
                if was_imported(note, book):
                    log.info(say("{file} has been imported by hand", file=inbox.name_of(path)))
                    inbox.withdraw(path)

    def _record(self, files: Sequence[Path]) -> None:
        """As `import` does it. Never a correction."""
        inbox, options = self._inbox, pipeline.Options(open_accounts=self._settings.open_accounts)

        def work(draft: Draft) -> tuple[pipeline.Imported, list[Reading]]:
            readings = read_sources(draft.book.reference, files, choices=self._settings.choices)
            return pipeline.take_in(draft, readings, options), readings

        imported, readings = self._writer.write("import", work)
        self._imported_at = time.monotonic()
        for row in imported.files:
            said = say(
                "imported {file} ({kind}): {recorded} recorded, {skipped} skipped; batch {batch}",
                file=inbox.name_of(Path(str(row["file"]))),
                kind=row["kind"],
                recorded=row["recorded"],
                skipped=row["skipped"],
                batch=imported.batch,
            )
            log.info(said)
            self._outcome.imported += 1
        own: dict[Path, list[Reading]] = {}
        for reading in readings:
            for path in with_zips(reading.path):
                own.setdefault(path, []).append(reading)
            for remark in reading.remarks:
                log.info(say("{path}: {note}", path=inbox.name_of(reading.path), note=remark))
        for path in files:
            self._replace_earlier(self._whole[path], own[path])
            if any(each.statements for each in own[path]):
                inbox.keep_to_reconcile(self._whole[path])
            else:
                inbox.file_away(self._whole[path])
        for note in imported.files.notes[sum(len(each.remarks) for each in readings) :]:
            log.info(note)

    def _replace_earlier(self, good: Arrival, readings: Sequence[Reading]) -> None:
        inbox, name = self._inbox, self._inbox.name_of(good.path)
        for path, note in inbox.notes.in_state("refused", "abandoned").items():
            if note.sent_as != name or path == good.path:
                continue
            with Book.reading(self._writer.database) as book:
                next_day = book.next_day()
            if is_replaced_by(note, good, days_read(readings), next_day or date.min):
                log.info(say("{good} replaces {file}", good=name, file=inbox.name_of(path)))
                inbox.withdraw(path)

    def _set_aside(self, book: Book, path: Path, refusal: BadInput) -> None:
        """A statement that the ledger cannot take is still compared with it, which shows what differs."""
        inbox, choices, arrival = self._inbox, self._settings.choices, self._whole[path]
        readings = readings_of(path, book.reference, choices)
        stated = [statement.day for reading in readings for statement in reading.statements]
        is_settled = bool(stated) and max(stated) <= (book.last_settled or date.min)
        if is_settled and all(each.statements for each in readings):
            log.info(say("{file} is for a settled day, so it is only reconciled", file=inbox.name_of(path)))
            inbox.keep_to_reconcile(arrival)
            return
        days = days_of(path, book.reference, choices, readings)
        note = Note("refused", str(refusal), days, inbox.name_of(path), _latest_day(book))
        with suppress(BadInput):
            if not was_imported(hashed := note._replace(sha256=sha256_of(path)), book):
                note = hashed
        if aside := inbox.set_aside(arrival, note):
            self._outcome.refused += 1
            if stated:
                inbox.copy_to_reconcile(aside)

    def _keep_waiting(self, book: Book, arrival: Arrival, refusal: BadInput) -> None:
        inbox, path = self._inbox, arrival.path
        if not (note := inbox.notes.of(path)) or note.state != "early":
            log.warning(
                say("{file} waits for another file: {cause}", file=inbox.name_of(path), cause=str(refusal))
            )
            readings = readings_of(path, book.reference, self._settings.choices)
            note = Note("early", days=days_read(readings)) if readings else Note("early")
        if arrival.unchanged:
            inbox.notes.add(path, note._replace(reason=str(refusal)))


def _latest_day(book: Book) -> date:
    """The last trading day that a file sent by now is likely to be for."""
    return book.reference.calendar.on_or_after(datetime.now(SHANGHAI).date())
