"""A measured figure beside its target, and the ways of taking one."""

import os
import shutil
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

RUNS = 5


class Figure(NamedTuple):
    what: str
    result: str
    target: str = ""
    met: bool | None = None


def at_most(what: str, value: float, limit: float, unit: str, places: int = 2) -> Figure:
    return Figure(what, f"{value:,.{places}f} {unit}", f"at most {limit:,} {unit}", value <= limit)


def rate(what: str, fills: int, seconds: float, target: int) -> Figure:
    return Figure(
        what,
        f"{seconds:.2f} s, {fills / seconds:,.0f} fills/s",
        f"{target:,} fills/s",
        fills / seconds >= target,
    )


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
