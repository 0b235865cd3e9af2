"""Backup and export. Each reads one snapshot, so writers carry on and no batch is half copied."""

import gzip
import os
import sqlite3
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import cast

from steelclear.errors import Refused, Unavailable
from steelclear.ledger.backup.export_form import write_export
from steelclear.ledger.backup.new_file import new_file
from steelclear.ledger.backup.restoring import load
from steelclear.ledger.backup.sealed import Unsealed, checked, records_of
from steelclear.ledger.writer import Receipt
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.creation import require_one_file
from steelclear.store.database import Database
from steelclear.store.private import PRIVATE
from steelclear.store.sqlite import leave_wal_mode

_GZIP_LEVEL = 3


def backup(database: Database, path: Path) -> Receipt:
    """The copy is a SQLite ledger in one plain file, whichever database the original is in."""
    if os.path.lexists(f"{path}-wal") and not path.exists():
        raise Refused(
            say(
                "{path}-wal is left from another ledger, and would damage the copy; move it away",
                path=str(path),
            )
        )
    with _copying(database, path) as (book, draft):
        try:
            if database.path:
                with closing(sqlite3.connect(draft.absolute())) as pages:
                    cast(sqlite3.Connection, book.connection.connection.driver_connection).backup(pages)
                    drops = (f"DROP TABLE IF EXISTS {name};" for name in PRIVATE.tables)
                    pages.executescript("".join(["PRAGMA secure_delete = ON;", *drops]))
            else:
                with closing(Database(draft)) as copy:
                    copy.name = str(path)
                    load(copy, records_of(book.log))
            leave_wal_mode(draft)
        except sqlite3.Error as error:
            raise Unavailable(say("cannot write {path}: {cause}", path=str(path), cause=str(error))) from None
        require_one_file(draft, str(path))
        return Receipt.of(book.log.header(book.batch))


def export(database: Database, path: Path) -> Receipt:
    """A name that ends in .gz is compressed."""
    with _copying(database, path) as (book, draft), draft.open("wb") as file:
        head, records = book.log.header(book.batch), checked(records_of(book.log))
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", _GZIP_LEVEL, file, mtime=0) as packed:
                write_export(packed, head, records)
        else:
            write_export(file, head, records)
        return Receipt.of(head)


@contextmanager
def _copying(database: Database, path: Path) -> Iterator[tuple[Book, Path]]:
    try:
        # In this order, a read that fails as it ends leaves no copy.
        with new_file(path) as draft, Book.reading(database) as book:
            if database.path:
                # A copy is no easier to read than the ledger, though its owner must be able to write it.
                draft.chmod(database.path.stat().st_mode | stat.S_IWUSR)
            yield book, draft
    except Unsealed as fault:
        raise Unavailable(
            say(
                "the ledger at {name} is damaged: {fault}; run `verify`", name=database.name, fault=str(fault)
            )
        ) from None
