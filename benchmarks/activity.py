"""Cost against activity: a broker's accounts, most of them dormant."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from benchmarks import release
from benchmarks.figures import Figure, at_most
from benchmarks.timing import RUNS_IF_LONG, clear, copy_durably
from benchmarks.workload import DEPOSIT, Workload, write_tables


class DayCost(NamedTuple):
    seconds: float
    megabytes: int
    disk_megabytes: float


def _a_later_day(folder: Path, active: Workload, accounts: int, old: Path | None = None) -> DayCost:
    """Every account is opened and funded on the first day. Some trade on the second, which is timed."""
    first, second = replace(active, days=2).trading_days
    files, db, copy = (
        replace(active, first_day=second).write(folder / "day"),
        folder / "a.db",
        folder / "b.db",
    )
    names = [f"A{n:05}" for n in range(accounts)]
    tables = {
        "accounts": ["account,type,member", *(f"{name},company,FIRM" for name in names)],
        "cash": ["trading_day,account,amount", *(f"{first},{name},{DEPOSIT}" for name in names)],
    }
    opening = write_tables(folder / "opening", tables)
    for name in tables:
        (files / f"{name}.csv").unlink()
    (files / "terms.csv").rename(opening / "terms.csv")
    clear(db, opening, first, old)
    costs = []
    for _ in range(1 if old else RUNS_IF_LONG):
        copy_durably(db, copy)
        costs.append(clear(copy, files, second, old))
    grown = (copy.stat().st_size - db.stat().st_size) / 1e6
    return DayCost(median(each.seconds for each in costs), costs[0].megabytes, grown)


def broker(folder: Path) -> Iterator[Figure]:
    active = Workload(50_000, 10_000, 1)
    then = _a_later_day(folder / "then", active, 200_000, release.check_out(folder / "release"))
    now = _a_later_day(folder / "now", active, 200_000)
    what = "A broker's day: 200,000 accounts, of which 10,000 trade 50,000 fills"
    yield at_most(
        f"{what} ({now.seconds:.2f} s), over 1.0.0 ({then.seconds:.1f} s)",
        now.seconds / then.seconds,
        0.2,
        "times",
    )
    yield at_most(f"Its memory (1.0.0: {then.megabytes:,} MB)", now.megabytes, 400, "MB", 0)
    yield at_most(f"Its disk (1.0.0: {then.disk_megabytes:.0f} MB)", now.disk_megabytes, 12, "MB", 1)


def dormant(folder: Path) -> Iterator[Figure]:
    active = Workload(15_000, 3_000, 1)
    few, many = (_a_later_day(folder / str(accounts), active, accounts) for accounts in (3_000, 60_000))
    what = (
        f"60,000 accounts ({many.seconds:.2f} s) over 3,000 ({few.seconds:.2f} s), with the same 15,000 fills"
    )
    yield at_most(what, many.seconds / few.seconds, 1.5, "times")
    yield at_most("The same, in disk", many.disk_megabytes / few.disk_megabytes, 1.2, "times")
