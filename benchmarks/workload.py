"""Seeded, made-up books, as the files that a clerk would import."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from random import Random

from steelclear.domain.calendar import add_months
from steelclear.domain.contract.life import code_for
from steelclear.ledger.contract_calendar import packaged

DEPOSIT = 100_000_000
FEE_PER_LOT = 3
LOT_TONNES = {"rb": 10, "ss": 5}
_FIRST_PRICES, _TICKS = {"rb": 3300, "ss": 13_000}, {"rb": 1, "ss": 5}
_CALENDAR = packaged("shfe").calendar
_OTHER = {"buy": "sell", "sell": "buy"}


def write_tables(folder: Path, tables: dict[str, list[str]]) -> Path:
    """A CSV file for each table that has a row under its heading."""
    folder.mkdir(parents=True)
    for name, lines in tables.items():
        if len(lines) > 1:
            (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return folder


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
        names = [f"A{n:05}" for n in range(self.accounts)]
        tables = {
            "accounts": ["account,type", *(f"{name},company" for name in names)],
            "cash": ["trading_day,account,amount", *(f"{self.first_day},{name},{DEPOSIT}" for name in names)],
            "terms": ["from_day,fee_per_lot", f"{self.first_day},{FEE_PER_LOT}"],
            "prices": ["trading_day,contract,settlement,volume,open_interest"],
            "trades": ["trading_day,trade_id,account,contract,side,offset,price,lots"],
        }
        self._trade(names, tables["prices"], tables["trades"])
        return write_tables(folder, tables)

    def _trade(self, names: list[str], prices: list[str], trades: list[str]) -> None:
        random, level = Random(1), dict(_FIRST_PRICES)
        older: dict[tuple[str, str, str], int] = defaultdict(int)  # by the side that opened them
        for nth, day in enumerate(self.trading_days, 1):
            for product, tick in _TICKS.items():
                level[product] += tick * random.randint(-15, 15)
            codes = _contracts(day)
            kept = () if self.flat_every and nth % self.flat_every == 0 else codes
            ended = sorted(
                (name, code, side) for (name, code, side), lots in older.items() if lots and code not in kept
            )
            prices += [
                f"{day},{code},{level[code[:2]]},1000,1000000"
                for code in sorted({*codes, *(code for _, code, _ in ended)})
            ]
            rows = [
                (name, code, _OTHER[side], "close", level[code[:2]], older.pop((name, code, side)))
                for name, code, side in ended
            ]
            today: dict[tuple[str, str, str], int] = defaultdict(int)
            for _ in range(self.fills // self.days - len(rows)):
                name, code, side = random.choice(names), random.choice(codes), random.choice(("buy", "sell"))
                price = level[code[:2]] + _TICKS[code[:2]] * random.randint(-20, 20)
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
