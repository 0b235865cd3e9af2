"""Takes the inbox's files to the ledger, and knows which days they still hold up."""

import logging
import os
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from pathlib import Path

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import BadInput
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft
from steelclear.ledger.importing import pipeline
from steelclear.ledger.importing.reading import read_sources
from steelclear.ledger.writer import Writer
from steelclear.scheduler.arrivals import Arrival, Sighting, Watch
from steelclear.scheduler.importing import record_what_can_be, with_holders
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.readiness import Wait
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import listed
from steelclear.store.book import Book

log = logging.getLogger(__package__)


class Mailroom:
    def __init__(self, writer: Writer, inbox: Inbox, settings: Settings, outcome: Outcome) -> None:
        self._writer, self._inbox, self._settings, self._outcome = writer, inbox, settings, outcome
        self._watch = Watch(timedelta(seconds=settings.still_seconds), settings.wait_for_open_files)
        self._whole: dict[Path, Arrival] = {}
        self._early: dict[Arrival, date] = {}  # each with the first day that it has something for

    def look(self) -> Sighting:
        return self._watch.look(self._inbox.to_import(), datetime.now(SHANGHAI))

    def take(self) -> None:
        self._whole = {arrival.path: arrival for arrival in self.look().whole}
        verdicts = record_what_can_be(list(self._whole), self._record)
        for path, refusal in verdicts.refused.items():
            self._set_aside(path, refusal)
        for path, refusal in verdicts.early.items():
            if self._whole[path] not in self._early:
                log.warning("%s waits for another file: %s", self._inbox.name_of(path), refusal)
        self._early = {self._whole[path]: _first_day(self._readings(path)) for path in verdicts.early}
        self._inbox.note_waiting({path: str(refusal) for path, refusal in verdicts.early.items()})

    def holds_up(self, day: date) -> Wait | None:
        """Looked at afresh, since a file may have come during a long import."""
        whole, arriving = self.look()
        if unread := [*arriving, *(each.path for each in whole if each not in self._early)]:
            return Wait("arrival", f"{self._listed(unread)} (still arriving)")
        if early := [each.path for each in whole if self._early[each] <= day]:
            return Wait("file", f"{self._listed(early)} (came too early)")
        if refused := self.refused_in_the_way():
            return Wait("file", f"{self._listed(refused)} (refused)")
        return None

    def refused_in_the_way(self) -> list[Path]:
        return list(self._inbox.refused()) if self._settings.hold_while_refused else []

    def _listed(self, paths: Sequence[Path]) -> str:
        return listed(map(self._inbox.name_of, paths))

    def _record(self, files: Sequence[Path]) -> None:
        """As `import` does it. Never a correction."""
        options = pipeline.Options(open_accounts=self._settings.open_accounts)

        def work(draft: Draft) -> tuple[pipeline.Imported, set[Path]]:
            readings = read_sources(draft.book.reference, files, choices=self._settings.choices)
            statements = {path for each in readings if each.statements for path in with_holders(each.path)}
            return pipeline.take_in(draft, readings, options), statements

        imported, statements = self._writer.write("import", work)
        for row in imported.files:
            path = Path(str(row["file"]))
            counts = row["kind"], row["recorded"], row["skipped"], imported.batch
            log.info(
                "imported %s (%s): %s recorded, %s skipped; batch %s", self._inbox.name_of(path), *counts
            )
            self._outcome.imported += 1
        for path in files:
            if path in statements:
                self._inbox.keep_to_reconcile(self._whole[path])
            else:
                self._inbox.file_away(self._whole[path])
        for note in imported.files.notes:
            log.info("%s", note.removeprefix(f"{self._inbox.folder}{os.sep}"))

    def _set_aside(self, path: Path, refusal: BadInput) -> None:
        """A statement that the ledger cannot take is still compared with it, which shows what differs."""
        readings, arrival = self._readings(path), self._whole[path]
        days = [statement.day for reading in readings for statement in reading.statements]
        if days and max(days) <= self._last_settled() and all(each.statements for each in readings):
            log.info("%s is for a settled day, so it is only reconciled", self._inbox.name_of(path))
            self._inbox.keep_to_reconcile(arrival)
        elif aside := self._inbox.set_aside(arrival, refusal):
            self._outcome.refused += 1
            if days:
                self._inbox.copy_to_reconcile(aside)

    def _readings(self, path: Path) -> list[Reading]:
        with self._writer.database.reading() as connection:
            reference = Book.known_at(connection).reference
        try:
            return read_sources(reference, [path], choices=self._settings.choices)
        except Exception:  # its verdict has already said why
            return []

    def _last_settled(self) -> date:
        with self._writer.database.reading() as connection:
            return Book.known_at(connection).last_settled or date.min


def _first_day(readings: Sequence[Reading]) -> date:
    if not readings:
        return date.min
    records = (record for reading in readings for record in reading.records)
    dated = (each.trading_day for each in records if each.aggregate != "register")
    return min([*dated, *(day for reading in readings for day, _ in reading.fills)], default=date.max)
