"""The same book through tqsdk's in-memory SimTrade. It runs offline: no TqApi is ever made."""

import csv
import time
from collections import defaultdict
from pathlib import Path

from tqsdk.tradeable.sim.trade_future import SimTrade

from benchmarks.workload import DEPOSIT, FEE_PER_LOT, LOT_TONNES

_OFFSETS = {"open": "OPEN", "close": "CLOSE", "close_today": "CLOSETODAY"}


def clear_in_tqsdk(files: Path) -> tuple[float, dict[str, str]]:
    """Seconds, and each account's last equity. Loading the library and the files is not timed."""
    names = [row["account"] for row in _rows(files / "accounts.csv")]
    quotes, orders = defaultdict(list), defaultdict(list)
    for row in _rows(files / "prices.csv"):
        quotes[row["trading_day"]].append(_quote(row))
    for row in _rows(files / "trades.csv"):
        orders[row["trading_day"]].append((row["account"], f"SHFE.{row['contract']}", _order(row)))

    started = time.perf_counter()
    accounts = {name: SimTrade(name, name, DEPOSIT, lambda: 0, lambda _: True) for name in names}
    for day, of_day in quotes.items():
        _mark(accounts, of_day)
        for name, symbol, order in orders[day]:
            accounts[name].insert_order(symbol, order)
        _mark(accounts, of_day)
        closes = {name: account.settle()[2]["account"]["balance"] for name, account in accounts.items()}
    return time.perf_counter() - started, {name: f"{balance:.2f}" for name, balance in closes.items()}


def _mark(accounts, quotes):
    for account in accounts.values():
        for symbol, quote in quotes:
            account.update_quotes(symbol, {"quotes": {symbol: quote}})


def _rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def _quote(row):
    price, tonnes = float(row["settlement"]), LOT_TONNES[row["contract"][:2]]
    return f"SHFE.{row['contract']}", {
        "datetime": f"{row['trading_day']} 14:00:00.000000",
        "ins_class": "FUTURE",
        "last_price": price,
        # Crossed wide, so that each limit order fills at once at its own price.
        "ask_price1": 1.0,
        "bid_price1": 1e6,
        "price_tick": 1.0,
        "volume_multiple": tonnes,
        "commission": FEE_PER_LOT,
        "margin": price * tonnes * 0.05,
    }


def _order(row):
    return {
        "aid": "insert_order",
        "user_id": row["account"],
        "order_id": f"{row['trading_day']}/{row['trade_id']}",
        "exchange_id": "SHFE",
        "instrument_id": row["contract"],
        "direction": row["side"].upper(),
        "offset": _OFFSETS[row["offset"]],
        "volume": int(row["lots"]),
        "price_type": "LIMIT",
        "limit_price": float(row["price"]),
        "time_condition": "GFD",
        "volume_condition": "ANY",
    }
