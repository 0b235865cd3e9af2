"""A batch being written: its events, their projections and its seal, in one transaction."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import islice
from typing import Any, cast

from sqlalchemy import Connection

from steelclear.domain.catalogue import topic_of
from steelclear.domain.events import Event, Input
from steelclear.projections.writing import project
from steelclear.store.book import Book
from steelclear.store.log import last_batch, timestamp
from steelclear.store.mapping import Entry, Sequenced, stream_id
from steelclear.store.schema import batches
from steelclear.store.seals import NO_SEAL, Batch, Source, Tree

_EVENTS_A_WRITE = 5000


class Draft:
    """`book` is the ledger as it will be if the draft is committed."""

    def __init__(self, connection: Connection, operator: str, command: str, reason: str | None) -> None:
        self.previous = last_batch(connection)
        self.book = Book(connection, self.previous.batch + 1 if self.previous else 1)
        self.operator, self.command, self.reason = operator, command, reason
        self.sources: list[Source] = []
        self.committed: Batch | None = None
        self._first_position = self.previous.first_position + self.previous.events if self.previous else 1
        self._inputs: dict[int, Event] = {}

    def add(self, events: Iterable[Event]) -> None:
        """Each event takes the place of whatever was in its slot."""
        remaining = iter(events)
        while some := list(islice(remaining, _EVENTS_A_WRITE)):
            self._write(some)

    def _write(self, events: Sequence[Event]) -> None:
        log, places = self.book.log, [event.place for event in events]
        subjects: dict[tuple[str, date], set[str]] = defaultdict(set)
        for aggregate, day, subject, _ in places:
            subjects[aggregate, day].add(subject)
        versions: dict[str, int] = {}
        slots: dict[tuple[str, str], Entry] = {}
        for (aggregate, day), named in subjects.items():
            for entry in sorted(log.entries([aggregate], day, named)):
                stream = stream_id(*entry[2:5])
                versions[stream], slots[stream, entry.slot] = entry.version, entry
            self.book.forget(aggregate)

        first = self._first_position + len(log.recorder.leaves)
        sequenced, superseded = [], []
        for position, (event, (aggregate, day, subject, slot)) in enumerate(
            zip(events, places, strict=True), first
        ):
            on = day.isoformat()
            stream = stream_id(aggregate, on, subject)
            version = versions[stream] = versions.get(stream, 0) + 1
            sequenced.append(Sequenced(stream, version, event))
            if (stream, slot) in slots:
                superseded.append(slots[stream, slot])
            topic = topic_of(type(event))
            slots[stream, slot] = Entry(
                position, log.batch, aggregate, on, subject, version, topic, slot, b""
            )
            if Input in type(event).__mro__:
                self._inputs[position] = event
        log.events.put(cast(Any, sequenced))
        project(log.connection, log.batch, enumerate(events, first), superseded)

    def inputs_among(self, entries: Iterable[Entry]) -> Iterator[Event]:
        """Those that this draft added are still in memory, and are not decoded again."""
        return (
            self._inputs.get(each.position) or each.event for each in entries if Input in each.kind.__mro__
        )

    def seal(self) -> Batch | None:
        """Write the header. A draft with no events makes no batch."""
        leaves, previous = self.book.log.recorder.leaves, self.previous
        if not leaves:
            return None
        recorded_at = max(timestamp(datetime.now(UTC)), previous.recorded_at if previous else "")
        details = self.operator, self.command, self.reason, json.dumps(self.sources)
        tree = self._first_position, len(leaves), Tree(leaves).root
        header = Batch(self.book.batch, recorded_at, *details, *tree, "")
        header = header._replace(seal=header.seal_after(previous.seal if previous else NO_SEAL))
        self.book.connection.execute(batches.insert(), header._asdict())
        return header

    def commit(self) -> Batch:
        """Make the draft durable, and give the ledger's newest batch."""
        self.committed = self.seal() or self.previous
        self.book.connection.commit()
        return cast(Batch, self.committed)


def storable(text: str) -> str:
    """Neither database takes a NUL, or the stray bytes of a name in another encoding."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "")
