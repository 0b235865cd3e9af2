"""Sends a result to its file, or to standard output."""

import codecs
import os
import sys
from pathlib import Path

from steelclear.errors import Refused
from steelclear.formats.output.rendering import Format, render
from steelclear.messages import say
from steelclear.messages.libraries import system_cause
from steelclear.table import Table


def write(table: Table, format: Format, output: Path | None) -> None:
    deliver(render(table, format), format, output)


def deliver(content: bytes, format: str, output: Path | None) -> None:
    if output is None and format == "xlsx":
        raise Refused(say("a workbook cannot go to standard output: give --output FILE"))
    if output is None:
        _print(content, format)
    else:
        write_atomically(output, as_saved(content, format))


def as_saved(content: bytes, format: str) -> bytes:
    """Without a byte-order mark, a spreadsheet reads a CSV file's Chinese in the local code page."""
    return codecs.BOM_UTF8 + content if format == "csv" and not content.isascii() else content


def _print(content: bytes, format: str) -> None:
    """People get their terminal's encoding, and scripts get UTF-8."""
    if format in ("table", "text") or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(content.decode())
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
    sys.stdout.flush()


def write_atomically(path: Path, content: bytes) -> None:
    """Readers see the old file or the whole new one."""
    try:
        if path.exists() and not path.is_file():
            # A device or a pipe must be written to, not replaced.
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = target.with_name(f".{os.urandom(8).hex()}.part")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Refused(say("cannot write {path}: {cause}", path=path, cause=system_cause(error))) from error
