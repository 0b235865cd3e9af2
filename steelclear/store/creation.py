"""A new SQLite file appears whole or not at all."""

import errno
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from steelclear.errors import Unavailable
from steelclear.messages import say
from steelclear.messages.libraries import system_cause
from steelclear.store.database import Database
from steelclear.store.sqlite import SIDE_FILES, beside

T = TypeVar("T")
_BUILT_ASIDE = re.compile(r"(\..+\.[0-9a-f]{12}\.new)(-wal|-shm|-journal|-lock)?")


def created_whole(database: Database, attempt: Callable[[Database], tuple[T, bool]]) -> T:
    """Run `attempt`, which says whether it committed. A missing file is built aside and linked into place.

    Deleting a refused file in place instead could take another writer's work with it.
    """
    if database.path and database.lacks_its_file():
        path, name = database.path.resolve(), database.name
        if database.location.mode != "rwc":
            raise Unavailable(
                say("there is no ledger at {name}, and its URL forbids creating one", name=name)
            )
        if not path.parent.is_dir():
            raise Unavailable(
                say("cannot create {name}: there is no folder {folder}", name=name, folder=str(path.parent))
            )
        if beside(path, "-wal").exists() and not path.exists():
            raise Unavailable(
                say("{name} is gone, but its -wal file remains; move that away first", name=name)
            )
        built = path.with_name(f".{path.name}.{os.urandom(6).hex()}.new")
        with _building(built, name) as aside:
            result, committed = attempt(aside)
            if not committed or _publish(aside, built, path):
                return result
    return attempt(database)[0]


@contextmanager
def _building(built: Path, name: str) -> Iterator[Database]:
    """Each builder holds a lock of its own, so a file whose lock is free was left by a killed one."""
    from filelock import FileLock

    def lock_of(file: Path) -> FileLock:
        return FileLock(beside(file, "-lock"), fallback_to_soft=False)

    # Where there are no locks, or the folder cannot be listed, nothing is cleared.
    with suppress(OSError):
        found = filter(None, map(_BUILT_ASIDE.fullmatch, (file.name for file in built.parent.iterdir())))
        for left in {built.with_name(each[1]) for each in found}:
            with suppress(OSError), lock_of(left).acquire(blocking=False):
                _remove(left)
    with ExitStack() as held:
        with suppress(OSError):
            held.enter_context(lock_of(built))
        held.callback(_remove, built)
        with _creating(name):
            # SQLite would make it 0644, which keeps the group out whatever the umask allows.
            built.touch(0o666, exist_ok=False)
        aside = Database(built)
        aside.name = name
        held.callback(aside.close)
        yield aside


def _remove(built: Path) -> None:
    for suffix in ("", *SIDE_FILES, "-lock"):
        # Windows will not delete a lock that is held; releasing it does so there.
        with suppress(OSError):
            beside(built, suffix).unlink()


@contextmanager
def _creating(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Unavailable(
            say("cannot create {name}: {cause}", name=name, cause=system_cause(error))
        ) from error


def _publish(aside: Database, built: Path, path: Path) -> bool:
    """False if another writer got there first."""
    aside.close()
    require_one_file(built, aside.name)
    with _creating(aside.name):
        return link_into_place(built, path)


def require_one_file(built: Path, name: str) -> None:
    """Closing folds the -wal file into the database, and says nothing if it could not."""
    if beside(built, "-wal").exists():
        raise Unavailable(say("cannot finish writing {name}; the disk may be full", name=name))


def link_into_place(built: Path, path: Path) -> bool:
    """Durably, and never over another file. False if the name is taken."""
    try:
        path.hardlink_to(built)
    except OSError:
        # Either it is taken, or this file system has no links.
        if os.path.lexists(path):
            return False
        built.rename(path)
    # The file is in place whether or not its folder can be opened, which Windows never allows.
    with suppress(PermissionError):
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        except OSError as error:
            if error.errno != errno.EINVAL:  # some network file systems cannot sync a folder
                raise
        finally:
            os.close(folder)
    return True
