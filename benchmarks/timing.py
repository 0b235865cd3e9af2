"""The ways of timing a command, or a call in this process."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import date
from pathlib import Path
from statistics import median
from typing import NamedTuple

RUNS, RUNS_IF_LONG = 5, 3


class Cost(NamedTuple):
    seconds: float
    megabytes: int


# A child inherits its parent's peak memory, so a small parent starts and measures it.
_METER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)
"""


def command(db: object, *arguments: object, release: Path | None = None, workers: int | None = None) -> Cost:
    """One whole process, start-up included. The memory is that of its largest process."""
    line = [sys.executable, "-m", "steelclear", "--db", str(db), *map(str, arguments)]
    environment = os.environ | ({"STEELCLEAR_WORKERS": str(workers)} if workers else {})
    ran = subprocess.run(
        [sys.executable, "-c", _METER, *line], capture_output=True, text=True, cwd=release, env=environment
    )
    if ran.returncode:
        raise RuntimeError(f"{arguments} failed: {ran.stderr}")
    seconds, megabytes = ran.stdout.split()
    return Cost(float(seconds), int(megabytes))


def clear(db: object, files: Path, through: date, release: Path | None = None) -> Cost:
    """Import and settle. Release 1.0.0 needs two commands for that."""
    if release is None:
        return command(db, "import", files, "--settle", through)
    steps = ("import", files), ("settle", "--through", through)
    seconds, megabytes = zip(*(command(db, *step, release=release) for step in steps), strict=True)
    return Cost(sum(seconds), max(megabytes))


def median_seconds(db: Path, *arguments: object) -> float:
    return median(command(db, *arguments).seconds for _ in range(RUNS))


def median_seconds_on_a_copy(db: Path, copy: Path, *arguments: object) -> float:
    """For a command that writes. Each run starts from `db`, and the last leaves its ledger in `copy`."""
    seconds = []
    for _ in range(RUNS):
        copy_durably(db, copy)
        seconds.append(command(copy, *arguments).seconds)
    return median(seconds)


def milliseconds(work: Callable[..., object], *arguments: object, **options: object) -> float:
    times = []
    for _ in range(RUNS):
        started = time.perf_counter()
        work(*arguments, **options)
        times.append(time.perf_counter() - started)
    return median(times) * 1000


def copy_durably(source: Path, target: Path) -> None:
    """Flushed first, or the timed command's commit would pay for writing the copy."""
    shutil.copyfile(source, target)
    with target.open("rb") as file:
        os.fsync(file.fileno())
