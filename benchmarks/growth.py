"""Work that should not grow faster than its cause: a practice day's orders, and the scheduler's rounds."""

import shutil
import time
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

from benchmarks.figures import Figure, at_most
from benchmarks.workload import Workload, command
from steelclear import Ledger
from steelclear.domain.calendar import SHANGHAI
from steelclear.ledger.contract_calendar import packaged

_SEEDED, _TRADED, _CONTRACT, _PRICE = "2009-03-02", "2009-03-03", "rb0910", 3600
_MORNING_SECONDS = 9000
_RUNS = 3


class Request(NamedTuple):
    """An order for one lot, or with no side a request to cancel it."""

    account: str
    order_id: int
    side: str = ""
    offset: str = "open"
    price: int = _PRICE


def crowd(count: int) -> Iterator[Request]:
    """Ten orders to a trader, around one price. One request in five is to cancel."""
    random, placed = Random(1), list[Request]()
    for number in range(count):
        if number % 5 == 4:
            yield random.choice(placed)._replace(side="")
        else:
            account, side = f"T{random.randrange(count // 10)}", random.choice(("buy", "sell"))
            placed.append(Request(account, number, side, price=_PRICE + random.randint(-5, 5)))
            yield placed[-1]


def deep_book(count: int) -> Iterator[Request]:
    """Bids queue at one price. Half are cancelled, and asks then take the rest."""
    bids = [Request(f"T{number % 100}", number, "buy") for number in range(count // 2)]
    yield from bids
    yield from (each._replace(side="") for each in bids[::2])
    yield from (Request(f"T{number % 100}", number, "sell") for number in range(len(bids), count * 3 // 4))


def one_trader(count: int) -> Iterator[Request]:
    """One account trades with itself, and closes what it opened."""
    turns = ("buy", "open"), ("sell", "open"), ("sell", "close_today"), ("buy", "close_today")
    return (Request("T0", number, *turns[number % 4], _PRICE + number // 2 % 7) for number in range(count))


def _timed(requests: list[Request]) -> Iterator[tuple[str, Request]]:
    for number, request in enumerate(requests):
        second = number * _MORNING_SECONDS // len(requests)
        yield f"{9 + second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}", request


def _open_market(folder: Path, requests: list[Request]) -> Path:
    folder.mkdir()
    accounts, seed = folder / "accounts.csv", folder / "seed.csv"
    names = sorted({each.account for each in requests})
    accounts.write_text("account,type\n" + "".join(f"{name},company\n" for name in names))
    seed.write_text(f"trading_day,contract,settlement\n{_SEEDED},{_CONTRACT},{_PRICE}\n")
    with Ledger(db := folder / "market.db") as ledger:
        ledger.init("sim2009")
        ledger.import_files(accounts, seed)
        ledger.settle(_SEEDED)
    return db


def _write_orders(file: Path, requests: list[Request]) -> Path:
    lines = ["trading_day,time,order_id,account,contract,side,offset,price,lots,action"]
    for at, (account, order_id, side, offset, price) in _timed(requests):
        terms = f"{_CONTRACT},{side},{offset},{price},1," if side else ",,,,,cancel"
        lines.append(f"{_TRADED},{at},{order_id},{account},{terms}")
    file.write_text("\n".join(dict.fromkeys(lines)) + "\n")
    return file


def _imported(folder: Path, requests: list[Request]) -> float:
    db, file = _open_market(folder, requests), _write_orders(folder / "orders.csv", requests)
    return command(db, "import", file, "--settle", _TRADED).seconds


def _one_at_a_time(folder: Path, requests: list[Request]) -> float:
    with Ledger(_open_market(folder, requests)) as ledger:
        started = time.perf_counter()
        for at, (account, order_id, side, offset, price) in _timed(requests):
            if side:
                ledger.order(account, _CONTRACT, side, offset, price, 1, time=at, order_id=str(order_id))
            else:
                ledger.cancel_order(account, str(order_id), time=at)
        return time.perf_counter() - started


def orders(folder: Path) -> Iterator[Figure]:
    Shape, Road = Callable[[int], Iterator[Request]], Callable[[Path, list[Request]], float]
    cases: tuple[tuple[str, Road, Shape, int], ...] = (
        ("imported and settled, ten to a trader", _imported, crowd, 3000),
        ("imported and settled, queued at one price", _imported, deep_book, 3000),
        ("imported and settled, all of one trader", _imported, one_trader, 3000),
        ("one at a time in process, ten to a trader", _one_at_a_time, crowd, 150),
        ("one at a time in process, all of one trader", _one_at_a_time, one_trader, 150),
    )
    for nth, (how, road, shape, few) in enumerate(cases):
        short, long = (road(folder / f"{nth}-{count}", list(shape(count))) for count in (few, 10 * few))
        what = f"Ten times the orders in a practice day, {how}"
        yield at_most(
            f"{what}: {10 * few:,} ({long:.2f} s) over {few:,} ({short:.2f} s)", long / short, 12, "times", 1
        )


class Office:
    """A ledger with its inbox and outbox. Its last few days lack only their prices."""

    def __init__(self, folder: Path, settled: int, accounts: int = 10) -> None:
        # It ends near today, or every round would go over the calendar's events since.
        calendar, count = packaged("shfe").calendar, settled + _RUNS
        last = calendar.on_or_before(
            min(datetime.now(SHANGHAI).date() - timedelta(days=2), calendar.confirmed_through)
        )
        workload = Workload(accounts * count, accounts, count, 5, calendar.shift(last, 1 - count))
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
        short, long = (median(work(office) for _ in range(_RUNS)) for office in offices)
        what += f", after 1,000 reconciled days ({long:.2f} s) over after 5 ({short:.2f} s)"
        yield at_most(what, long / short, 1.2, "times")


def outbox(folder: Path) -> Iterator[Figure]:
    few, many = (Office(folder / str(accounts), 2, accounts).papers() for accounts in (500, 5000))
    what = f"One day's papers for 5,000 accounts ({many:.2f} s) over 500 ({few:.2f} s)"
    yield at_most(what, many / few, 12, "times", 1)
