"""The log as one batch knew it, read in bulk."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from functools import cache, cached_property
from itertools import islice, takewhile
from typing import Any

from sqlalchemy import Connection, Select, bindparam, func, inspect, null, select

from steelclear.domain.events import Event
from steelclear.store.entry import Entry, believed, entries_of
from steelclear.store.schema import batches, branches, events, select_batches
from steelclear.store.seals import Batch

_PAGE = 500
_SUBJECTS_A_QUERY = 5000
_FEW_SUBJECTS, _ROWS_A_SUBJECT = 10, 4

_c = events.c
_WITHOUT_STATE = (*(column for column in _c if column is not _c.state), null())
_NEXT_DAY = select(func.min(_c.trading_day)).where(
    _c.aggregate == bindparam("aggregate"), _c.trading_day > bindparam("after")
)
_DAY_BEFORE = select(func.max(_c.trading_day)).where(
    _c.aggregate == bindparam("aggregate"), _c.trading_day < bindparam("before")
)
_ROWS_OF_DAY = select(func.count()).select_from(
    select(_c.version)
    .where(_c.aggregate.in_(bindparam("aggregates", expanding=True)), _c.trading_day == bindparam("day"))
    .limit(bindparam("most"))
    .subquery()
)


@cache
def _of_day(aggregates: tuple[str, ...], with_state: bool, named: bool = False) -> Select[Any]:
    """Built once: making the statement would cost more than most reads."""
    query = select(*(_c if with_state else _WITHOUT_STATE)).where(
        _c.aggregate.in_([bindparam(None, name) for name in aggregates]),
        _c.trading_day == bindparam("day"),
        _c.batch <= bindparam("known"),
    )
    return query.where(_c.subject.in_(bindparam("subjects", expanding=True))) if named else query


def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


def last_batch(connection: Connection, through: int | None = None) -> Batch | None:
    """The newest that is sealed, or the newest up to a given one."""
    query = select_batches(connection).order_by(batches.c.batch.desc()).limit(1)
    row = connection.execute(query if through is None else query.where(batches.c.batch <= through)).first()
    return Batch(*row) if row else None


class Log:
    def __init__(self, connection: Connection, batch: int) -> None:
        self.connection, self.batch = connection, batch

    @cached_property
    def has_branches(self) -> bool:
        """A ledger of format 1 lacks their table."""
        return inspect(self.connection).has_table(branches.name)

    def believed_events(self, aggregate: str, day: date, subject: str) -> list[Event]:
        return [entry.event for entry in believed(self.entries([aggregate], day, [subject]))]

    def entries(
        self,
        aggregates: Sequence[str],
        day: date | str,
        subjects: Collection[str] | None = None,
        with_state: bool = True,
    ) -> list[Entry]:
        """A day's events, superseded ones too. `with_state` off spares reading their content."""
        if subjects is None:
            return self.read(_of_day(tuple(aggregates), with_state), day=str(day))
        most = _ROWS_A_SUBJECT * len(subjects)
        counting = {"aggregates": list(aggregates), "day": str(day), "most": most}
        if len(subjects) > _FEW_SUBJECTS and self.connection.scalar(_ROWS_OF_DAY, counting) != most:
            # The day holds little else, so reading all of it is quicker than naming them.
            wanted = set(subjects)
            return [
                each for each in self.entries(aggregates, day, None, with_state) if each.subject in wanted
            ]
        return self.by_subject(_of_day(tuple(aggregates), with_state, named=True), subjects, day=str(day))

    def read(self, query: Select[Any], **given: object) -> list[Entry]:
        """The query may use the parameter `known`, which is the log's batch."""
        return entries_of(self.connection.execute(query, {"known": self.batch, **given}))

    def by_subject(self, query: Select[Any], subjects: Iterable[str], **given: object) -> list[Entry]:
        """As `read`, for as many at a time as the parameter `subjects` can take."""
        found, remaining = [], iter(subjects)
        while some := list(islice(remaining, _SUBJECTS_A_QUERY)):
            found += self.read(query, subjects=some, **given)
        return found

    def history(self, aggregates: Sequence[str], through: date = date.max) -> list[Entry]:
        """Every event of some small aggregates, superseded ones too."""
        query = select(events).where(
            _c.aggregate.in_(aggregates), _c.trading_day <= through.isoformat(), _c.batch <= self.batch
        )
        return self.read(query)

    def days(self, aggregate: str, after: date = date.min) -> Iterator[date]:
        """The days on which an aggregate has events in any batch. One index seek for each."""
        day = after.isoformat()
        while day := self.connection.scalar(_NEXT_DAY, {"aggregate": aggregate, "after": day}):
            yield date.fromisoformat(day)

    def days_before(self, aggregate: str, before: date) -> Iterator[date]:
        """As `days`, but going back."""
        day = before.isoformat()
        while day := self.connection.scalar(_DAY_BEFORE, {"aggregate": aggregate, "before": day}):
            yield date.fromisoformat(day)

    def of_subject(self, aggregate: str, subject: str, through: date = date.max) -> list[Entry]:
        """One subject's events, superseded ones too, by a seek for each day."""
        days = takewhile(lambda day: day <= through, self.days(aggregate))
        return [entry for day in days for entry in self.entries([aggregate], day, [subject])]

    def settled_in(self, day: date) -> int:
        """The batch that first settled a day, or this one if none has."""
        return min(
            (entry.batch for entry in self.entries(["day"], day, with_state=False)), default=self.batch
        )

    def scan(self, first: int, last: int) -> Iterator[Entry]:
        """Rows by position, a page at a time, whatever their batch and however damaged."""
        query = select(events).where(_c.position <= last).order_by(_c.position).limit(_PAGE)
        while page := self.read(query.where(_c.position >= first)):
            yield from page
            first = page[-1].position + 1

    def batches(self, first: int = 0) -> list[Batch]:
        query = select_batches(self.connection).where(batches.c.batch.between(first, self.batch))
        return [Batch(*row) for row in self.connection.execute(query.order_by(batches.c.batch))]

    def header(self, batch: int) -> Batch:
        return Batch(*self.connection.execute(select_batches(self.connection).filter_by(batch=batch)).one())
