"""Finds the files to read."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from steelclear.errors import BadInput, Problem
from steelclear.formats.own_files import not_input, own_kind
from steelclear.formats.tables.archives import LITTER
from steelclear.messages import say


class Found(NamedTuple):
    files: list[Path]
    notes: list[str]  # what was passed over


def expand(paths: Iterable[str | os.PathLike[str]], ledger: Path | None) -> Found:
    """The files named, and those within the folders named, each once."""
    files: dict[Path, Path] = {}
    notes, problems = list[str](), list[Problem]()
    for path in map(Path, paths):
        try:
            found = _in_folder(path, ledger) if path.is_dir() else Found([path], [])
            if not path.exists():
                problems.append(Problem(str(path), 0, say("there is no such file or folder")))
            elif found.notes and not found.files:
                problems.append(Problem(str(path), 0, say("the folder holds only steelclear's own files")))
            elif not found.files:
                problems.append(Problem(str(path), 0, say("the folder holds no files")))
            elif kind := own_kind(path, ledger):
                problems.append(Problem(str(path), 0, not_input(kind)))
            notes += found.notes
            for file in found.files:
                files.setdefault(file.resolve(), file)
        except (OSError, RuntimeError, ValueError) as error:
            problems.append(Problem(str(path), 0, say("it cannot be read: {cause}", cause=error)))
    if problems:
        raise BadInput(problems)
    return Found(list(files.values()), list(dict.fromkeys(notes)))


def _in_folder(folder: Path, ledger: Path | None) -> Found:
    found = Found([], [])
    for file in _within(folder, frozenset()):
        if kind := own_kind(file, ledger):
            found.notes.append(say("{path}: it is {kind}, and was passed over", path=str(file), kind=kind))
        else:
            found.files.append(file)
    return found


def _within(folder: Path, above: frozenset[Path]) -> list[Path]:
    real = folder.resolve()
    if real in above:  # a link back to a folder that contains it
        return []
    entries = sorted(entry for entry in folder.iterdir() if not LITTER.match(entry.name))
    return [
        file for entry in entries for file in (_within(entry, above | {real}) if entry.is_dir() else [entry])
    ]
