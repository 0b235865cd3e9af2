"""One round does all that is due, in order. What is due is read from the ledger each time."""

import logging
import traceback
from datetime import date, datetime
from itertools import count
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from steelclear.alerts.recording import record_incidents
from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import BadInput, NotReady, Refused
from steelclear.ledger import settling, transitions
from steelclear.ledger.writer import Writer
from steelclear.messages import joined, say
from steelclear.scheduler.arrivals import Arrival
from steelclear.scheduler.holds import explained, held_by, needs_a_person, survey
from steelclear.scheduler.importing import Importer
from steelclear.scheduler.inbox import Inbox, described_failure
from steelclear.scheduler.incidents import incidents
from steelclear.scheduler.locking import turn_at
from steelclear.scheduler.notes import Note
from steelclear.scheduler.outbox import Outbox
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.readiness import Wait, lacking, not_due, settles_from
from steelclear.scheduler.reconciling import Reconciler
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import calendar_warning, deadlines, described, to_the_minute
from steelclear.store.book import Book
from steelclear.store.log import last_batch

if TYPE_CHECKING:
    from steelclear.audit.keys import SigningKey

log = logging.getLogger(__package__)

_FIRINGS_LOGGED = 12


class Rounds:
    def __init__(
        self, writer: Writer, settings: Settings, stop: Event, key: "SigningKey | None" = None
    ) -> None:
        self.settings, self.outcome = settings, Outcome()
        self._writer, self._database, self._stop = writer, writer.database, stop
        self._inbox = Inbox.of(settings, self._database)
        self._outbox = Outbox(self._database, settings, stop, key)
        self._importer = Importer(writer, self._inbox, settings, self.outcome)
        self._reconciler = Reconciler(writer, self._inbox, settings, self.outcome)
        if not self._database.exists():
            writer.write("init", lambda draft: draft.commit())
        # These only save work and repetition in the log. Losing them changes nothing.
        self._seen: object = None
        self._said: dict[str, str | None] = {}
        self._awaited_day: date | None = None
        self._take_stock()

    def moment_after(self, now: datetime) -> datetime:
        """The next open or close of any product, or time to settle."""
        reference, today = self._reference, now.astimezone(SHANGHAI).date()
        calendar = reference.calendar
        for ahead in count():
            day = calendar.shift(calendar.on_or_after(today), ahead)
            moments = [transitions.opens_at(rules, calendar, day) for rules in reference.rulebooks(day)]
            moments += settling.closes_at(reference, day), settles_from(reference, day, self.settings)
            if later := [moment for moment in moments if moment > now]:
                break
        return min(later)

    def look(self) -> list[Arrival]:
        """Note how the files stand, and give those that may yet be taken."""
        seen = self._importer.look(), self._reconciler.look()
        paths = [path for each in seen for path in (*each.arriving, *(file.path for file in each.whole))]
        return list(filter(None, map(Arrival.at, paths)))

    def poll(self) -> None:
        """A round, unless files, ledger and session are all as they were before the last one."""
        self.run_and_log_failure(only_if_changed=True)

    def run_and_log_failure(self, only_if_changed: bool = False) -> None:
        """A round whose failure is logged, and tried again at the next poll."""
        try:
            state = self._state()
            if only_if_changed and state == self._seen:
                return
            self._seen = None
            # These waits can end with nothing to show for it.
            if not (wait := self.run()) or wait.cause not in ("grace", "arrival"):
                self._seen = state
            self._log_once("failure", None)
        except Exception as error:
            is_foreseen = isinstance(error, Refused | OSError)
            cause = described_failure(error) if is_foreseen else traceback.format_exc()
            self._log_once("failure", say("will try again: {cause}", cause=cause), logging.ERROR)
        finally:
            if self._database.path:
                # An idle scheduler holds no file open, so the ledger can be moved or restored beside it.
                self._database.close()

    def _state(self) -> object:
        with self._database.reading() as connection:
            head = last_batch(connection)
        files = self._importer.look(), self._reconciler.look(), [*map(Arrival.at, self._inbox.refused())]
        return head, files, self.moment_after(datetime.now(SHANGHAI))

    def run(self) -> Wait | None:
        """Gives what the next day to settle is waiting for."""
        # The ledger alone keeps two schedulers from doing harm. Turns only keep their logs and files tidy.
        with turn_at(self._inbox.folder):
            if self._stop.is_set():
                return None
            notes = self._inbox.notes
            notes.load()
            notes.forget("unreadable")  # each is tried afresh
            notes.failure = None
            try:
                wait = self._steps()
            except Exception as error:
                notes.failure = described_failure(error)
                raise
            finally:
                notes.save(self.settings)
        self._take_stock()
        return wait

    def _steps(self) -> Wait | None:
        self._outbox.begin()
        self._importer.take()
        self._inbox.notes.save(self.settings)  # settling and publishing can take long
        self._reconciler.look()  # so that the statements just imported can be reconciled in this round
        wait = self._settle_what_is_ready()
        if not self._stop.is_set():
            self._fire_transitions(date.max)
            self._reconciler.reconcile()
            self._report_files(wait)
            # In this order, so that a failure of either does not stop the other.
            try:
                self._outbox.publish()
            finally:
                self._record_incidents(wait)
        return wait

    def _record_incidents(self, wait: Wait | None) -> None:
        if self.settings.alerts.are_configured:
            with Book.reading(self._database) as book:
                # A person may have settled that day meanwhile.
                wait = wait if book.next_day() == self._awaited_day else None
                found = list(incidents(book, self._inbox, self.settings, self._files(book), wait))
            record_incidents(self._writer, found)

    def _report_files(self, wait: Wait | None) -> None:
        with Book.reading(self._database) as book:
            files = self._files(book)
        troubled = {self._inbox.name_of(path): note for path, note in files.items() if needs_a_person(note)}
        self.outcome.attention = len(troubled) + (wait is not None and not wait.is_routine)
        # Refused and early files were logged as they came.
        said = (
            say("{file}: {cause}", file=name, cause=explained(note))
            for name, note in troubled.items()
            if note.state not in ("refused", "early")
        )
        self._log_once("files", joined("\n", said), logging.ERROR)

    def _files(self, book: Book) -> dict[Path, Note]:
        """Looked at afresh, since a file may have come during a long import."""
        arriving = dict.fromkeys(self._importer.look().arriving, Note("arriving"))
        files = survey(self._inbox, book, self.settings)
        return arriving | {
            path: note for path, note in files.items() if path not in arriving or note.state != "inbox"
        }

    def _settle_what_is_ready(self) -> Wait | None:
        self.outcome.awaited = None
        while not self._stop.is_set():
            with Book.reading(self._database) as book:
                now = datetime.now(SHANGHAI)
                if (day := book.next_day()) is None:
                    return None
                wait = (
                    not_due(book.reference, day, self.settings, now)
                    or self._held(book, day)
                    or lacking(book, day, self.settings, now, self._importer.idle_seconds)
                )
            if wait := wait or self._settle(day):
                self._awaited_day = day
                self.outcome.awaited = say("{day} awaits {what}", day=day, what=wait.detail)
                # What is wrong with a file has an entry of its own.
                level = logging.WARNING if wait.cause == "file" else logging.ERROR
                self._log_once("wait", self.outcome.awaited, level if wait.is_stuck else logging.INFO)
                return wait
        return None

    def _held(self, book: Book, day: date) -> Wait | None:
        return held_by(self._files(book), self._inbox, day, book, self.settings)

    def _settle(self, day: date) -> Wait | None:
        self._fire_transitions(day)
        with Book.reading(self._database) as book:
            if wait := self._held(book, day):
                return wait
        try:
            settled = settling.settle(self._writer, day)
        except (NotReady, BadInput) as refusal:
            return Wait.of(refusal, day)
        for each in settled.days:  # none, if another scheduler was first
            batch, seal = settled.batch, settled.seal
            log.info(say("settled {day}: batch {batch}, seal {seal}", day=each, batch=batch, seal=seal))
        self.outcome.days += len(settled.days)
        return None

    def _fire_transitions(self, through: date) -> None:
        now = datetime.now(SHANGHAI)
        # Asked as a reader first, so that an idle round keeps no writer waiting.
        with Book.reading(self._database) as book:
            if not any(transitions.overdue(book, now, through)):
                return
        fired = transitions.fire(self._writer, now, through)
        self.outcome.transitions += len(fired)
        lines = list(described(fired))
        for due, contracts, what in lines[:_FIRINGS_LOGGED]:
            time = to_the_minute(due)
            log.info(say("fired, due {time}: {contracts}: {what}", time=time, contracts=contracts, what=what))
        if len(lines) > _FIRINGS_LOGGED:
            time = to_the_minute(fired[-1].due)
            log.info(say("fired {count} in all, up to those due {time}", count=len(fired), time=time))

    def _take_stock(self) -> None:
        today = datetime.now(SHANGHAI).date()
        with Book.reading(self._database) as book:
            if (seal := book.seal) != self.outcome.seal:
                due = (
                    say("due on {day}: {whose}: {what}", day=day, whose=whose, what=what)
                    for day, whose, what in deadlines(book, ahead=1)
                )
                self._log_once("deadlines", joined("\n", due), logging.WARNING)
                self._reference, self.outcome.batch, self.outcome.seal = book.reference, book.batch, seal
        self._log_once("calendar", calendar_warning(self._reference, today, self.settings), logging.WARNING)

    def _log_once(self, topic: str, message: str | None, level: int = logging.INFO) -> None:
        """Once for as long as it stays true."""
        if message and message != self._said.get(topic):
            log.log(level, message)
        self._said[topic] = message
