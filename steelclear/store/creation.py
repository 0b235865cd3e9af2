"""A new SQLite file appears whole or not at all."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from steelclear.errors import Unavailable
from steelclear.store.database import Database

T = TypeVar("T")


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
        try:
            result, committed = attempt(aside)
            if not committed or _publish(aside, path):
                return result
        finally:
            aside.close()
            for suffix in ("", "-wal", "-shm", "-journal"):
                _beside(aside.path or path, suffix).unlink(missing_ok=True)
    return attempt(database)[0]


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def _publish(aside: Database, path: Path) -> bool:
    """False if another writer got there first."""
    aside.close()
    built = aside.path or path
    if _beside(built, "-wal").exists():
        raise Unavailable(f"cannot finish writing {aside.name}; the disk may be full")
    try:
        try:
            path.hardlink_to(built)
        except OSError:
            # Either it is taken, or this file system has no links.
            if path.exists():
                return False
            built.rename(path)
        if os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            os.fsync(folder)
            os.close(folder)
    except OSError as error:
        raise Unavailable(f"cannot create {aside.name}: {error.strerror}") from error
    return True
