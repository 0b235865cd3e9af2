"""The log as one batch knew it: an `eventsourcing` application bound to a transaction."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from functools import cache
from itertools import islice
from operator import attrgetter
from typing import Any, Literal, cast

from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import JSONTranscoder
from eventsourcing.utils import Environment, EnvType
from sqlalchemy import Connection, Select, bindparam, func, null, select

from steelclear.domain.event_types import topic_of
from steelclear.domain.events import Event, Retracted
from steelclear.store.mapping import Entry, EventMapper, Sequenced, stream_id
from steelclear.store.recorder import Logged, Recorder, entries_of
from steelclear.store.schema import batches, events
from steelclear.store.seals import Batch

RETRACTED = topic_of(Retracted)
_PAGE = 500
_SUBJECTS_A_QUERY = 5000
_FEW_SUBJECTS, _ROWS_A_SUBJECT = 10, 4
_POSITION = attrgetter("position")
_SLOT = attrgetter("aggregate", "trading_day", "subject", "slot")

_c = events.c
_WITHOUT_STATE = (*(column for column in _c if column is not _c.state), null())
_NEXT_DAY = select(func.min(_c.trading_day)).where(
    _c.aggregate == bindparam("aggregate"), _c.trading_day > bindparam("after")
)
_LAST_BATCH = select(batches).order_by(batches.c.batch.desc()).limit(1)


@cache
def _of_day(
    aggregates: tuple[str, ...], with_state: bool, narrowed: Literal["", "limited", "named"] = ""
) -> Select[Any]:
    """Built once: making the statement would cost more than most reads."""
    query = select(*(_c if with_state else _WITHOUT_STATE)).where(
        _c.aggregate.in_([bindparam(None, name) for name in aggregates]),
        _c.trading_day == bindparam("day"),
        _c.batch <= bindparam("known"),
    )
    if narrowed == "named":
        return query.where(_c.subject.in_(bindparam("subjects", expanding=True)))
    return query.limit(bindparam("most")) if narrowed else query


def believed(entries: Iterable[Entry]) -> list[Entry]:
    """The last event in each slot, unless it is a retraction. In the order that they were recorded."""
    slots = {_SLOT(entry): entry for entry in sorted(entries, key=_POSITION)}
    return sorted([entry for entry in slots.values() if entry.topic != RETRACTED], key=_POSITION)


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
        self,
        aggregates: Sequence[str],
        day: date | str,
        subjects: Collection[str] | None = None,
        with_state: bool = True,
    ) -> list[Entry]:
        """A day's events, superseded ones too. `with_state` off spares reading their content."""
        given = {"day": str(day), "known": self.batch}
        if subjects is None:
            return self._read(_of_day(tuple(aggregates), with_state), given)
        if len(subjects) > _FEW_SUBJECTS:
            # Where the day holds little else, reading all of it is quicker than naming them.
            most = _ROWS_A_SUBJECT * len(subjects)
            found = self._read(_of_day(tuple(aggregates), with_state, "limited"), {**given, "most": most})
            if len(found) < most:
                wanted = set(subjects)
                return [entry for entry in found if entry.subject in wanted]
        found, remaining = [], iter(subjects)
        while some := list(islice(remaining, _SUBJECTS_A_QUERY)):
            found += self._read(_of_day(tuple(aggregates), with_state, "named"), {**given, "subjects": some})
        return found

    def _read(self, query: Select[Any], given: Mapping[str, object]) -> list[Entry]:
        return entries_of(self.connection.execute(query, given))

    def history(self, aggregates: Sequence[str], through: date = date.max) -> list[Entry]:
        """Every event of some small aggregates, superseded ones too."""
        query = select(events).where(
            _c.aggregate.in_(aggregates), _c.trading_day <= through.isoformat(), _c.batch <= self.batch
        )
        return self._read(query, {})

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
