"""Taking turns at a folder, and sharing it with its group."""

import shutil
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

OWN_FOLDER = ".steelclear"


@contextmanager
def turn_at(folder: Path) -> Iterator[None]:
    """The lock ends with its process, so a crash leaves none behind. Without locks, nobody waits."""
    with ExitStack() as held:
        with suppress(OSError):
            make_folder(folder / OWN_FOLDER)
            # Whoever can reach the folder may take a turn, whoever made the file.
            held.enter_context(FileLock(folder / OWN_FOLDER / "lock", mode=0o666, fallback_to_soft=False))
        yield


def make_folder(folder: Path) -> None:
    """Within a setgid folder it gets that folder's mode, or a clerk's umask would lock the service out."""
    if folder.is_dir():
        return
    if not folder.parent.exists():
        make_folder(folder.parent)
    folder.mkdir(exist_ok=True)
    with suppress(OSError):
        if folder.parent.stat().st_mode & stat.S_ISGID:
            shutil.copymode(folder.parent, folder)
