"""Connections and transactions, on SQLite and PostgreSQL."""

import os
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path
from typing import Any, Literal

from sqlalchemy import Connection, Engine, Table, create_engine, event, inspect
from sqlalchemy.exc import ArgumentError, DBAPIError, OperationalError
from sqlalchemy.pool import QueuePool

from steelclear.errors import Unavailable
from steelclear.store.location import parse, shown, without_secrets
from steelclear.store.schema import FORMAT_VERSION, format_of, ledger_format

WAIT_SECONDS = 120  # for another writer
_RETRY_SECONDS = 0.02
_WRITER_LOCK = int.from_bytes(b"steelclr", "big")
# In seconds. A server that vanishes in silence is given up within a minute, not the system's two hours.
_CONNECTION = {"connect_timeout": 10, "keepalives_idle": 30, "keepalives_interval": 10, "keepalives_count": 3}

# SQLite's error names, and PostgreSQL's SQLSTATE codes.
_BUSY = ("SQLITE_BUSY", "55P03")
_NO_ROOM = ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHM", "53100")
_SERVER_GONE = ("08", "57P")
_IN_DOUBT = (
    "The batch in hand was being committed, so it is recorded whole or not at all; "
    "`show batches` tells which, and it is safe to import or settle again"
)

Stage = Literal["connecting", "working", "committing", "finished"]


class Database:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self._url = parse(os.fspath(location))
        self.path = Path(self._url.database or "") if self._url.get_backend_name() == "sqlite" else None
        self.name = str(self.path) if self.path else shown(self._url)
        self._engine: Engine | None = None

    def close(self) -> None:
        if self._engine:
            self._engine.dispose()
            self._engine = None

    def exists(self) -> bool:
        if self.path and not self.path.exists():
            return False
        with self._transaction(write=False) as connection:
            return holds_ledger(connection, self.name)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot of an existing ledger."""
        missing = Unavailable(f"there is no ledger at {self.name}; `init` or `import` creates one")
        if self.path and not self.path.exists():
            raise missing
        with self._transaction(write=False) as connection:
            if not holds_ledger(connection, self.name):
                raise missing
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """The one writer's turn. Nothing lasts unless the caller commits."""
        with self._transaction(write=True) as connection:
            yield connection

    @contextmanager
    def _transaction(self, write: bool) -> Iterator[Connection]:
        engine = self._engine = self._engine or self._connect()
        stage: Stage = "connecting"

        def committing(_: Connection) -> None:
            nonlocal stage
            stage = "committing"

        try:
            with engine.connect() as connection:
                stage = "working"
                (_begin_sqlite if self.path else _begin_postgresql)(connection, write)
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
                raise Unavailable(self._explain(cause, stage)) from None

    def _connect(self) -> Engine:
        if path := self.path:
            return create_engine(
                "sqlite://", creator=lambda: _open_sqlite(path), poolclass=QueuePool, max_overflow=-1
            )
        defaults = {key: value for key, value in _CONNECTION.items() if key not in self._url.query}
        try:
            return create_engine(self._url, pool_pre_ping=True, connect_args=defaults)
        except ImportError:
            raise Unavailable("PostgreSQL needs the extra: pip install '.[postgres]'") from None
        except (ArgumentError, ValueError):
            raise Unavailable(f"the host or port in the URL of {self.name} cannot be read") from None

    def _explain(self, error: BaseException, stage: Stage) -> str:
        cause = without_secrets(str(error), self._url).strip().partition("\n")[0]
        code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
        ledger = f"the ledger at {self.name}"
        if code.startswith(_BUSY):
            return f"{ledger} is busy: another writer has held it for {WAIT_SECONDS:g} seconds"
        # The latter is how a server with a full disk turns a connection away.
        if code.startswith(_NO_ROOM) or "could not write init file" in cause:
            return f"cannot write to {ledger}: {cause}. Check that its disk has room"
        if "no such table: view_" in cause or 'relation "view_' in cause:
            return f"{ledger} lacks a projection table; `rebuild` restores it"
        if not self.path and stage == "connecting":
            return f"cannot reach {ledger}: {cause}"
        # The driver gives no code when the server simply went away.
        if not self.path and (code.startswith(_SERVER_GONE) or type(error).__name__ == "OperationalError"):
            fate = _IN_DOUBT if stage == "committing" else "The batch in hand, if any, was not recorded"
            return f"lost the connection to {ledger}: {cause.rstrip('.')}. {fate}"
        return f"cannot use {ledger}: {cause}"


def _begin_sqlite(connection: Connection, write: bool) -> None:
    deadline = time.monotonic() + WAIT_SECONDS
    while write:
        try:
            connection.exec_driver_sql("PRAGMA journal_mode=WAL")
            break
        except OperationalError as error:
            # SQLite does not wait its turn when two writers switch a file to WAL at once.
            if "database is locked" not in str(error.orig) or time.monotonic() > deadline:
                raise
            time.sleep(_RETRY_SECONDS)
    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")


def _begin_postgresql(connection: Connection, write: bool) -> None:
    run = connection.exec_driver_sql
    if not write:
        run("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        return
    # Whatever the server's defaults: a writer must see the one it waited for, and a seal must be on disk.
    run("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
    run(
        "SELECT set_config('synchronous_commit', 'on', true) "
        "WHERE current_setting('synchronous_commit') = 'off'"
    )
    run(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
    run(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")


def _open_sqlite(path: Path) -> sqlite3.Connection:
    # An absolute path, so that no name is taken for an in-memory database.
    connection = sqlite3.connect(path.absolute(), WAIT_SECONDS, isolation_level=None, check_same_thread=False)
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA cache_size=-65536")
    return connection


def holds_ledger(connection: Connection, name: str) -> bool:
    if not inspect(connection).has_table(ledger_format.name):
        return False
    version = format_of(connection)
    if version not in range(1, FORMAT_VERSION + 1):
        reads = f"this steelclear reads formats up to {FORMAT_VERSION}"
        raise Unavailable(f"the ledger at {name} has format {version}; {reads}. Upgrade steelclear")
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
