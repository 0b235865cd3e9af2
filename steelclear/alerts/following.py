"""Finding the next batch that calls for an alert."""

from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple, cast

from steelclear.alerts.news import HANDLERS, Written, topics_of
from steelclear.alerts.settings import Kind
from steelclear.alerts.text import Section
from steelclear.projections.log import recorded_at
from steelclear.store.book import Book
from steelclear.store.recorder import Logged


class Due(NamedTuple):
    batch: int
    recorded_at: datetime
    last_position: int
    sections: list[Section]


def last_position(book: Book) -> int:
    return book.application.recorder.max_notification_id() or 0


def next_due(book: Book, after: int, kinds: Collection[Kind], language: str) -> Due | None:
    handlers = [handler for kind, handler in HANDLERS.items() if kind in kinds]
    topics = topics_of(*(name for handler in handlers for name in handler.types))
    # With no topics the log would give every event.
    while topics and (found := book.application.notification_log.select(after + 1, 1, topics=topics)):
        batch = cast(Logged, found[0]).batch
        written = Written(Book(book.connection, batch), book.log.header(batch))
        after = written.header.last_position
        if sections := [each for handler in handlers for each in handler.sections(written, language)]:
            return Due(batch, recorded_at(written.header), last_position=after, sections=sections)
    return None
