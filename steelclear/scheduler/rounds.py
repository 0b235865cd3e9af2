"""One round does all that is due, in order. What is due is read from the ledger each time."""

import logging
import traceback
from datetime import date, datetime
from itertools import count
from threading import Event

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import BadInput, NotReady, Refused
from steelclear.ledger import settling, transitions
from steelclear.ledger.writer import Writer
from steelclear.scheduler.inbox import Inbox
from steelclear.scheduler.locking import turn_at
from steelclear.scheduler.mailroom import Mailroom
from steelclear.scheduler.outbox import Outbox
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.readiness import Wait, awaited, settles_from
from steelclear.scheduler.reconciling import Comparer
from steelclear.scheduler.settings import Settings
from steelclear.scheduler.upcoming import calendar_warning, deadlines, described
from steelclear.store.book import Book
from steelclear.store.log import last_batch

log = logging.getLogger(__package__)

_FIRINGS_LOGGED = 12


class Rounds:
    def __init__(self, writer: Writer, settings: Settings, stop: Event) -> None:
        self.settings, self.outcome = settings, Outcome()
        self._writer, self._database, self._stop = writer, writer.database, stop
        self._inbox = Inbox.of(settings, self._database)
        self._outbox = Outbox(self._database, settings, stop)
        self._mailroom = Mailroom(writer, self._inbox, settings, self.outcome)
        self._comparer = Comparer(writer, self._inbox, settings, self.outcome)
        if not self._database.exists():
            writer.write("init", lambda draft: draft.commit())
        # These only save work and repetition in the log. Losing them changes nothing.
        self._seen: object = None
        self._said: dict[str, str | None] = {}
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

    def look(self) -> bool:
        """Note how the files stand, and say whether there are any."""
        return any((*self._mailroom.look(), *self._comparer.look()))

    def poll(self) -> None:
        """A round, unless files, ledger and session are all as they were before the last one."""
        self.keep_going(only_if_changed=True)

    def keep_going(self, only_if_changed: bool = False) -> None:
        """A round whose failure is logged, and tried again at the next poll."""
        try:
            state = self._state()
            if only_if_changed and state == self._seen:
                return
            self._seen = None
            # These waits can end with nothing to show for it.
            if not (wait := self.do()) or wait.cause not in ("grace", "arrival"):
                self._seen = state
            self._say("failure", None)
        except (Refused, OSError) as error:
            self._say("failure", f"will try again: {error}", logging.ERROR)
        except Exception:
            self._say("failure", f"will try again: {traceback.format_exc()}", logging.ERROR)
        finally:
            if self._database.path:
                # An idle scheduler holds no file open, so the ledger can be moved or restored beside it.
                self._database.close()

    def _state(self) -> object:
        with self._database.reading() as connection:
            head = last_batch(connection)
        files = self._mailroom.look(), self._comparer.look(), self._mailroom.refused_in_the_way()
        return head, files, self.moment_after(datetime.now(SHANGHAI))

    def do(self) -> Wait | None:
        """Gives what the next day to settle is waiting for."""
        # The ledger alone keeps two schedulers from doing harm. Turns only keep their logs and files tidy.
        with turn_at(self._inbox.folder):
            if self._stop.is_set():
                return None
            self._outbox.begin()
            self._mailroom.take()
            self._comparer.look()  # so that the statements just imported can be reconciled in this round
            wait = self._settle_what_is_ready()
            if not self._stop.is_set():
                self._fire(date.max)
                self._comparer.compare()
                self._outbox.publish()
        self._take_stock()
        return wait

    def _settle_what_is_ready(self) -> Wait | None:
        while not self._stop.is_set():
            with self._database.reading() as connection:
                book = Book.known_at(connection)
                day = book.next_day()
                wait = awaited(book, day, self.settings, datetime.now(SHANGHAI)) if day else None
            if day is None:
                return None
            if wait := wait or self._settle(day):
                self.outcome.awaited = f"{day} awaits {wait.detail}"
                level = logging.ERROR if wait.cause in ("ledger", "calendar") else logging.INFO
                self._say("wait", self.outcome.awaited, level)
                return wait
        return None

    def _settle(self, day: date) -> Wait | None:
        self._fire(day)
        if wait := self._mailroom.holds_up(day):
            return wait
        try:
            settled = settling.settle(self._writer, day)
        except (NotReady, BadInput) as refusal:
            return Wait.of(refusal, day)
        for each in settled.days:  # none, if another scheduler was first
            log.info("settled %s: batch %s, seal %s", each, settled.batch, settled.seal)
        self.outcome.days += len(settled.days)
        return None

    def _fire(self, through: date) -> None:
        now = datetime.now(SHANGHAI)
        # Asked as a reader first, so that an idle round keeps no writer waiting.
        with self._database.reading() as connection:
            if not any(transitions.overdue(Book.known_at(connection), now, through)):
                return
        fired = transitions.fire(self._writer, now, through)
        self.outcome.transitions += len(fired)
        lines = list(described(fired))
        for due, contracts, what in lines[:_FIRINGS_LOGGED]:
            log.info("fired, due %s: %s: %s", f"{due:%Y-%m-%d %H:%M}", contracts, what)
        if lines[_FIRINGS_LOGGED:]:
            log.info("fired %s in all, up to those due %s", len(fired), f"{fired[-1].due:%Y-%m-%d %H:%M}")

    def _take_stock(self) -> None:
        today = datetime.now(SHANGHAI).date()
        with self._database.reading() as connection:
            book = Book.known_at(connection)
            if (seal := book.log.header(book.batch).seal) != self.outcome.seal:
                due = (f"due on {day}: {whose}: {what}" for day, whose, what in deadlines(book, ahead=1))
                self._say("deadlines", "\n".join(due), logging.WARNING)
                self._reference, self.outcome.batch, self.outcome.seal = book.reference, book.batch, seal
        self._say("calendar", calendar_warning(self._reference, today, self.settings), logging.WARNING)

    def _say(self, topic: str, message: str | None, level: int = logging.INFO) -> None:
        """Once for as long as it stays true."""
        if message and message != self._said.get(topic):
            log.log(level, "%s", message)
        self._said[topic] = message
