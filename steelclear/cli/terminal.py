"""Results go to standard output. Notes, seals and progress go beside them, out of a script's way."""

import codecs
import getpass
import io
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

from steelclear.errors import Refused
from steelclear.messages import say, term, worded
from steelclear.messages.language import language_of, language_of_files
from steelclear.table import Table, Value

if TYPE_CHECKING:
    from steelclear.ledger.writer import Receipt

_DAY = term("day", "progress")


def keep_every_character() -> None:
    """Windows gives redirected output its code page, which may lack Chinese, or a rare name's character."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = codecs.lookup(stream.encoding).name
            if not stream.isatty() and not encoding.startswith("utf"):
                # GB18030 has every character, and writes those of GBK as GBK does.
                encoding = "gb18030" if encoding.startswith("gb") else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def emit(table: Table, args: Namespace) -> None:
    from steelclear.formats.output.saving import write
    from steelclear.formats.output.wording import worded_rows, worded_table

    wording = worded_rows if args.format == "json" else worded_table
    write(wording(table, language_of_result(args)), args.format, args.output)
    warn_of(table.notes)


def language_of_result(args: Namespace) -> str:
    """The locale never changes a file, or a format that a script reads."""
    return language_of(sys.stdout) if on_screen(args) else language_of_files()


def on_screen(args: Namespace) -> bool:
    """Whether a person reads the result, rather than a script or a file."""
    return args.format == "table" and not args.output


def conclude(done: str, result: Table, args: Namespace) -> None:
    """The end of a writing command: a sentence, and the batch and seal that `result` also gives scripts."""
    if not on_screen(args):
        emit(result, args)
    tell(done, args)
    say_seal(cast(int, result[0]["batch"]), str(result[0]["seal"]), args)


def conclude_with(done: str, receipt: "Receipt", args: Namespace, **subject: Value) -> None:
    """For a result that is only the batch and seal, after any columns that say what was written."""
    conclude(done, one_row({**subject, **receipt._asdict()}), args)


def one_row(cells: Mapping[str, Value]) -> Table:
    return Table(list(cells), [list(cells.values())])


def take_output(args: Namespace, if_absent: str) -> Path:
    """For a command whose --output is the file that it makes. Its summary then goes to standard output."""
    output: Path | None = args.output
    if output is None:
        raise Refused(if_absent)
    args.output, args.format = None, "table" if args.format == "xlsx" else args.format
    return output


def ask_secret(prompt: str) -> str:
    try:
        return getpass.getpass(worded(prompt, language_of(sys.stdin)))
    except EOFError:
        raise Refused(say("nothing was typed")) from None


def warn_of(notes: Iterable[str]) -> None:
    for note in notes:
        warn(say("note: {note}", note=note))


def warn(text: str) -> None:
    _print(text, sys.stderr)


def tell(text: str, args: Namespace) -> None:
    """A sentence for a person. It stays off standard output when that carries data."""
    _print(text, sys.stdout if args.format == "table" or args.output else sys.stderr)


def say_seal(batch: int | None, seal: str | None, args: Namespace) -> None:
    tell(say("Batch {batch}, seal {seal}", batch=batch, seal=seal), args)


def _print(text: str, stream: TextIO) -> None:
    from steelclear.formats.output.text import printable

    lines = worded(text, language_of(stream)).split("\n")
    print("\n".join(map(printable, lines)), file=stream)


@contextmanager
def progress_bar(doing: str, unit: str = _DAY) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from tqdm import tqdm

    bar: Any
    language = language_of(sys.stderr)
    with tqdm(desc=worded(doing, language), unit=worded(unit, language), leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance
