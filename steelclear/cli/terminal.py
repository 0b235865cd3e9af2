"""Results go to standard output. Notes, seals and progress go beside them, out of a script's way."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from steelclear.table import Table


def emit(table: Table, args: Namespace) -> None:
    from steelclear.formats.output import write

    write(table, args.format, args.output)
    for note in table.notes:
        warn(f"note: {note}")


def warn(text: str) -> None:
    print(_printable(text), file=sys.stderr)


def say(text: str, args: Namespace) -> None:
    """A sentence for a person. It stays off standard output when that carries data."""
    print(_printable(text), file=sys.stdout if args.format == "table" or args.output else sys.stderr)


def say_seal(batch: int | None, seal: str | None, args: Namespace) -> None:
    say(f"Batch {batch}, seal {seal}", args)


def _printable(text: str) -> str:
    from steelclear.formats.output import printable

    return "\n".join(map(printable, text.split("\n")))


@contextmanager
def progress_bar(doing: str, unit: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    bar: Any
    with tqdm(desc=doing, unit=unit, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance
