"""Telling a file that has arrived from one that is still being written."""

import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

PARTIAL_SUFFIXES = (".part", ".partial", ".filepart", ".crdownload", ".download", ".tmp", ".temp")
# After this long without a change, a partial or hidden file no longer holds up a settlement.
ABANDONED = timedelta(minutes=10)
# A text that is empty or stops in mid-line may be a paused upload, so it must stay still for longer.
_RAGGED_PATIENCE = 10
_TEXT_SUFFIXES = (".csv", ".tsv", ".txt")


class Arrival(NamedTuple):
    """A file as it was seen. A changed or replaced file is another arrival."""

    path: Path
    inode: int
    size: int
    modified_ns: int

    @classmethod
    def at(cls, path: Path) -> "Arrival | None":
        try:
            found = path.stat()
        except OSError:
            return None
        return cls(path, found.st_ino, found.st_size, found.st_mtime_ns)

    @property
    def unchanged(self) -> bool:
        return Arrival.at(self.path) == self


class Sighting(NamedTuple):
    whole: tuple[Arrival, ...]
    arriving: tuple[Path, ...]


class Watch:
    """Goes by what it sees from one look to the next, since a copied file keeps its old time."""

    def __init__(self, still: timedelta, check_open: bool) -> None:
        self._still, self._check_open = still, check_open
        self._since: dict[Arrival, datetime] = {}

    def look(self, paths: Iterable[Path], now: datetime) -> Sighting:
        before, whole, arriving = self._since, [], []
        self._since = {each: min(before.get(each, now), now) for each in map(Arrival.at, paths) if each}
        for arrival, since in self._since.items():
            path, waited = arrival.path, now - since
            patience = self._still * (_RAGGED_PATIENCE if self._still and _is_ragged(arrival) else 1)
            if arrival not in before or waited < patience or self._is_unfinished(arrival, waited, now):
                arriving.append(path)
            elif is_offered(path):
                whole.append(arrival)
        return Sighting(tuple(whole), tuple(arriving))

    def _is_unfinished(self, arrival: Arrival, waited: timedelta, now: datetime) -> bool:
        if arrival.path.suffix.lower() in PARTIAL_SUFFIXES:
            # By the file's own time too, or one left behind would hold up every `run --once`.
            return max(waited, timedelta(seconds=now.timestamp() - arrival.modified_ns / 1e9)) < ABANDONED
        if waited >= ABANDONED and not is_offered(arrival.path):
            return False
        return self._check_open and _is_open_for_writing(arrival.path)


def is_offered(path: Path) -> bool:
    """Hidden files, lock files and partial downloads are never imported."""
    return not path.name.startswith((".", "~$")) and path.suffix.lower() not in PARTIAL_SUFFIXES


def _is_ragged(arrival: Arrival) -> bool:
    if arrival.size and arrival.path.suffix.lower() in _TEXT_SUFFIXES:
        with suppress(OSError), arrival.path.open("rb") as file:
            file.seek(arrival.size - 1)
            return file.read(1) not in b"\r\n\0"
    return not arrival.size


def _is_open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on such a file. It tells only the owner, or a holder of CAP_LEASE."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            # A writer that comes during the lease sets off a signal. This one is ignored; SIGIO would kill.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False
