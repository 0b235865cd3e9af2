"""Each settled day's reports and statements. They follow from the ledger, so they can always be redone."""

import hashlib
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, cast

from sqlalchemy import select

from steelclear.errors import Refused
from steelclear.formats.output.rendering import Format, render
from steelclear.formats.output.saving import as_saved, write_atomically
from steelclear.ledger.firm import firm_of
from steelclear.ledger.showing import show
from steelclear.messages import say
from steelclear.scheduler.locking import make_folder, turn_at
from steelclear.scheduler.settings import Settings
from steelclear.statements.call_notice import call_notices
from steelclear.statements.drawing import Wanted, draw_up_all
from steelclear.statements.files import as_files
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.schema import batches, events
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.keys import SigningKey

log = logging.getLogger(__package__)

MANIFEST, ATTESTATION = "manifest.csv", "attestation.json"
_MARK = ".seal"  # of the newest batch that the outbox reflects
_NEW, _OLD = ".new", ".old"  # a folder being written, and one being replaced


class Outbox:
    def __init__(self, database: Database, settings: Settings, stop: Event, key: "SigningKey | None") -> None:
        self._database, self._settings, self._stop, self._key = database, settings, stop, key
        self._folder = cast(Path, settings.outbox)
        # Each day's batch, for as long as another day's failure keeps the mark back.
        self._written: dict[date, int] = {}

    def begin(self) -> None:
        """Mark a new outbox before anything settles, so that it misses no day from then on."""
        if not (self._folder / _MARK).exists():
            # A failure must not stop the clearing, and the round's own `publish` reports it.
            with suppress(OSError, Refused):
                self.publish()

    def publish(self) -> None:
        make_folder(self._folder)
        with turn_at(self._folder), Book.reading(self._database) as book:
            mark = self._folder / _MARK
            marked = mark.read_text(errors="replace").strip() if mark.exists() else ""
            due, failures = self._days_due(book, marked), []
            self._remove_leftovers(due)
            # Once for all the days, since signing checks the header of every batch.
            signed = self._attestation(book) if due else {}
            for day in due:
                try:
                    if self._written.get(day) != book.batch and not self._write_day(book, day, signed):
                        return
                    self._written[day] = book.batch
                except OSError as error:
                    # Windows cannot replace a folder while a file in it is open. Other days go on.
                    failures.append(error)
            if failures:
                raise failures[0]
            self._written.clear()
            if marked != book.seal:
                write_atomically(mark, f"{book.seal}\n".encode())

    def _days_due(self, book: Book, marked: str) -> list[date]:
        """Those that a later batch has settled, restated or reconciled, and recent ones that are missing."""
        recent = book.settled_days[-self._settings.outbox_days :]
        after = select(batches.c.first_position + batches.c.events).where(batches.c.seal == marked)
        # Seals have no index, and the mark is seldom far from the newest batch.
        after = after.order_by(batches.c.batch.desc()).limit(1)
        position = book.connection.scalar(after) if marked.isalnum() else None
        if position is None:
            return recent
        since = events.c.position >= position, events.c.aggregate.not_in(("reference", "register"))
        days = book.connection.scalars(select(events.c.trading_day).where(*since).distinct())
        changed = set(map(date.fromisoformat, days)).intersection(book.settled_days)
        missing = {day for day in recent if not (self._folder / str(day) / MANIFEST).exists()}
        return sorted(changed | missing)

    def _remove_leftovers(self, due: list[date]) -> None:
        """Only a replacement leaves an old folder behind, so an ordinary day need not list the outbox."""
        if any((self._folder / name).exists() for name in (_NEW, *map(str, due))):
            for leftover in self._folder.glob(f"{_OLD}*"):
                shutil.rmtree(leftover, ignore_errors=True)

    def _attestation(self, book: Book) -> dict[str, bytes]:
        if self._key is None:
            return {}
        from steelclear.audit.attestation import attestation_of

        return attestation_of(book, self._key.public).files(ATTESTATION, self._key)

    def _write_day(self, book: Book, day: date, signed: dict[str, bytes]) -> bool:
        """The day's folder appears whole, or not at all. False if told to stop first."""
        final, new, old = (self._folder / name for name in (str(day), _NEW, f"{_OLD}-{os.urandom(4).hex()}"))
        shutil.rmtree(new, ignore_errors=True)
        rows, seal = [], book.seal
        for name, account, content in self._files(book, day, signed):
            if self._stop.is_set():
                return False
            _write(new / name, content)
            rows.append((name, account, hashlib.sha256(content).hexdigest(), book.batch, seal))
        _write(new / MANIFEST, _saved(Table(("file", "account", "sha256", "batch", "seal"), rows), "csv"))
        if again := final.exists():
            final.rename(old)
        new.rename(final)
        shutil.rmtree(old, ignore_errors=True)
        told = {"folder": final, "count": len(rows), "batch": book.batch}
        if again:
            log.info(say("rewrote {folder}: {count} files, at batch {batch}", **told))
        else:
            log.info(say("wrote {folder}: {count} files, at batch {batch}", **told))
        return True

    def _files(
        self, book: Book, day: date, signed: dict[str, bytes]
    ) -> Iterator[tuple[str, str | None, bytes]]:
        settings = self._settings
        yield from ((name, None, content) for name, content in signed.items())
        for view in dict.fromkeys(settings.reports):
            table = show(book, view, day)
            for kind in dict.fromkeys(settings.report_formats):
                yield f"{view}.{kind}", None, _saved(table, kind)
        wanted = Wanted([day], settings.statement_method, firm_of(book))
        for folder, papers, formats in (
            ("statements", draw_up_all(book, wanted), settings.statement_formats),
            ("call_notices", call_notices(book, day, wanted.firm), settings.call_notice_formats),
        ):
            for name, account, content in as_files(papers, formats) if formats else ():
                yield f"{folder}/{name}", account, content


def _saved(table: Table, kind: Format) -> bytes:
    return as_saved(render(table, kind), kind)


def _write(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    with path.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
