"""Many accounts' papers as files: their names, and a zip or a folder of them."""

import hashlib
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from steelclear.errors import Refused
from steelclear.formats.output.saving import as_saved
from steelclear.messages import plural, say
from steelclear.messages.libraries import system_cause
from steelclear.statements.rendering import Paper, render

_UNSAFE = re.compile(r"[^\w-]|^-")
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST_NAME = 40


class PaperFile(NamedTuple):
    name: str
    account: str
    content: bytes


def suffix_of(format: str) -> str:
    return "txt" if format == "text" else format


def file_name(account: str, taken: set[str]) -> str:
    """An account's own name where that is a safe one on any file system, else a likeness and a hash."""
    name = _UNSAFE.sub("_", account)[:_LONGEST_NAME]
    if name != account or _DEVICES.fullmatch(name) or name.casefold() in taken:
        name += "~" + hashlib.sha256(account.encode()).hexdigest()[:16]
    taken.add(name.casefold())
    return name


def as_files(papers: Iterable[Paper], formats: Sequence[str]) -> Iterator[PaperFile]:
    taken: set[str] = set()
    for paper in papers:
        name = file_name(paper.account, taken)
        for format in dict.fromkeys(formats):
            content = as_saved(render(paper, format), format)
            yield PaperFile(f"{name}.{suffix_of(format)}", paper.account, content)


def zipped(files: Iterable[PaperFile]) -> bytes:
    content = io.BytesIO()
    with ZipFile(content, "w", ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(file.name, file.content)
    return content.getvalue()


def fill_folder(folder: Path, files: Sequence[PaperFile]) -> list[str]:
    """Gives a note if the folder holds other files, which could be sent out by mistake."""
    try:
        folder.mkdir(exist_ok=True)
        others = {each.name for each in folder.iterdir()} - {file.name for file in files}
        for file in files:
            (folder / file.name).write_bytes(file.content)
    except OSError as error:
        raise Refused(
            say("cannot use {path}: {cause}", path=error.filename or folder, cause=system_cause(error))
        ) from None
    note = plural(
        "{folder} also holds {count:,} file from before, which was left as it is",
        "{folder} also holds {count:,} files from before, which were left as they are",
        len(others),
        folder=folder,
    )
    return [note] if others else []
