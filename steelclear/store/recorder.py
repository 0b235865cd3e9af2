"""An `eventsourcing` recorder over the log's table: bulk inserts, batch numbers and Merkle leaves."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Any, cast
from uuid import UUID

from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription
from sqlalchemy import Connection, CursorResult, Select, func, select

from steelclear.store import seals
from steelclear.store.database import insert_rows
from steelclear.store.mapping import Entry, Slotted, pack, stream_id
from steelclear.store.schema import events


@dataclass(frozen=True)
class Logged(Notification):
    """Its state is still as stored, so that even a damaged row can be listed."""

    entry: Entry


class Recorder(ApplicationRecorder):
    """Reads see batches up to `batch`. Writes go into that batch, in the caller's transaction."""

    def __init__(self, connection: Connection, batch: int) -> None:
        super().__init__()
        self.connection, self.batch = connection, batch
        self.leaves: list[bytes] = []

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        # Positions are given out under the writer's lock, so they have no gaps and commit in order.
        first = (self.max_notification_id() or 0) + 1
        rows = []
        for position, stored in enumerate(cast(Sequence[Slotted], stored_events), first):
            aggregate, day, subject = str(stored.originator_id).split("/", 2)
            place = aggregate, day, subject, stored.originator_version, stored.topic, stored.slot
            self.leaves.append(seals.leaf(position, *place, stored.state))
            rows.append((position, self.batch, *place, pack(stored.state)))
        insert_rows(self.connection, events, rows)
        return range(first, first + len(rows))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        aggregate, day, subject = str(originator_id).split("/", 2)
        version = events.c.version
        query = select(events).filter_by(aggregate=aggregate, trading_day=day, subject=subject)
        query = query.where(events.c.batch <= self.batch, version > (gt or 0))
        query = query if lte is None else query.where(version <= lte)
        entries = self._entries(query.order_by(version.desc() if desc else version).limit(limit))
        return [StoredEvent(originator_id, entry.version, entry.topic, entry.json) for entry in entries]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        query, position = select(events), events.c.position
        if start is not None:
            query = query.where(position >= start if inclusive_of_start else position > start)
        query = query if stop is None else query.where(position <= stop)
        query = query.where(events.c.topic.in_(topics)) if topics else query
        return [
            Logged(stream_id(*entry[2:5]), entry.version, entry.topic, entry.state, entry.position, entry)
            for entry in self._entries(query.order_by(position).limit(limit))
        ]

    def max_notification_id(self) -> int | None:
        position: int | None = self.connection.scalar(_LAST_POSITION)
        return position

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError("projections commit with their events, so nothing subscribes")

    def _entries(self, query: Select[Any]) -> list[Entry]:
        return entries_of(self.connection.execute(query))


def entries_of(result: CursorResult[Any]) -> list[Entry]:
    """Straight from the driver's rows, which need no conversion."""
    with result:
        return list(map(tuple.__new__, repeat(Entry), result.cursor.fetchall()))


_LAST_POSITION = select(func.max(events.c.position))
