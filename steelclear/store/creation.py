"""A new SQLite file appears whole or not at all."""

import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from steelclear.errors import Unavailable
from steelclear.store.database import Database

T = TypeVar("T")
_BUILT_ASIDE = re.compile(r"\..+\.[0-9a-f]{12}\.new(-wal|-shm|-journal)?")


def created_whole(database: Database, attempt: Callable[[Database], tuple[T, bool]]) -> T:
    """Run `attempt`, which says whether it committed. A missing file is built aside and linked into place.

    Deleting a refused file in place instead could take another writer's work with it.
    """
    if database.path and not database.path.exists():
        path = database.path.resolve()
        if not path.parent.is_dir():
            raise Unavailable(f"cannot create {database.name}: there is no folder {path.parent}")
        if _beside(path, "-wal").exists() and not path.exists():
            raise Unavailable(f"{database.name} is gone, but its -wal file remains; move that away first")
        aside = Database(path.with_name(f".{path.name}.{os.urandom(6).hex()}.new"))
        aside.name = database.name
        with _building_in(path.parent):
            try:
                result, committed = attempt(aside)
                if not committed or _publish(aside, path):
                    return result
            finally:
                aside.close()
                for suffix in ("", "-wal", "-shm", "-journal"):
                    _beside(aside.path or path, suffix).unlink(missing_ok=True)
    return attempt(database)[0]


@contextmanager
def _building_in(folder: Path) -> Iterator[None]:
    """Builders share a lock on the folder. One that finds itself alone clears what killed ones left."""
    with ExitStack() as held:
        if sys.platform != "win32":
            import fcntl

            # Where there are no such locks, nothing is cleared.
            with suppress(OSError):
                handle = os.open(folder, os.O_RDONLY)
                held.callback(os.close, handle)
                with suppress(OSError):
                    fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    for file in folder.iterdir():
                        if _BUILT_ASIDE.fullmatch(file.name):
                            file.unlink()
                fcntl.flock(handle, fcntl.LOCK_SH)
        yield


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _publish(aside: Database, path: Path) -> bool:
    """False if another writer got there first."""
    aside.close()
    built = aside.path or path
    if _beside(built, "-wal").exists():
        raise Unavailable(f"cannot finish writing {aside.name}; the disk may be full")
    try:
        return link_into_place(built, path)
    except OSError as error:
        raise Unavailable(f"cannot create {aside.name}: {error.strerror}") from error


def link_into_place(built: Path, path: Path) -> bool:
    """Durably, and never over another file. False if the name is taken."""
    try:
        path.hardlink_to(built)
    except OSError:
        # Either it is taken, or this file system has no links.
        if os.path.lexists(path):
            return False
        built.rename(path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)
    return True
