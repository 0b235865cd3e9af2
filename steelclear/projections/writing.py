"""Keeping projections in step with the log: as events are added, and afresh from the log alone."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, inspect

from steelclear.domain.events import Event
from steelclear.projections.catalogue import FED_BY, PROJECTIONS
from steelclear.projections.projection import Projection, Stored
from steelclear.store.database import insert_rows
from steelclear.store.encoding import encode, pack
from steelclear.store.entry import Entry
from steelclear.store.log import Log
from steelclear.store.prepared import Prepared, kind_of

Rows = dict[Projection, list[Stored]]
PROJECTED_AGGREGATES = sorted({kind.aggregate for kind in FED_BY})


class Superseded(NamedTuple):
    kind: type[Event]
    position: int
    trading_day: str
    subject: str


def prepare(event: Event) -> Prepared:
    return Prepared(event.place, type(event), pack(encode(event)), _rows_of(event))


def project(connection: Connection, batch: int, added: Iterable[tuple[int, Event | Prepared]]) -> None:
    rows: Rows = defaultdict(list)
    for position, event in added:
        if projections := FED_BY.get(kind_of(event)):
            _, day, subject, _ = event.place
            made = event.rows if isinstance(event, Prepared) else _rows_of(event)
            _add(rows, projections, made, (day.isoformat(), subject, position), (batch, None))
    _insert(connection, rows)


def _rows_of(event: Event) -> list[list[Stored]]:
    return [list(each.projectors[type(event)](event)) for each in FED_BY.get(type(event), ())]


def _add(
    rows: Rows,
    projections: Sequence[Projection],
    made: Sequence[Sequence[Stored]],
    place: Stored,
    span: Stored,
) -> None:
    """`span` is the batch from which the rows are believed, and the one that ended that."""
    for projection, some in zip(projections, made, strict=True):
        if some:
            rows[projection] += [(*place, ordinal, *span, *row) for ordinal, row in enumerate(some)]


def end_belief(connection: Connection, batch: int, superseded: Iterable[Superseded]) -> None:
    ended = defaultdict(list)
    for entry in superseded:
        for projection in FED_BY.get(entry.kind, ()):
            ended[projection.table].append(
                {"on": entry.trading_day, "of": entry.subject, "at": entry.position}
            )
    for table, places in ended.items():
        row = (
            table.c.day == bindparam("on"),
            table.c.stream == bindparam("of"),
            table.c.event == bindparam("at"),
        )
        connection.execute(table.update().where(*row).values(until_batch=batch), places)


def _insert(connection: Connection, rows: Rows) -> None:
    for projection, some in rows.items():
        insert_rows(connection, projection.table, some)


def expected_rows(entries: Iterable[Entry], decoded: dict[int, Event] | None = None) -> Rows:
    """The rows that whole streams' events give. `decoded` holds any already decoded, by position."""
    rows: Rows = defaultdict(list)
    next_batch: dict[tuple[str, ...], int] = {}
    for entry in sorted(entries, reverse=True):
        slot = entry.place
        if projections := FED_BY.get(entry.kind):
            event = (decoded and decoded.get(entry.position)) or entry.event
            place = event.trading_day.isoformat(), event.subject, entry.position
            _add(rows, projections, _rows_of(event), place, (entry.batch, next_batch.get(slot)))
        next_batch[slot] = entry.batch
    return rows


def projected_days(log: Log) -> list[date]:
    return sorted({day for aggregate in PROJECTED_AGGREGATES for day in log.days(aggregate)})


def create_projections(connection: Connection) -> None:
    for projection in PROJECTIONS:
        projection.table.create(connection)


def misshapen(connection: Connection) -> list[Projection]:
    """Those whose table is missing, or has other columns."""
    present = inspect(connection)
    return [
        each
        for each in PROJECTIONS
        if not present.has_table(each.table.name)
        or [column["name"] for column in present.get_columns(each.table.name)] != each.table.columns.keys()
    ]


def rebuild(log: Log) -> Iterator[tuple[int, int]]:
    """Yields the days done and the days in all."""
    connection = log.connection
    broken = misshapen(connection)
    for projection in PROJECTIONS:
        if projection in broken:
            projection.table.drop(connection, checkfirst=True)
            projection.table.create(connection)
        else:
            # Not dropped: a PostgreSQL reader's snapshot would find the new table empty.
            connection.execute(projection.table.delete())
    days = projected_days(log)
    for done, day in enumerate(days, 1):
        rows = expected_rows(log.entries(PROJECTED_AGGREGATES, day))
        _insert(connection, {projection: sorted(some, key=_place) for projection, some in rows.items()})
        yield done, len(days)


def _place(row: Stored) -> Stored:
    return row[:4]
