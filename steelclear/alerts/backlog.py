"""What waits for each destination, and why. It needs neither the settings nor Apprise."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from steelclear.alerts.following import next_due
from steelclear.alerts.positions import positions
from steelclear.alerts.settings import KINDS
from steelclear.messages import ENGLISH, say
from steelclear.store.book import Book

_LATE_AFTER = timedelta(minutes=10)


class Backlog(NamedTuple):
    destination: str
    detail: str
    since: datetime | None = None
    is_stuck: bool = False


def backlogs(book: Book, now: datetime) -> Iterator[Backlog]:
    for name, seen in positions(book.connection).items():
        kinds = [kind for kind in KINDS if kind in seen.kinds.split()]
        # Only the oldest, since counting them would read every day that has settled since.
        if (due := next_due(book, seen.position, kinds, ENGLISH)) is None:
            yield Backlog(name, say("no alert waits"))
            continue
        detail = say(
            "alerts wait from batch {batch} ({heading}): {cause}",
            batch=due.batch,
            heading=due.sections[0].heading,
            cause=seen.failure or say("no `run` or `serve` with this destination has sent them yet"),
        )
        is_stuck = bool(seen.failure) or now - due.recorded_at > _LATE_AFTER
        yield Backlog(name, detail, since=due.recorded_at, is_stuck=is_stuck)
