"""The inbox's folders. Where a file lies is all that is kept about it, and no file is ever deleted."""

import logging
import os
from collections.abc import Iterator
from datetime import datetime
from itertools import count
from pathlib import Path

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.scheduler.arrivals import Arrival
from steelclear.scheduler.settings import Settings
from steelclear.store.database import Database

log = logging.getLogger(__package__)

DONE, REFUSED, WAITING, RECONCILE = "done", "refused", "waiting", "reconcile"
REASON = ".reason.txt"
_LONGEST_STEM_BYTES = 200  # leaves room for a number and REASON


class Inbox:
    def __init__(self, folder: Path, outbox: Path) -> None:
        self.folder = folder
        self._skipped = {outbox, *(folder / name for name in (DONE, REFUSED, WAITING, RECONCILE))}

    @classmethod
    def of(cls, settings: Settings, database: Database) -> "Inbox":
        if settings.inbox is None or settings.outbox is None:
            raise Refused("name the inbox: give --inbox DIR, or set it in the --config file")
        if database.path and database.path.resolve().is_relative_to(settings.inbox):
            raise Refused(f"the ledger cannot lie within the inbox, {settings.inbox}")
        return cls(settings.inbox, settings.outbox)

    def to_import(self) -> list[Path]:
        return list(self._within(self.folder))

    def to_reconcile(self) -> list[Path]:
        return list(self._within(self.folder / RECONCILE)) if (self.folder / RECONCILE).is_dir() else []

    def _within(self, folder: Path) -> Iterator[Path]:
        for path in sorted(set(folder.iterdir()) - self._skipped):
            if path.is_file():
                yield path
            elif _is_a_subfolder(path):
                yield from self._within(path)

    def name_of(self, path: Path) -> str:
        return str(path.relative_to(self.folder))

    def file_away(self, arrival: Arrival) -> None:
        self._move(arrival, self.folder / DONE / f"{datetime.now(SHANGHAI):%Y-%m-%d}")

    def keep_to_reconcile(self, arrival: Arrival) -> None:
        self._move(arrival, self.folder / RECONCILE)

    def copy_to_reconcile(self, path: Path) -> None:
        (self.folder / RECONCILE).mkdir(exist_ok=True)
        write_atomically(_free_name(self.folder / RECONCILE, path), path.read_bytes())

    def set_aside(self, arrival: Arrival, refusal: Refused) -> Path | None:
        if aside := self._move(arrival, self.folder / REFUSED, str(refusal)):
            log.error(
                "refused %s, and moved it to %s: %s", *map(self.name_of, (arrival.path, aside)), refusal
            )
        return aside

    def _move(self, arrival: Arrival, folder: Path, reason: str | None = None) -> Path | None:
        """None if it has changed since it was read, or another scheduler has moved it."""
        if not arrival.unchanged:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        target = _free_name(folder, arrival.path)
        if reason:
            write_atomically(_reason_file(target), _encoded(reason))
        try:
            return arrival.path.rename(target)
        except FileNotFoundError:
            if not target.exists():
                _reason_file(target).unlink(missing_ok=True)
            return None

    def note_waiting(self, reasons: dict[Path, str]) -> None:
        """A file that came too early stays where it is, so that its sender can replace it."""
        folder = self.folder / WAITING
        notes = {self._waiting_note(path): reason for path, reason in reasons.items()}
        for stale in set(folder.rglob(f"*{REASON}")) - notes.keys():
            stale.unlink(missing_ok=True)
        for note, reason in notes.items():
            note.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(note, _encoded(reason))

    def why_waiting(self, path: Path) -> str | None:
        return _text_of(self._waiting_note(path))

    def _waiting_note(self, path: Path) -> Path:
        return _reason_file(self.folder / WAITING / path.parent.relative_to(self.folder) / _fitted(path))

    def refused(self) -> dict[Path, str]:
        """The files set aside, each with its reason."""
        files = sorted(path for path in (self.folder / REFUSED).glob("*") if not path.name.endswith(REASON))
        return {path: reason for path in files if (reason := _text_of(_reason_file(path)))}


def _is_a_subfolder(path: Path) -> bool:
    return path.is_dir() and not (path.is_symlink() or path.name.startswith(".") or path.name == "lost+found")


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
    return f"{reason}\n".encode(errors="backslashreplace")


def _text_of(path: Path) -> str | None:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return None
