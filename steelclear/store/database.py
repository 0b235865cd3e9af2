"""Connections and transactions, on SQLite and PostgreSQL."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import chain
from typing import Any

from sqlalchemy import Connection, Engine, Table, event, inspect
from sqlalchemy.exc import DBAPIError

from steelclear.errors import Unavailable
from steelclear.messages import say
from steelclear.messages.libraries import system_cause
from steelclear.store import postgresql, sqlite
from steelclear.store.failures import Stage, explained
from steelclear.store.location import parse, shown
from steelclear.store.schema import FORMAT_VERSION, format_of, ledger_format

WAIT_SECONDS = 120  # for another writer


class Database:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self.location = parse(os.fspath(location))
        self.path = self.location.path
        self.name = str(self.path) if self.path else shown(self.location.url)
        self._engines: dict[bool, Engine] = {}

    def another(self) -> "Database":
        """The same ledger with connections of its own, for a thread that closes them as it pleases."""
        other = copy(self)
        other._engines = {}
        return other

    def close(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()

    def exists(self) -> bool:
        if self.lacks_its_file():
            return False
        with self._snapshot() as connection:
            return holds_ledger(connection, self.name)

    def require_ledger(self) -> None:
        """Before a command that must not create one: a mistyped path should not pass for the ledger."""
        with self.reading():
            pass

    @property
    def may_be_written(self) -> bool:
        """As far as can be told without trying."""
        return self.location.mode != "ro" and (self.path is None or sqlite.may_write(self.path))

    def lacks_its_file(self) -> bool:
        try:
            return self.path is not None and not self.path.exists()
        except OSError as error:
            cause = system_cause(error)
            raise Unavailable(
                say("cannot reach the ledger at {name}: {cause}", name=self.name, cause=cause)
            ) from None

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot of an existing ledger."""
        missing = Unavailable(
            say("there is no ledger at {name}; `init` or `import` creates one", name=self.name)
        )
        if self.lacks_its_file():
            raise missing
        with self._snapshot() as connection:
            if not holds_ledger(connection, self.name):
                raise missing
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The one writer's turn. Nothing lasts unless the caller commits."""
        if self.location.mode == "ro":
            raise Unavailable(say("the URL of {name} says that it is only to be read", name=self.name))
        if self.path and self.path.exists() and not sqlite.may_write(self.path):
            raise Unavailable(
                say("this user may not write to the ledger at {name}, or to its folder", name=self.name)
            )
        with self._transaction(write=True) as connection:
            yield connection

    @contextmanager
    def _snapshot(self) -> Iterator[Connection]:
        """A user who may not write could not make SQLite's side files, or would lock writers out with them.

        So that user reads a file at rest without locks, and checks afterwards that it stayed at rest.
        """
        path = self.path
        version = sqlite.version_at_rest(path) if path and not sqlite.may_write(path) else None
        try:
            with self._transaction(write=False, locks=version is None) as connection:
                yield connection
        finally:
            if path and version and sqlite.version_of(path) != version:
                raise Unavailable(
                    say("the ledger at {name} changed while it was being read; try again", name=self.name)
                )

    @contextmanager
    def _transaction(self, write: bool, locks: bool = True) -> Iterator[Connection]:
        if (engine := self._engines.get(locks)) is None:
            engine = self._engines[locks] = (
                sqlite.engine_of(self.path, locks) if self.path else postgresql.engine_of(self.location.url)
            )
        wait = WAIT_SECONDS if self.location.timeout is None else self.location.timeout
        stage: Stage = "connecting"

        def committing(_: Connection) -> None:
            nonlocal stage
            stage = "committing"

        try:
            with engine.connect() as connection:
                stage = "working"
                (sqlite.begin if self.path else postgresql.begin)(connection, write, wait)
                if write:
                    event.listen(connection, "commit", committing)
                yield connection
                stage = "finished"
        except (DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
            cause = getattr(error, "orig", error)
            if not isinstance(cause, engine.dialect.loaded_dbapi.Error):
                raise  # the other database's, during a copy from one to the other
            # A connection lost when the work is already done, such as a backup, is no reason to refuse it.
            if stage != "finished":
                said = explained(cause, stage, name=self.name, location=self.location, wait_seconds=wait)
                raise Unavailable(said) from None


def holds_ledger(connection: Connection, name: str) -> bool:
    if not inspect(connection).has_table(ledger_format.name):
        if connection.dialect.name == "postgresql":
            postgresql.refuse_a_hidden_ledger(connection, name)
        return False
    version = format_of(connection)
    if version not in range(1, FORMAT_VERSION + 1):
        raise Unavailable(
            say(
                "the ledger at {name} has format {version}; this steelclear reads formats up to {newest}. "
                "Upgrade steelclear",
                name=name,
                version=version,
                newest=FORMAT_VERSION,
            )
        )
    return True


@contextmanager
def undone_on(connection: Connection, *errors: type[Exception]) -> Iterator[None]:
    """A savepoint. Any other error ends the transaction, as SQLite may already have done on a full disk."""
    savepoint = connection.begin_nested()
    try:
        yield
    except errors:
        savepoint.rollback()
        raise
    savepoint.commit()


def insert_rows(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Whole rows in column order, by the database's fastest road."""
    if not rows:
        return
    if connection.dialect.name == "sqlite":
        # Many rows to a statement, within the 999 values that every SQLite build allows.
        width = len(table.columns)
        many, insert, marks = 999 // width, f"INSERT INTO {table.name} VALUES ", f"({','.join('?' * width)})"
        whole = len(rows) - len(rows) % many
        if whole:
            flat = [tuple(chain.from_iterable(rows[at : at + many])) for at in range(0, whole, many)]
            connection.exec_driver_sql(insert + ",".join([marks] * many), flat)
        if whole < len(rows):
            connection.exec_driver_sql(insert + marks, list(rows[whole:]))
        return
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {table.name} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)
