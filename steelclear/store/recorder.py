"""An `eventsourcing` recorder over the log's table: bulk inserts, batch numbers and Merkle leaves."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from eventsourcing import persistence
from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription
from sqlalchemy import Connection, Select, func, select
from sqlalchemy.exc import IntegrityError

from steelclear.store import seals
from steelclear.store.database import insert_rows, undone_on
from steelclear.store.encoding import pack
from steelclear.store.entry import Entry, StreamName, entries_of
from steelclear.store.mapper import Slotted
from steelclear.store.schema import events
from steelclear.store.subscription import PollingSubscription

Connect = Callable[[], AbstractContextManager[Connection]]
_LAST_POSITION = select(func.max(events.c.position))
_LARGEST_POSITION = 2**63 - 1
_SECRET_BYTES = 32


@dataclass(frozen=True)
class Logged(Notification):
    batch: int


class Recorder(ApplicationRecorder):
    """Bound to a batch, it reads up to that one and writes into it. Unbound, it reads what is committed."""

    def __init__(self, connect: Connect, batch: int | None = None) -> None:
        super().__init__()
        self.connect, self.batch = connect, batch
        self.secret = os.urandom(_SECRET_BYTES).hex()  # salts the leaves of what it writes
        self.leaves: list[bytes] = []

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """All or none. The caller holds the writer's turn, so positions have no gaps and commit in order."""
        if self.batch is None:
            raise persistence.NotSupportedError("this application only reads; write through `Ledger`")
        with self.connect() as connection:
            first = (connection.scalar(_LAST_POSITION) or 0) + 1
            rows, leaves = [], []
            for position, stored in enumerate(stored_events, first):
                stream = StreamName.of(stored.originator_id)
                if stream is None:
                    raise persistence.DataError(f"{stored.originator_id} is not aggregate/day/subject")
                slot, packed = (
                    (stored.slot, stored.packed)
                    if isinstance(stored, Slotted)
                    else (stored.topic, pack(stored.state))
                )
                place = *stream, stored.originator_version, stored.topic
                leaves.append(seals.leaf(seals.Heading(position, *place), slot, stored.state, self.secret))
                rows.append((position, self.batch, *place, slot, packed))
            doubled = IntegrityError, connection.dialect.loaded_dbapi.IntegrityError
            try:
                with undone_on(connection, *doubled):
                    insert_rows(connection, events, rows)
            except doubled as error:
                raise persistence.IntegrityError("a stream already has an event of that version") from error
            self.leaves += leaves
        return list(range(first, first + len(rows)))

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        stream, version = StreamName.of(originator_id), events.c.version
        if stream is None:
            return []
        query = select(events).filter_by(**stream._asdict())
        query = query if gt is None else query.where(version > gt)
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
    ) -> Sequence[Logged]:
        query, position = select(events), events.c.position
        if start is not None:
            start = min(start, _LARGEST_POSITION)
            query = query.where(position >= start if inclusive_of_start else position > start)
        query = query if stop is None else query.where(position <= min(stop, _LARGEST_POSITION))
        query = query.where(events.c.topic.in_(topics)) if topics else query
        return [
            Logged(
                originator_id=entry.stream.id,
                originator_version=entry.version,
                topic=entry.topic,
                state=entry.json,
                id=entry.position,
                batch=entry.batch,
            )
            for entry in self._entries(query.order_by(position).limit(limit))
        ]

    def max_notification_id(self) -> int | None:
        query = self._known(select(events.c.position)).order_by(events.c.position.desc()).limit(1)
        with self.connect() as connection:
            position: int | None = connection.scalar(query)
        return position

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        return PollingSubscription(self, gt, topics)

    def _known(self, query: Select[Any]) -> Select[Any]:
        return query if self.batch is None else query.where(events.c.batch <= self.batch)

    def _entries(self, query: Select[Any]) -> list[Entry]:
        with self.connect() as connection:
            return entries_of(connection.execute(self._known(query)))
