"""The inbox's folders. Where a file lies says how far it has come, and no file is ever deleted."""

import filecmp
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.formats.tables.archives import LITTER
from steelclear.messages import say, worded
from steelclear.messages.language import language_of_files
from steelclear.messages.libraries import system_cause
from steelclear.scheduler.arrivals import Arrival
from steelclear.scheduler.file_days import ANY_DAY, NO_DAY
from steelclear.scheduler.locking import make_folder
from steelclear.scheduler.notes import Note, Notes
from steelclear.scheduler.settings import Settings
from steelclear.store.database import Database

log = logging.getLogger(__package__)

DONE, REFUSED, WAITING, RECONCILE = "done", "refused", "waiting", "reconcile"
REASON = ".reason.txt"
_SYSTEM_FOLDERS = ("lost+found", "$RECYCLE.BIN", "System Volume Information")
_LONGEST_STEM_BYTES = 200  # leaves room for a number and REASON


class Inbox:
    def __init__(self, folder: Path, outbox: Path) -> None:
        self.folder, self.notes = folder, Notes(folder)
        self._skipped = {outbox, *(folder / name for name in (DONE, REFUSED, WAITING, RECONCILE))}

    @classmethod
    def of(cls, settings: Settings, database: Database) -> "Inbox":
        if settings.inbox is None or settings.outbox is None:
            raise Refused(say("name the inbox: give --inbox DIR, or set it in the --config file"))
        if database.path and database.path.resolve().is_relative_to(settings.inbox):
            raise Refused(say("the ledger cannot lie within the inbox, {inbox}", inbox=settings.inbox))
        return cls(settings.inbox, settings.outbox)

    def to_import(self) -> list[Path]:
        """Files, and whatever else stands where files may be: a link, or a folder that cannot be listed."""
        return list(self._among(self.folder.iterdir()))

    def to_reconcile(self) -> list[Path]:
        return list(self._within(self.folder / RECONCILE))

    def refused(self) -> list[Path]:
        found = self._within(self.folder / REFUSED)
        return [path for path in found if not (path.name.endswith(REASON) or LITTER.match(path.name))]

    def _within(self, folder: Path) -> Iterator[Path]:
        try:
            entries = list(folder.iterdir())
        except (FileNotFoundError, NotADirectoryError):
            return
        except OSError:
            yield folder
        else:
            yield from self._among(entries)

    def _among(self, entries: Iterable[Path]) -> Iterator[Path]:
        for path in sorted(set(entries) - self._skipped):
            is_litter = LITTER.match(path.name) or path.name in _SYSTEM_FOLDERS
            try:
                is_file, is_folder = path.is_file(), path.is_dir() and not path.is_symlink()
            except OSError:
                is_file = is_folder = False
            if is_file or not is_litter:
                yield from self._within(path) if is_folder else [path]

    def name_of(self, path: Path) -> str:
        return str(path.relative_to(self.folder))

    def is_to_reconcile(self, path: Path) -> bool:
        return path.is_relative_to(self.folder / RECONCILE)

    def note_unreadable(self, causes: Mapping[Path, str]) -> None:
        """They stay where they are, and are taken once they can be read."""
        for path, cause in causes.items():
            self.notes.add(path, Note("unreadable", cause, NO_DAY if self.is_to_reconcile(path) else ANY_DAY))

    def not_dealt_with(self, arrivals: Iterable[Arrival]) -> Iterator[Arrival]:
        """Those that could not be moved before are not read again, only moved if they now can be."""
        for arrival in arrivals:
            if (note := self.notes.of(arrival.path)) and note.state == "unmoved":
                (self.keep_to_reconcile if note.sent_as == RECONCILE else self.file_away)(arrival)
            else:
                yield arrival

    def file_away(self, arrival: Arrival) -> None:
        self._finish(arrival, self.folder / DONE / f"{datetime.now(SHANGHAI):%Y-%m-%d}")

    def keep_to_reconcile(self, arrival: Arrival) -> None:
        self._finish(arrival, self.folder / RECONCILE)

    def _finish(self, arrival: Arrival, folder: Path) -> None:
        try:
            self._move(arrival, folder)
        except (OSError, Refused) as error:
            self.notes.add(arrival.path, Note("unmoved", system_cause(error), NO_DAY, self.name_of(folder)))

    def copy_to_reconcile(self, path: Path) -> None:
        try:
            make_folder(self.folder / RECONCILE)
            write_atomically(_free_name(self.folder / RECONCILE, path), path.read_bytes())
        except (OSError, Refused) as error:
            name, cause = self.name_of(path), system_cause(error)
            log.error(say("{file} will not be reconciled: {cause}", file=name, cause=cause))

    def set_aside(self, arrival: Arrival, note: Note) -> Path | None:
        """Where it now lies. None if that is no news."""
        name, noted = self.name_of(arrival.path), self.notes.of(arrival.path)
        try:
            aside = self._move(arrival, self.folder / REFUSED, note.reason)
        except (OSError, Refused) as error:
            self.notes.add(arrival.path, note)
            if noted and noted.state == "refused":
                return None
            said = say(
                "refused {file}, and cannot move it ({error}): {cause}",
                file=name,
                error=system_cause(error),
                cause=note.reason,
            )
            log.error(said)
            return arrival.path
        if aside:
            self.notes.add(aside, note)
            said = say(
                "refused {file}, and moved it to {place}: {cause}",
                file=name,
                place=self.name_of(aside),
                cause=note.reason,
            )
            log.error(said)
        return aside

    def withdraw(self, path: Path) -> None:
        """File away one that was refused or abandoned, now that the ledger has what it was meant to bring."""
        with suppress(OSError):
            copies = [each for each in self.to_reconcile() if filecmp.cmp(each, path, shallow=False)]
            for arrival in filter(None, map(Arrival.at, copies)):
                self.file_away(arrival)
        for arrival in filter(None, map(Arrival.at, (path, _reason_file(path)))):
            self.file_away(arrival)

    def _move(self, arrival: Arrival, folder: Path, reason: str | None = None) -> Path | None:
        """None if it has changed since it was read, or another scheduler has moved it."""
        if not arrival.unchanged:
            return None
        make_folder(folder)
        target = _free_name(folder, arrival.path)
        if reason:
            write_atomically(_reason_file(target), _encoded(reason))
        try:
            return arrival.path.rename(target)
        except FileNotFoundError:
            return None
        finally:
            if reason and not os.path.lexists(target):
                _reason_file(target).unlink(missing_ok=True)

    def write_waiting_reasons(self) -> None:
        """A file that came too early stays where it is, so that its sender can replace it."""
        folder = self.folder / WAITING
        reasons = {
            _reason_file(folder / path.parent.relative_to(self.folder) / _fitted(path)): note.reason
            for path, note in self.notes.in_state("early").items()
        }
        with suppress(OSError, Refused):  # the log and `status` give them too
            for stale in set(folder.rglob(f"*{REASON}")) - reasons.keys():
                stale.unlink(missing_ok=True)
            for file, reason in reasons.items():
                make_folder(file.parent)
                write_atomically(file, _encoded(reason))

    def why_refused(self, path: Path) -> str:
        try:
            return _reason_file(path).read_text(encoding="utf-8", errors="replace").strip()
        except OSError:
            return say("it lies among the refused files")


def described_failure(error: Exception) -> str:
    if not isinstance(error, OSError):
        return str(error) if isinstance(error, Refused) else repr(error)
    path = error.filename or say("the inbox or outbox")
    return say("cannot use {path}: {cause}", path=path, cause=system_cause(error))


def _free_name(folder: Path, path: Path) -> Path:
    names = (folder / _fitted(path, f".{number}" if number > 1 else "") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _fitted(path: Path, number: str = "") -> str:
    stem = path.stem
    while len(os.fsencode(stem)) > _LONGEST_STEM_BYTES:
        stem = stem[:-1]
    return f"{stem}{number}{path.suffix[:8]}"


def _reason_file(path: Path) -> Path:
    return path.with_name(path.name + REASON)


def _encoded(reason: str) -> bytes:
    return f"{worded(reason, language_of_files())}\n".encode(errors="backslashreplace")
