"""The log as one batch knew it: an `eventsourcing` application bound to a transaction."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from itertools import islice
from typing import Any, cast

from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import JSONTranscoder
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import Connection, bindparam, func, select

from steelclear.domain.catalogue import topic_of
from steelclear.domain.events import Event, Retracted
from steelclear.store.mapping import Entry, EventMapper, Sequenced, stream_id
from steelclear.store.recorder import Logged, Recorder
from steelclear.store.schema import batches, events
from steelclear.store.seals import Batch

RETRACTED = topic_of(Retracted)
_PAGE = 500
_SUBJECTS_A_QUERY = 5000

_c = events.c
_OF_DAY = select(events).where(
    _c.aggregate.in_(bindparam("aggregates", expanding=True)),
    _c.trading_day == bindparam("day"),
    _c.batch <= bindparam("known"),
)
_OF_SUBJECTS = _OF_DAY.where(_c.subject.in_(bindparam("subjects", expanding=True)))
_NEXT_DAY = select(func.min(_c.trading_day)).where(
    _c.aggregate == bindparam("aggregate"), _c.trading_day > bindparam("after")
)
_LAST_BATCH = select(batches).order_by(batches.c.batch.desc()).limit(1)


def believed(entries: Iterable[Entry]) -> list[Entry]:
    """The last event in each slot, unless it is a retraction. In the order that they were recorded."""
    slots = {(*entry[2:5], entry.slot): entry for entry in sorted(entries)}
    return sorted(entry for entry in slots.values() if entry.topic != RETRACTED)


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def last_batch(connection: Connection) -> Batch | None:
    row = connection.execute(_LAST_BATCH).first()
    return Batch._make(row) if row else None


class Log(Application[str]):
    recorder: Recorder

    def __init__(self, connection: Connection, batch: int) -> None:
        self.connection, self.batch = connection, batch
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # Not the process's: a stray CIPHER_KEY or PERSISTENCE_MODULE must not change how a ledger is stored.
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper(JSONTranscoder())

    def construct_recorder(self) -> Recorder:
        return Recorder(self.connection, self.batch)

    def stream(self, aggregate: str, day: date, subject: str) -> list[Event]:
        """What is believed of one aggregate on one day."""
        try:
            slots: Any = self.repository.get(
                stream_id(aggregate, day.isoformat(), subject), projector_func=_fold
            )
        except AggregateNotFoundError:
            return []
        return list(slots.values())

    def entries(
        self, aggregates: Sequence[str], day: date | str, subjects: Collection[str] | None = None
    ) -> list[Entry]:
        """A day's events, superseded ones too."""
        given = {"aggregates": aggregates, "day": str(day), "known": self.batch}
        if subjects is None:
            return list(map(Entry._make, self.connection.execute(_OF_DAY, given).all()))
        found: list[Entry] = []
        remaining = iter(subjects)
        while some := list(islice(remaining, _SUBJECTS_A_QUERY)):
            found.extend(
                map(Entry._make, self.connection.execute(_OF_SUBJECTS, {**given, "subjects": some}).all())
            )
        return found

    def history(self, aggregates: Sequence[str], through: date = date.max) -> list[Entry]:
        """Every event of some small aggregates, superseded ones too."""
        query = select(events).where(
            _c.aggregate.in_(aggregates), _c.trading_day <= through.isoformat(), _c.batch <= self.batch
        )
        return list(map(Entry._make, self.connection.execute(query).all()))

    def days(self, aggregate: str, after: date = date.min) -> Iterator[date]:
        """The days on which an aggregate has events in any batch. One index seek for each."""
        day = after.isoformat()
        while day := self.connection.scalar(_NEXT_DAY, {"aggregate": aggregate, "after": day}):
            yield date.fromisoformat(day)

    def scan(self, first: int | None = None, last: int | None = None) -> Iterator[Entry]:
        """Events by position, a page at a time, whatever their batch."""
        while page := cast(Sequence[Logged], self.recorder.select_notifications(first, _PAGE, last)):
            yield from (logged.entry for logged in page)
            first = page[-1].id + 1

    def batches(self, first: int = 0) -> list[Batch]:
        query = select(batches).where(batches.c.batch.between(first, self.batch)).order_by(batches.c.batch)
        return list(map(Batch._make, self.connection.execute(query)))

    def header(self, batch: int) -> Batch:
        return Batch._make(self.connection.execute(select(batches).filter_by(batch=batch)).one())


def _fold(_: Any, stream: Iterable[Any]) -> Any:
    slots: dict[str, Event] = {}
    for sequenced in cast(Iterable[Sequenced], stream):
        slots.pop(sequenced.event.slot, None)
        if type(sequenced.event) is not Retracted:
            slots[sequenced.event.slot] = sequenced.event
    return slots or None
