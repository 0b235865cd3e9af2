"""A new file that appears whole, and never in the place of another."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.messages.libraries import system_cause
from steelclear.store.creation import link_into_place
from steelclear.store.sqlite import SIDE_FILES


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """Yields a name beside the path. What is written there takes the path if the block succeeds."""
    taken = Refused(say("{path} already exists, and is never overwritten; give another name", path=str(path)))
    draft = path.with_name(f".{os.urandom(8).hex()}.part") if path.name else path
    try:
        if os.path.lexists(path):
            raise taken
        draft.touch(exist_ok=False)
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            if not link_into_place(draft, path):
                raise taken
        finally:
            for suffix in ("", *SIDE_FILES):
                Path(f"{draft}{suffix}").unlink(missing_ok=True)
    except OSError as error:
        raise Refused(
            say("cannot write {path}: {cause}", path=str(path), cause=system_cause(error))
        ) from error
