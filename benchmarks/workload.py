"""Seeded, made-up books, as the files that a clerk would import."""

import os
import subprocess
import sys
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from random import Random
from typing import NamedTuple

from steelclear.domain.calendar import add_months
from steelclear.domain.contract.life import code_for
from steelclear.ledger.contract_calendar import packaged

DEPOSIT = 100_000_000
FEE_PER_LOT = 3
LOT_TONNES = {"rb": 10, "ss": 5}
_START = {"rb": (3300, 1), "ss": (13_000, 5)}  # price and tick
_CALENDAR = packaged("shfe").calendar
_OTHER = {"buy": "sell", "sell": "buy"}


@dataclass(frozen=True)
class Workload:
    """Fills open lots, or close older lots or the day's own, in three contracts at a time."""

    fills: int
    accounts: int
    days: int
    flat_every: int = 0  # trading days; on that day every older lot is closed
    first_day: date = date(2025, 3, 3)

    @property
    def trading_days(self) -> list[date]:
        return [_CALENDAR.shift(self.first_day, n) for n in range(self.days)]

    @property
    def last_day(self) -> date:
        return self.trading_days[-1]

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True)
        names = [f"A{n:05}" for n in range(self.accounts)]
        tables = {
            "accounts": ["account,type", *(f"{name},company" for name in names)],
            "cash": ["trading_day,account,amount", *(f"{self.first_day},{name},{DEPOSIT}" for name in names)],
            "terms": ["from_day,fee_per_lot", f"{self.first_day},{FEE_PER_LOT}"],
            "prices": ["trading_day,contract,settlement,volume,open_interest"],
            "trades": ["trading_day,trade_id,account,contract,side,offset,price,lots"],
        }
        self._trade(names, tables["prices"], tables["trades"])
        for name, lines in tables.items():
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
        return folder

    def _trade(self, names: list[str], prices: list[str], trades: list[str]) -> None:
        random, level = Random(1), {product: price for product, (price, _) in _START.items()}
        older: dict[tuple[str, str, str], int] = defaultdict(int)  # by the side that opened them
        for nth, day in enumerate(self.trading_days, 1):
            for product, (_, tick) in _START.items():
                level[product] += tick * random.randint(-15, 15)
            codes = _contracts(day)
            kept = () if self.flat_every and nth % self.flat_every == 0 else codes
            ended = sorted(key for key, lots in older.items() if lots and key[1] not in kept)
            prices += [
                f"{day},{code},{level[code[:2]]},1000,1000000"
                for code in {*codes, *(key[1] for key in ended)}
            ]
            rows = [(*key[:2], _OTHER[key[2]], "close", level[key[1][:2]], older.pop(key)) for key in ended]
            today: dict[tuple[str, str, str], int] = defaultdict(int)
            for _ in range(self.fills // self.days - len(rows)):
                name, code, side = random.choice(names), random.choice(codes), random.choice(("buy", "sell"))
                price = level[code[:2]] + _START[code[:2]][1] * random.randint(-20, 20)
                lots, held = random.randint(1, 10), (name, code, _OTHER[side])
                offset, pool = random.choice((("close", older), ("close_today", today)))
                if pool[held] >= lots and random.random() < 0.8:
                    pool[held] -= lots
                else:
                    offset = "open"
                    today[name, code, side] += lots
                rows.append((name, code, side, offset, price, lots))
            trades += [f"{day},{number},{','.join(map(str, row))}" for number, row in enumerate(rows, 1)]
            for key, lots in today.items():
                older[key] += lots


def _contracts(day: date) -> list[str]:
    """They roll each quarter, well before delivery."""
    quarter = date(day.year, (day.month - 1) // 3 * 3 + 1, 1)
    return [
        code_for(product, add_months(quarter, ahead)) for product, ahead in (("rb", 6), ("rb", 9), ("ss", 6))
    ]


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


def clear(
    db: object, files: Path, through: date, release: Path | None = None, workers: int | None = None
) -> Cost:
    if release is None:
        return command(db, "import", files, "--settle", through, workers=workers)
    steps = ("import", files), ("settle", "--through", through)
    seconds, megabytes = zip(*(command(db, *step, release=release) for step in steps), strict=True)
    return Cost(sum(seconds), max(megabytes))
