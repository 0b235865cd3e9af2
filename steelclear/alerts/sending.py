"""Sending what is due, on a thread for each destination, so that none holds up clearing or another."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from math import inf
from threading import Event, Thread

from steelclear.alerts.destinations import Destination
from steelclear.alerts.following import Due, last_position, next_due
from steelclear.alerts.positions import Position, advance, claim, enrol, note_failure, positions
from steelclear.alerts.text import Section, composed, one_line
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.table import Table

log = logging.getLogger(__package__)

POLL_SECONDS = 2.0
FIRST_RETRY_SECONDS, LONGEST_RETRY_SECONDS = 5.0, 600.0
# On the way out: for all that is due, and then for the message in hand.
LAST_PASS_SECONDS, LAST_MESSAGE_SECONDS = 20.0, 10.0


@contextmanager
def sending_alerts(database: Database, destinations: Sequence[Destination]) -> Iterator[None]:
    """Sends for as long as the block runs, and on leaving it has one more try, within a bounded time."""
    for each in destinations:
        enrol(database, each.name, each.kinds)
    leaving, out_of_time = Event(), Event()
    senders = [Sender(database.another(), each, leaving, out_of_time) for each in destinations]
    for sender in senders:
        sender.start()
    try:
        yield
    finally:
        for signal, seconds in ((leaving, LAST_PASS_SECONDS), (out_of_time, LAST_MESSAGE_SECONDS)):
            signal.set()
            deadline = time.monotonic() + seconds
            for sender in senders:
                sender.join(max(deadline - time.monotonic(), 0))


class Sender(Thread):
    def __init__(
        self, database: Database, destination: Destination, leaving: Event, out_of_time: Event
    ) -> None:
        super().__init__(name=f"alerts to {destination.name}", daemon=True)
        self._database, self._to = database, destination
        self._leaving, self._out_of_time = leaving, out_of_time
        self._sent_at = -inf

    def run(self) -> None:
        retry_seconds, logged = FIRST_RETRY_SECONDS, None
        while True:
            is_last = self._leaving.is_set()
            failure = self._catch_up()
            if failure and failure != logged:
                said = say(
                    "alerts to {name} wait, and will be tried again: {cause}",
                    name=self._to.name,
                    cause=failure,
                )
                log.error(said)
            if is_last:
                return
            self._leaving.wait(retry_seconds if failure else POLL_SECONDS)
            retry_seconds = min(2 * retry_seconds, LONGEST_RETRY_SECONDS) if failure else FIRST_RETRY_SECONDS
            logged = failure

    def _catch_up(self) -> str | None:
        """Why it could not, if so. Like the scheduler, it holds no file open when idle."""
        try:
            with closing(self._database):
                while found := self._next():
                    if failure := self._send(*found):
                        return failure
        except Exception as error:
            return one_line(str(error) if isinstance(error, Refused) else repr(error))
        return None

    def _next(self) -> tuple[Position, Due] | None:
        """The next alert, once this process has claimed it."""
        database, to = self._database, self._to
        with database.reading() as connection:
            seen, book = positions(connection).get(to.name), Book.known_at(connection)
            present = last_position(book)
            if seen and (seen.is_claimed or seen.position >= present):
                return None
            due = next_due(book, seen.position, to.kinds, to.language) if seen else None
        if seen is None:  # it was forgotten, or the ledger was replaced
            enrol(database, to.name, to.kinds)
        elif due is None:
            advance(database, seen, present)
        elif not self._out_of_time.wait(max(self._sent_at + to.pause_seconds - time.monotonic(), 0)):
            return (claimed, due) if (claimed := claim(database, seen)) else None
        return None

    def _send(self, claimed: Position, due: Due) -> str | None:
        footer = say(
            "ledger {ledger}, batch {batch}, recorded {time}",
            ledger=_ledger_name(self._database),
            batch=due.batch,
            time=f"{due.recorded_at:%Y-%m-%d %H:%M}",
        )
        failure = self._to.send(composed(due.sections, footer, self._to.language))
        self._sent_at = time.monotonic()
        if failure:
            note_failure(self._database, claimed, failure)
        else:
            log.info(say("sent the alert of batch {batch} to {name}", batch=due.batch, name=self._to.name))
            advance(self._database, claimed, due.last_position)
        return failure


def send_test_alert(database: Database, destinations: Sequence[Destination]) -> Table:
    """It neither reads nor writes the ledger."""
    if not destinations:
        raise Refused(say("no alerts are configured: set STEELCLEAR_ALERTS, or give --config"))
    test = [Section(say("this is a test alert"))]
    footer = say("ledger {ledger}", ledger=_ledger_name(database))
    rows = []
    for each in destinations:
        failure = each.send(composed(test, footer, each.language))
        taken = (
            say("the service took it")
            if each.confirms
            else say("look in the group: a refusal would not show here")
        )
        rows.append((each.name, not failure, failure or taken))
    return Table(("destination", "sent", "detail"), rows)


def _ledger_name(database: Database) -> str:
    return database.path.name if database.path else database.location.url.database or ""
