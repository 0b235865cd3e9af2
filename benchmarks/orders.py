"""A practice day's orders, whose cost should grow no faster than their number."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.figures import Figure, at_most
from benchmarks.timing import command
from benchmarks.workload import write_tables
from steelclear import Ledger

_SEEDED, _TRADED, _CONTRACT, _PRICE = "2009-03-02", "2009-03-03", "rb0910", 3600
_MORNING_SECONDS = 9000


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
    names = sorted({each.account for each in requests})
    tables = {
        "accounts": ["account,type", *(f"{name},company" for name in names)],
        "prices": ["trading_day,contract,settlement", f"{_SEEDED},{_CONTRACT},{_PRICE}"],
    }
    files = write_tables(folder / "seed", tables)
    with Ledger(db := folder / "market.db") as ledger:
        ledger.init("sim2009")
        ledger.import_files(files)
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
    Shape, Send = Callable[[int], Iterator[Request]], Callable[[Path, list[Request]], float]
    cases: tuple[tuple[str, Send, Shape, int], ...] = (
        ("imported and settled, ten to a trader", _imported, crowd, 3000),
        ("imported and settled, queued at one price", _imported, deep_book, 3000),
        ("imported and settled, all of one trader", _imported, one_trader, 3000),
        ("one at a time in process, ten to a trader", _one_at_a_time, crowd, 150),
        ("one at a time in process, all of one trader", _one_at_a_time, one_trader, 150),
    )
    for nth, (how, send, shape, few) in enumerate(cases):
        short, long = (send(folder / f"{nth}-{count}", list(shape(count))) for count in (few, 10 * few))
        what = f"Ten times the orders in a practice day, {how}"
        yield at_most(
            f"{what}: {10 * few:,} ({long:.2f} s) over {few:,} ({short:.2f} s)", long / short, 12, "times", 1
        )
