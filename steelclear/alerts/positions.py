"""How far each destination has been told.

The table lies beside the sealed log in the ledger's database, the one place that all its processes share.
"""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import Column, ColumnElement, Connection, MetaData, Table, Text, inspect, select

from steelclear.alerts.following import last_position
from steelclear.alerts.settings import Kind
from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.schema import Name, Whole

# Longer than a send and a wait for the writer's turn together.
CLAIM_SECONDS = 300

_TABLE = Table(
    "alert_positions",
    MetaData(),
    Column("destination", Name, primary_key=True),
    Column("kinds", Text, nullable=False),
    Column("position", Whole, nullable=False),
    Column("claimed_at", Whole),
    Column("failure", Text),
)


class Position(NamedTuple):
    destination: str
    kinds: str  # parted by spaces; for `status`, which may not see the settings
    position: int
    claimed_at: int | None = None  # in Unix seconds, while a process is sending the next alert
    failure: str | None = None  # of the last try

    @property
    def is_claimed(self) -> bool:
        """A claim lapses, since its process may have died. So does one from before the clock stepped back."""
        return self.claimed_at is not None and abs(time.time() - self.claimed_at) < CLAIM_SECONDS


def positions(connection: Connection) -> dict[str, Position]:
    if not inspect(connection).has_table(_TABLE.name):
        return {}
    rows = connection.execute(select(_TABLE).order_by(_TABLE.c.destination))
    return {row.destination: Position(*row) for row in rows}


def enrol(database: Database, destination: str, kinds: Sequence[Kind]) -> None:
    """A new destination starts from the present."""
    wanted = " ".join(kinds)
    with database.reading() as connection:
        if (known := positions(connection).get(destination)) and known.kinds == wanted:
            return
    with database.writing() as connection:
        _TABLE.create(connection, checkfirst=True)
        if not connection.execute(_TABLE.update().where(_of(destination)).values(kinds=wanted)).rowcount:
            present = Position(destination, wanted, last_position(Book.known_at(connection)))
            connection.execute(_TABLE.insert(), present._asdict())
        connection.commit()


def claim(database: Database, seen: Position) -> Position | None:
    """The right to send the next alert, unless another process was first. No lock is held meanwhile."""
    return _change(database, seen, claimed_at=int(time.time()))


def advance(database: Database, seen: Position, position: int) -> None:
    _change(database, seen, position=position, claimed_at=None, failure=None)


def note_failure(database: Database, seen: Position, failure: str) -> None:
    _change(database, seen, claimed_at=None, failure=failure)


def forget(database: Database, destination: str) -> None:
    with database.reading() as connection:
        if destination not in positions(connection):
            raise NotFound(say("no alerts go to a destination of that name; `status` lists them"))
    with database.writing() as connection:
        connection.execute(_TABLE.delete().where(_of(destination)))
        connection.commit()


def _change(database: Database, seen: Position, **values: Any) -> Position | None:
    """Only if no other process has moved or claimed it since it was seen."""
    same = _TABLE.c.position == seen.position, _TABLE.c.claimed_at == seen.claimed_at
    with database.writing() as connection:
        changed = connection.execute(_TABLE.update().where(_of(seen.destination), *same).values(values))
        connection.commit()
    return seen._replace(**values) if changed.rowcount else None


def _of(destination: str) -> ColumnElement[bool]:
    return _TABLE.c.destination == destination
