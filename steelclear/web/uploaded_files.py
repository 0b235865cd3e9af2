"""Uploaded files, kept in a temporary folder under their own names."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from starlette.datastructures import FormData, UploadFile

from steelclear.errors import Refused
from steelclear.messages import say

_LONGEST_NAME = 60  # characters of three or four bytes must fit a file name
_NOT_IN_A_NAME = re.compile(r'[<>:"|?*]')


def save_files(form: FormData, folder: Path) -> list[Path]:
    uploads = [each for each in form.getlist("files") if isinstance(each, UploadFile) and each.filename]
    if not uploads:
        raise Refused(say("choose at least one file"))
    return [save_file(each.file, folder, each.filename or "", number) for number, each in enumerate(uploads)]


def save_file(content: BinaryIO, folder: Path, name: str, number: int = 0) -> Path:
    """In a numbered folder of its own, so that it keeps its name whatever the others are called."""
    path = folder / str(number) / _safe_name(name)
    path.parent.mkdir()
    with path.open("wb") as file:
        shutil.copyfileobj(content, file)
    return path


def without_folders(text: str, files: Sequence[Path]) -> str:
    """A message names an uploaded file as its sender knows it."""
    return re.sub(re.escape(str(files[0].parent.parent)) + r"[\\/]\d+[\\/]", "", text) if files else text


def _safe_name(given: str) -> str:
    last = re.split(r"[\\/]", given)[-1]
    name = _NOT_IN_A_NAME.sub("_", "".join(each if each.isprintable() else "_" for each in last)).strip(" .")
    return (name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 11]}~{name[-10:]}") or "file"
