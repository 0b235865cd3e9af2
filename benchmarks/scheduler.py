"""The scheduler's rounds, whose cost should not grow with the days behind them."""

import shutil
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from statistics import median

from benchmarks.figures import Figure, at_most
from benchmarks.timing import RUNS_IF_LONG, command
from benchmarks.workload import Workload
from steelclear.domain.calendar import SHANGHAI
from steelclear.ledger.contract_calendar import packaged


class Office:
    """A ledger with its inbox and outbox. Its last few days lack only their prices."""

    def __init__(self, folder: Path, settled: int, accounts: int = 10) -> None:
        # It ends near today, or every round would go over the calendar's events since.
        calendar, count = packaged("shfe").calendar, settled + RUNS_IF_LONG
        last = calendar.on_or_before(
            min(datetime.now(SHANGHAI).date() - timedelta(days=2), calendar.confirmed_through)
        )
        workload = Workload(
            accounts * count, accounts, count, flat_every=5, first_day=calendar.shift(last, 1 - count)
        )
        files, days = workload.write(folder / "files"), workload.trading_days
        self._db, self._inbox, self._outbox = folder / "ledger.db", folder / "inbox", folder / "outbox"
        self._day, self._to_come, self._config = days[settled - 1], days[settled:], folder / "settings.toml"
        self._heading, *self._prices = (files / "prices.csv").read_text().splitlines()
        self._write_prices(files, days[:settled])
        command(self._db, "import", files, "--settle", self._day)
        command(self._db, "reconcile", files / "trades.csv", "--record")
        for day in days[:settled]:
            (self._outbox / str(day)).mkdir(parents=True)
            (done := self._inbox / "done" / str(day)).mkdir(parents=True)
            for name in ("cash", "prices", "trades"):
                (done / f"{name}.csv").touch()
        self._config.write_text("[scheduler]\nstill_seconds = 0\noutbox_days = 1\n")
        self.idle_round()

    def _write_prices(self, folder: Path, days: list[date]) -> None:
        wanted = set(map(str, days))
        rows = (row for row in self._prices if row.partition(",")[0] in wanted)
        (folder / "prices.csv").write_text("\n".join((self._heading, *rows)) + "\n")

    def idle_round(self) -> float:
        return command(self._db, "run", "--once", "--inbox", self._inbox, "--config", self._config).seconds

    def status(self) -> float:
        return command(self._db, "status", "--inbox", self._inbox).seconds

    def new_day(self) -> float:
        self._day = self._to_come.pop(0)
        self._write_prices(self._inbox, [self._day])
        return self._round_that_writes()

    def papers(self) -> float:
        shutil.rmtree(self._outbox / str(self._day))
        return self._round_that_writes()

    def _round_that_writes(self) -> float:
        seconds = self.idle_round()
        if not (self._outbox / str(self._day) / "manifest.csv").exists():
            raise RuntimeError(f"the round wrote no papers for {self._day}")
        return seconds


def rounds(folder: Path) -> Iterator[Figure]:
    offices = Office(folder / "short", 5), Office(folder / "long", 1000)
    for what, work in (
        ("`run --once` with nothing to do", Office.idle_round),
        ("`status`", Office.status),
        ("`run --once` that writes one day's papers again", Office.papers),
        ("`run --once` that settles a day and writes its papers", Office.new_day),
    ):
        short, long = (median(work(office) for _ in range(RUNS_IF_LONG)) for office in offices)
        what += f", after 1,000 reconciled days ({long:.2f} s) over after 5 ({short:.2f} s)"
        yield at_most(what, long / short, 1.2, "times")


def outbox(folder: Path) -> Iterator[Figure]:
    few, many = (Office(folder / str(accounts), 2, accounts).papers() for accounts in (500, 5000))
    what = f"One day's papers for 5,000 accounts ({many:.2f} s) over 500 ({few:.2f} s)"
    yield at_most(what, many / few, 12, "times", 1)
