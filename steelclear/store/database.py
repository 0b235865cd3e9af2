"""Connections and transactions, on SQLite and PostgreSQL."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, Table, create_engine, inspect, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError
from sqlalchemy.pool import QueuePool

from steelclear.errors import Unavailable
from steelclear.store.schema import FORMAT_VERSION, ledger_format

WAIT_SECONDS = 120  # for another writer
CONNECT_SECONDS = 10
_WRITER_LOCK = int.from_bytes(b"steelclr", "big")


class Database:
    def __init__(self, location: str | os.PathLike[str]) -> None:
        self._url = _parse(os.fspath(location))
        self.path = Path(self._url.database or "") if self._url.get_backend_name() == "sqlite" else None
        # Query parameters can hold a password too.
        shown = self._url.set(query={}).render_as_string(hide_password=True)
        self.name = str(self.path) if self.path else shown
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
        try:
            with engine.connect() as connection:
                if self.path:
                    if write:
                        connection.exec_driver_sql("PRAGMA journal_mode=WAL")
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                elif write:
                    connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s'")
                    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
                else:
                    connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
                yield connection
        except (DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
            raise Unavailable(self._explain(error)) from None

    def _connect(self) -> Engine:
        if path := self.path:
            return create_engine(
                "sqlite://", creator=lambda: _open_sqlite(path), poolclass=QueuePool, max_overflow=-1
            )
        try:
            return create_engine(
                self._url, pool_pre_ping=True, connect_args={"connect_timeout": CONNECT_SECONDS}
            )
        except ImportError:
            raise Unavailable("PostgreSQL needs the extra: pip install '.[postgres]'") from None

    def _explain(self, error: BaseException) -> str:
        cause = str(getattr(error, "orig", error)).strip().partition("\n")[0]
        for secret in (self._url.password, self._url.query.get("password")):
            cause = cause.replace(secret, "***") if secret and isinstance(secret, str) else cause
        if "locked" in cause or "lock timeout" in cause:
            return f"the ledger at {self.name} is busy: another writer has held it for {WAIT_SECONDS} seconds"
        if "no such table: view_" in cause or 'relation "view_' in cause:
            return f"the ledger at {self.name} lacks a projection table; `rebuild` restores it"
        return f"cannot use the ledger at {self.name}: {cause}"


def _parse(location: str) -> URL:
    if "://" not in location:
        return URL.create("sqlite", database=location or ".")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise Unavailable("the ledger's URL cannot be read; write postgresql://user@host/database") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or not url.database:
        raise Unavailable("a ledger is a SQLite file or a postgresql:// URL")
    return url


def _open_sqlite(path: Path) -> sqlite3.Connection:
    # An absolute path, so that no name is taken for an in-memory database.
    connection = sqlite3.connect(path.absolute(), WAIT_SECONDS, isolation_level=None, check_same_thread=False)
    connection.execute("PRAGMA synchronous=FULL")
    connection.execute("PRAGMA cache_size=-65536")
    return connection


def holds_ledger(connection: Connection, name: str) -> bool:
    if not inspect(connection).has_table(ledger_format.name):
        return False
    version = connection.scalar(select(ledger_format.c.version))
    if version != FORMAT_VERSION:
        raise Unavailable(
            f"the ledger at {name} has format {version}; this steelclear reads format {FORMAT_VERSION}"
        )
    return True


def insert_rows(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Whole rows in column order, by the database's fastest road."""
    if not rows:
        return
    if connection.dialect.name == "sqlite":
        marks = ",".join("?" * len(table.columns))
        connection.exec_driver_sql(f"INSERT INTO {table.name} VALUES ({marks})", list(rows))
        return
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy(f"COPY {table.name} FROM STDIN") as copy:
        for row in rows:
            copy.write_row(row)
