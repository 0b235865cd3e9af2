"""Finds the files to read."""

import glob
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
    """The files named, those within the folders named, and those that a pattern matches, each once."""
    files: dict[Path, Path] = {}
    notes, problems = list[str](), list[Problem]()
    for path in map(Path, paths):
        try:
            matches = [] if path.exists() else _matching(path)
            found = _among(matches or [path], ledger) if matches or path.is_dir() else Found([path], [])
            if not path.exists() and not matches:
                problems.append(Problem(str(path), 0, say("there is no such file or folder")))
            elif matches and not found.files:
                problems.append(Problem(str(path), 0, say("it matches no file that could be input")))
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


def _matching(pattern: Path) -> list[Path]:
    """Windows' shells leave * and ? to the program. Brackets there are part of a name."""
    matches = map(Path, glob.glob(str(pattern).replace("[", "[[]")))  # noqa: PTH207, as it may be absolute
    return sorted(match for match in matches if not LITTER.match(match.name))


def _among(paths: Iterable[Path], ledger: Path | None) -> Found:
    found = Found([], [])
    for path in paths:
        for file in _within(path, frozenset()) if path.is_dir() else [path]:
            if kind := own_kind(file, ledger):
                found.notes.append(
                    say("{path}: it is {kind}, and was passed over", path=str(file), kind=kind)
                )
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
