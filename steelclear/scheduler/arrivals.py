"""Telling a file that has arrived from one that is still being written."""

import re
import signal
import sys
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from steelclear.formats.tables.archives import LITTER
from steelclear.messages import say
from steelclear.messages.libraries import system_cause

# As browsers and FTP clients name a file that they are still writing, and as rsync does.
_PARTIAL = re.compile(
    r"(?!~\$)(.+)\.(?:part|partial|filepart|crdownload|download|tmp|temp)"
    r"|\.(.+\.(?:csv|tsv|txt|xlsx?|json|zip))\.[a-z0-9]{6}",
    re.IGNORECASE,
)
# After this long without a change, a partial file is abandoned, and a hidden one is of no account.
ABANDONED_SECONDS = 600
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
    whole: list[Arrival]
    arriving: list[Path]
    abandoned: list[Path]
    unreadable: dict[Path, str]  # with the cause


class Watch:
    """Goes by what it sees from one look to the next, since a copied file keeps its old time."""

    def __init__(self, still_seconds: float, check_open: bool) -> None:
        self._still_seconds, self._check_open = still_seconds, check_open
        self._since: dict[Arrival, float] = {}

    def look(self, paths: Iterable[Path]) -> Sighting:
        # Not the time of day, which can be set forward or back.
        now, before, seen = time.monotonic(), self._since, Sighting([], [], [], {})
        self._since = {}
        for path in paths:
            if cause := why_not_a_file(path):
                seen.unreadable[path] = cause
            elif arrival := Arrival.at(path):
                self._since[arrival] = min(before.get(arrival, now), now)
                self._classify(arrival, now - self._since[arrival] if arrival in before else -1, seen)
        return seen

    def _classify(self, arrival: Arrival, waited: float, seen: Sighting) -> None:
        path = arrival.path
        if waited < patience(arrival, self._still_seconds):
            seen.arriving.append(path)
        elif is_partial(path):
            given_up = waited >= ABANDONED_SECONDS or is_abandoned(path)
            (seen.abandoned if given_up else seen.arriving).append(path)
        elif waited >= ABANDONED_SECONDS and not is_offered(path):
            return
        elif self._check_open and _is_open_for_writing(path):
            seen.arriving.append(path)
        elif is_offered(path):
            try:
                path.open("rb").close()
                seen.whole.append(arrival)
            except FileNotFoundError:
                pass
            except OSError as error:
                seen.unreadable[path] = _cannot_be_read(error)


def patience(arrival: Arrival, still_seconds: float) -> float:
    """How long it must stay the same."""
    is_doubtful = still_seconds and is_offered(arrival.path) and _is_ragged(arrival)
    return still_seconds * (_RAGGED_PATIENCE if is_doubtful else 1)


def is_offered(path: Path) -> bool:
    """Hidden files, lock files, Windows' thumbnails and partial downloads are never imported."""
    return not LITTER.match(path.name) and not is_partial(path)


def is_partial(path: Path) -> bool:
    return bool(_PARTIAL.fullmatch(path.name))


def whole_name(partial: Path) -> Path:
    """What it would have been renamed."""
    found = _PARTIAL.fullmatch(partial.name)
    return partial.parent / (found[1] or found[2]) if found else partial


def is_abandoned(partial: Path) -> bool:
    """By the file's own time, for whoever has not been watching it."""
    arrival = Arrival.at(partial)
    return arrival is not None and time.time() - arrival.modified_ns / 1e9 >= ABANDONED_SECONDS


def seems_unfinished(path: Path, check_open: bool) -> bool:
    """At one glance."""
    arrival = Arrival.at(path)
    return arrival is not None and (_is_ragged(arrival) or (check_open and _is_open_for_writing(path)))


def why_not_a_file(path: Path) -> str | None:
    try:
        if path.is_file() or not (path.is_symlink() or path.exists()):
            return None
        if not path.exists():
            return say("it is a link that leads nowhere: mend it or remove it")
        if not path.is_dir():
            return say("it is not an ordinary file")
        if path.is_symlink():
            return say("it is a link to a folder, which is not followed: put the files in the inbox itself")
        next(path.iterdir(), None)
    except OSError as error:
        return _cannot_be_read(error)
    return None


def _cannot_be_read(error: OSError) -> str:
    return say("it cannot be read: {cause}", cause=system_cause(error))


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
