"""Recording as many files as can be true together, and finding which of the rest are early or refused."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from steelclear.errors import BadInput, Problem, Refused, Unavailable
from steelclear.messages import joined, say

log = logging.getLogger(__package__)

Record = Callable[[Sequence[Path]], None]  # records files as one batch, or raises


@dataclass
class Verdicts:
    early: dict[Path, BadInput] = field(default_factory=dict)
    refused: dict[Path, BadInput] = field(default_factory=dict)


def record_what_can_be(files: Sequence[Path], record: Record) -> Verdicts:
    """Files are tried together, as some make sense only so. None is refused until it has failed alone."""
    verdicts, left = Verdicts(), list(files)
    while left:
        before = len(left)
        failures = _try_together(left, record)
        left, verdicts.early = list(failures), {}
        for file in list(left):
            failure = failures[file] if before == 1 else _attempt([file], record)
            if failure and all(problem.may_be_early for problem in failure.problems):
                verdicts.early[file] = failure
                continue
            left.remove(file)
            if failure:
                verdicts.refused[file] = failure
        if len(left) == before:
            break
    return verdicts


def with_zips(path: Path) -> set[Path]:
    """A member of a zip is named as if the zip were a folder, but it is the zip that lies in the inbox."""
    return {path, *path.parents}


def _try_together(files: Sequence[Path], record: Record) -> dict[Path, BadInput]:
    """Leave out the files that a refusal names until the rest go in. Gives those left out, in order."""
    group, failures = list(files), dict[Path, BadInput]()
    while group and (failure := _attempt(group, record)):
        # A file that looks early may only be missing what a faulty one holds.
        certain = [problem for problem in failure.problems if not problem.may_be_early]
        named = {each for problem in certain or failure.problems for each in with_zips(Path(problem.file))}
        failures |= dict.fromkeys([file for file in group if file in named] or group, failure)
        group = [file for file in group if file not in failures]
    return {file: failures[file] for file in files if file in failures}


def _attempt(files: Sequence[Path], record: Record) -> BadInput | None:
    try:
        record(files)
    except BadInput as refusal:
        return refusal
    except (Unavailable, OSError, MemoryError):
        raise  # no fault of the files
    except Refused as refusal:
        return BadInput([Problem("", 0, str(refusal))])
    except Exception as error:
        # One file that trips a fault of ours must not stop every day that follows.
        log.exception(say("failed on {files}", files=joined(", ", (file.name for file in files))))
        cause = say("steelclear failed on it, and its log has the details: {error}", error=repr(error))
        return BadInput([Problem("", 0, cause)])
    return None
