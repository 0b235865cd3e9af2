"""A new ledger from an export or a backup, with every seal checked on the way in."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import cast

from sqlalchemy import Connection, inspect

from steelclear.domain.event_types import TOPICS
from steelclear.errors import Refused
from steelclear.ledger.backup.export_form import ExportReader
from steelclear.ledger.backup.sealed import Record, Unsealed, checked, records_of
from steelclear.ledger.writer import Progress, Receipt
from steelclear.messages import say
from steelclear.projections.writing import rebuild
from steelclear.store.book import Book
from steelclear.store.branches import keep_missing_branches
from steelclear.store.creation import created_whole
from steelclear.store.database import Database, holds_ledger, insert_rows
from steelclear.store.entry import Damaged, Entry
from steelclear.store.location import is_sqlite_file
from steelclear.store.log import Log, last_batch
from steelclear.store.schema import batches, create_log, events
from steelclear.store.seals import Batch

_BYTES_A_WRITE = 1 << 20


def restore(
    target: Database, source: Path, seal: str | None = None, progress: Progress | None = None
) -> Receipt:
    """`seal` was noted earlier, and must be in the chain."""
    if target.path and not target.lacks_its_file() and target.path.stat().st_size:
        raise _occupied(target)
    export = ExportReader(source)

    def attempt(database: Database) -> tuple[Receipt, bool]:
        return load(database, _records_in(source) if is_sqlite_file(source) else export, seal, progress), True

    try:
        return created_whole(target, attempt)
    except Unsealed as fault:
        raise export.refusal(str(fault)) from None


def load(
    database: Database, records: Iterable[Record], seal: str | None = None, progress: Progress | None = None
) -> Receipt:
    """One transaction, so a fault in the last line leaves nothing behind."""
    with database.writing() as connection:
        if holds_ledger(connection, database.name) or inspect(connection).get_table_names():
            raise _occupied(database)
        create_log(connection)
        with _refusing_nonsense():
            _insert(connection, checked(records))
        if seal and connection.execute(batches.select().filter_by(seal=seal)).first() is None:
            raise Refused(
                say("seal {seal} is not in the chain: this is an earlier or a different log", seal=seal)
            )
        head = cast(Batch, last_batch(connection))
        for done, days in _derive(Log(connection, head.batch)):
            if progress:
                progress(done, days)
        connection.commit()
        return Receipt.of(head)


@contextmanager
def _refusing_nonsense() -> Iterator[None]:
    """Anyone can compute seals, so sound ones do not show that steelclear wrote what they cover."""
    try:
        yield
    except Damaged as damage:
        raise Unsealed(damage.detail) from None
    except (ValueError, ArithmeticError) as error:
        cause = str(error).partition("\n")[0]
        raise Unsealed(
            say("what is sealed cannot be read ({cause}); is it a later steelclear's?", cause=cause)
        ) from error


def _derive(log: Log) -> Iterator[tuple[int, int]]:
    """All that is kept beside the log. Yields the days done and the days in all."""
    with _refusing_nonsense():
        keep_missing_branches(log)
        yield from rebuild(log)


def _insert(connection: Connection, records: Iterable[Record]) -> None:
    waiting, size = list[Entry](), 0
    for record in records:
        if isinstance(record, Batch):
            connection.execute(batches.insert(), record._asdict())
            continue
        if record.topic not in TOPICS:
            raise Unsealed(
                say(
                    "{topic} is not an event that this steelclear knows; is it a later one's?",
                    topic=record.topic,
                )
            )
        waiting.append(record.entry)
        size += len(record.state)
        if size >= _BYTES_A_WRITE:
            insert_rows(connection, events, waiting)
            waiting, size = [], 0
    insert_rows(connection, events, waiting)


def _records_in(backup: Path) -> Iterator[Record]:
    with closing(Database(backup)) as database, Book.reading(database) as book:
        yield from records_of(book.log)


def _occupied(target: Database) -> Refused:
    return Refused(
        say("{name} is not empty; restore into a new file or an empty database, with --db", name=target.name)
    )
