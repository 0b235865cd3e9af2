"""The log's events as rows: all of them in order, or one aggregate's."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import Any, cast

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from steelclear.audit.event_fields import fields_of
from steelclear.domain.account.account import Account
from steelclear.domain.aggregate import Aggregate
from steelclear.domain.events import Event
from steelclear.domain.sentences import Recorded
from steelclear.errors import NotFound, Refused
from steelclear.formats.output.text import printable
from steelclear.ledger.arguments import contract_of
from steelclear.ledger.showing import quiet_day_note
from steelclear.messages import joined, say, term
from steelclear.store.application import LedgerApplication
from steelclear.store.book import Book
from steelclear.store.entry import believed
from steelclear.store.recorder import Logged
from steelclear.store.stream import AGGREGATES, order_of_events
from steelclear.table import Row, Table, Value

COLUMNS = ("position", "batch", "trading_day", "aggregate", "subject", "type", "data")


class History(Table):
    """One aggregate's believed events."""

    state: Aggregate | None = None  # what they fold to


def events_after(book: Book, after: int, limit: int | None) -> Table:
    """Superseded events too. `total` counts all that follow `after`."""
    _check_range(after, limit)
    application = book.application
    notifications = islice(_notifications(application, after, limit), limit)
    table = Table(COLUMNS, (_notified(application, each) for each in notifications))
    table.total = max((application.recorder.max_notification_id() or 0) - after, 0)
    return table


def follow(application: LedgerApplication, after: int, limit: int | None) -> Iterator[Row]:
    """As `events_after`, but at the end of the log it waits for more."""
    _check_range(after, limit)

    def rows() -> Iterator[Row]:
        with application.recorder.subscribe(gt=after) as subscription:
            for notification in islice(subscription, limit):
                yield dict(zip(COLUMNS, _notified(application, cast(Logged, notification)), strict=True))

    return rows()


def history(book: Book, aggregate: str, subject: str, as_of: date | None) -> History:
    if aggregate not in AGGREGATES:
        raise Refused(
            say(
                "there is no aggregate {aggregate!r}; choose from {names}",
                aggregate=aggregate,
                names=joined(", ", AGGREGATES),
            )
        )
    subject = contract_of(subject) if aggregate == "contract" else printable(subject)
    streams = ("register", "account") if aggregate == "account" else (aggregate,)
    entries = believed(entry for stream in streams for entry in book.log.of_subject(stream, subject))
    if not entries:
        raise NotFound(
            say(
                "the ledger has no event of {aggregate} {subject} as of batch {batch}",
                aggregate=term(aggregate),
                subject=subject,
                batch=book.batch,
            )
        )
    events = {entry: entry.event for entry in entries}
    day = as_of or max(event.trading_day for event in events.values())
    if aggregate == "account" and not as_of:
        day = max(day, book.last_settled or day)
    # An account's opening comes before the other events of its day.
    entries.sort(key=lambda entry: (order_of_events(events[entry]), entry.aggregate != "register"))
    shown = (entry for entry in entries if events[entry].trading_day <= day)
    table = History(COLUMNS, (_row(entry.position, entry.batch, events[entry]) for entry in shown))
    table.state = book.load(aggregate, subject, day)
    settled = table.state.settled if isinstance(table.state, Account) else None
    if settled and all(event.place != settled.place for event in events.values()):
        table.notes.append(quiet_day_note(book, subject, settled.trading_day))
    return table


def _check_range(after: int, limit: int | None) -> None:
    if after < 0 or (limit or 0) < 0:
        raise Refused(say("after and limit cannot be negative"))


def _notifications(application: LedgerApplication, after: int, limit: int | None) -> Iterator[Logged]:
    size = min(limit or application.log_section_size, application.log_section_size)
    while page := application.notification_log.select(after + 1, size):
        yield from cast(list[Logged], page)
        after = page[-1].id


def _notified(application: LedgerApplication, notification: Logged) -> tuple[Value, ...]:
    decoded: Any = application.mapper.to_domain_event(notification)
    return _row(notification.id, notification.batch, decoded.event)


def _row(position: int, batch: int, event: Event) -> tuple[Value, ...]:
    aggregate, day, subject = event.stream
    return position, batch, day, aggregate, subject, type(event).__name__, _data(event)


def _data(value: object) -> Any:
    """Every field by its name. The stored form leaves out defaults, and lists a record's fields in order."""
    if isinstance(value, Recorded):
        return {**value.stored, "text": str.__str__(value)}
    fields = value if isinstance(value, dict) else fields_of(value)
    if fields is not None:
        names = type(value).model_fields if isinstance(value, BaseModel) else fields
        return {str(name): _data(fields[name]) for name in names}
    if isinstance(value, tuple | list | frozenset):
        return [_data(each) for each in (sorted(value) if isinstance(value, frozenset) else value)]
    return value if value is None or isinstance(value, str | int) else to_jsonable_python(value)
