"""What is particular to SQLite: opening a file, and waiting for its lock."""

import os
import sqlite3
import time
from pathlib import Path

from sqlalchemy import Connection, Engine, create_engine
from sqlalchemy.exc import OperationalError
from sqlalchemy.pool import NullPool, QueuePool

# SQLite ignores Ctrl-C while it waits, so it is asked to wait only briefly, again and again.
_BRIEF_SECONDS, _RETRY_SECONDS = 0.1, 0.02
SIDE_FILES = ("-wal", "-shm", "-journal")


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def may_write(path: Path) -> bool:
    """The folder counts too, since SQLite keeps its side files there."""
    return os.access(path, os.W_OK) and os.access(path.resolve().parent, os.W_OK)


def version_at_rest(path: Path) -> tuple[int, int, int] | None:
    """What any write to the file would change. None while its side files may hold part of the ledger."""
    if any(beside(path.resolve(), suffix).exists() for suffix in ("-wal", "-journal")):
        return None
    return version_of(path)


def version_of(path: Path) -> tuple[int, int, int]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def engine_of(path: Path, locks: bool = True) -> Engine:
    """Without locks it makes no side files and notices no writer, so it keeps no connection either."""

    def connect() -> sqlite3.Connection:
        # An absolute path, so that no name is taken for an in-memory database.
        name = str(path.absolute()) if locks else f"{path.absolute().as_uri()}?immutable=1"
        return sqlite3.connect(
            name, _BRIEF_SECONDS, isolation_level=None, check_same_thread=False, uri=not locks
        )

    if locks:
        return create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)
    return create_engine("sqlite://", creator=connect, poolclass=NullPool)


def begin(connection: Connection, write: bool, wait_seconds: float) -> None:
    """Once this returns, the transaction has every lock that it needs."""
    deadline = time.monotonic() + wait_seconds

    def run(statement: str) -> None:
        while True:
            try:
                connection.exec_driver_sql(statement).close()
                return
            except OperationalError as error:
                is_busy = getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY")
                if not is_busy or time.monotonic() > deadline:
                    raise
                time.sleep(_RETRY_SECONDS)

    run("PRAGMA cache_size=-65536")
    if write:
        run("PRAGMA synchronous=FULL")
        run("PRAGMA journal_mode=WAL")
        run("BEGIN IMMEDIATE")
    else:
        run("BEGIN")
        run("PRAGMA schema_version")  # the first read takes the snapshot


def leave_wal_mode(path: Path) -> None:
    """A file in WAL mode needs side files even to be read. The next writer turns it on again."""
    connection = sqlite3.connect(path.absolute())
    try:
        connection.execute("PRAGMA journal_mode=DELETE")
    finally:
        connection.close()
