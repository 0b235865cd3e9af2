"""The demo's made-up book, as the tables that a clerk would import. One seed gives one book."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from random import Random
from typing import NamedTuple

from steelclear.domain.calendar import Calendar

Row = Sequence[object]

FIRST_DAY, LAST_DAY = date(2025, 7, 1), date(2025, 10, 24)
LOCKED_DAY = date(2025, 7, 22)
MISKEYED_DAY = date(2025, 9, 3)
_SEED = 2510
_MEMBER = "FIRM"
_TRADERS = [f"C{number:03}" for number in range(1, 19)]


class _Contract(NamedTuple):
    first_price: int
    tick: int
    open_interest: int
    last_day: date  # in the book


class _Fill(NamedTuple):
    """Its fields are the columns of a trades table."""

    trading_day: date
    trade_id: int
    account: str
    contract: str
    side: str
    offset: str
    price: int
    lots: int


_CONTRACTS = {
    "rb2510": _Contract(3010, 1, 1_900_000, date(2025, 10, 15)),
    "rb2601": _Contract(3040, 1, 1_200_000, LAST_DAY),
    "ss2510": _Contract(12_640, 5, 96_000, date(2025, 10, 15)),
    "ss2512": _Contract(12_700, 5, 81_000, LAST_DAY),
}
# Account, type, name and deposit.
_CAST = (
    (_MEMBER, "broker", "Futures firm", 60_000_000),
    ("MILL", "company", "Rebar mill", 4_000_000),
    ("BUILDER", "company", "Builder", 4_000_000),
    ("COILS", "company", "Coil trader", 1_500_000),
    ("KITCHENS", "company", "Kitchen maker", 1_500_000),
    ("FUND", "company", "Long fund", 45_000_000),
    ("STOCKIST", "company", "Stockist", 45_000_000),
    ("THIN", "person", "Thinly funded client", 80_000),
)
# Day, buyer, seller, contract, offset and lots.
_PLOT = (
    (date(2025, 7, 2), "BUILDER", "MILL", "rb2510", "open", 60),
    (date(2025, 7, 8), "KITCHENS", "COILS", "ss2510", "open", 12),
    (date(2025, 8, 20), "FUND", "STOCKIST", "rb2510", "open", 4200),
    (date(2025, 8, 26), "THIN", "STOCKIST", "rb2510", "open", 30),
    (date(2025, 8, 27), "FUND", "C001", "rb2510", "open", 600),
    (date(2025, 9, 2), "STOCKIST", "THIN", "rb2510", "close", 30),
    (MISKEYED_DAY, "C001", "FUND", "rb2510", "close", 600),
    (date(2025, 9, 18), "STOCKIST", "FUND", "rb2510", "close", 4200),
)
# Warrant, owner, product, tonnes, premium, and the contract that it is delivered against.
_WARRANTS = (
    ("RB-1", "MILL", "rb", "301.2", 0, "rb2510"),
    ("RB-2", "MILL", "rb", "298.7", -20, "rb2510"),
    ("RB-3", "MILL", "rb", "300.4", 0, None),
    ("SS-1", "COILS", "ss", "58.5", 0, "ss2510"),
)
_WARRANT_COLUMNS = (
    *("trading_day", "action", "warrant", "contract"),
    *("account", "product", "site", "weight", "premium", "produced_from"),
)


class DemoBook:
    def __init__(self, calendar: Calendar) -> None:
        self._random, self._days = Random(_SEED), list(calendar.days(FIRST_DAY, LAST_DAY))
        self._prices = {(day, code): price for code in _CONTRACTS for day, price in self._walk(code)}
        self._trades = [*self._plotted(miskeyed_by=9), *self._everyday_trades()]

    def tables(self) -> dict[str, list[Row]]:
        cast = [*_CAST, *((name, "company", f"Client {name[1:]}", 6_000_000) for name in _TRADERS)]
        return {
            "accounts": [
                ("account", "type", "member", "name"),
                *((account, kind, _MEMBER, f"{name} (made up)") for account, kind, name, _ in cast),
            ],
            "cash": [
                ("trading_day", "account", "amount", "ref"),
                *((FIRST_DAY, account, amount, f"D{n}") for n, (account, _, _, amount) in enumerate(cast, 1)),
            ],
            "prices": [
                ("trading_day", "contract", "settlement", "volume", "open_interest", "locked"),
                *self._quotes(),
            ],
            "trades": [_Fill._fields, *self._trades],
            "warrants": [_WARRANT_COLUMNS, *_warrants()],
        }

    def correction(self) -> list[Row]:
        return [
            _Fill._fields,
            *(row for row in self._plotted(miskeyed_by=0) if row.trading_day == MISKEYED_DAY),
        ]

    def brokers_export(self) -> list[Row]:
        """The last day's fills as another system has them: one of them a tick away."""
        first, *rest = [row for row in self._trades if row.trading_day == LAST_DAY]
        return [_Fill._fields, first._replace(price=first.price + _CONTRACTS[first.contract].tick), *rest]

    def _walk(self, contract: str) -> Iterator[tuple[date, int]]:
        price, tick, _, last = _CONTRACTS[contract]
        for day in (day for day in self._days if day <= last):
            locked = _is_locked(day, contract)
            price = price * 103 // 100 if locked else price + tick * self._random.randint(-19, 19)
            yield day, price

    def _quotes(self) -> Iterator[Row]:
        for (day, code), price in sorted(self._prices.items()):
            volume, open_interest = self._random.randint(20_000, 90_000), _CONTRACTS[code].open_interest
            yield day, code, price, volume, open_interest, "up" if _is_locked(day, code) else ""

    def _plotted(self, miskeyed_by: int) -> Iterator[_Fill]:
        for number, (day, buyer, seller, code, offset, lots) in enumerate(_PLOT, 1):
            price = self._prices[day, code] + (miskeyed_by if day == MISKEYED_DAY else 0)
            yield _Fill(day, number, buyer, code, "buy", offset, price, lots)
            yield _Fill(day, number, seller, code, "sell", offset, price, lots)

    def _everyday_trades(self) -> Iterator[_Fill]:
        """Clients trading the later months with each other, so that the clearing house nets to zero."""
        random, held = self._random, Counter[tuple[str, str, str]]()
        for day in self._days:
            opened = Counter[tuple[str, str, str]]()
            for number in range(101, 101 + random.randint(4, 12)):
                code, lots = random.choice(("rb2601", "rb2601", "ss2512")), random.randint(1, 40)
                price = self._prices[day, code] - _CONTRACTS[code].tick * random.randint(0, 6)
                for account, side, other in zip(
                    random.sample(_TRADERS, 2), ("buy", "sell"), ("sell", "buy"), strict=True
                ):
                    closes = held[account, code, other] >= lots
                    held[account, code, other] -= lots if closes else 0
                    opened[account, code, side] += 0 if closes else lots
                    yield _Fill(day, number, account, code, side, "close" if closes else "open", price, lots)
            held.update(opened)


def _warrants() -> Iterator[Row]:
    for warrant, owner, product, tonnes, premium, contract in _WARRANTS:
        goods = owner, product, "Made-up warehouse", tonnes, premium, "2025-09-10"
        yield "2025-09-25", "issue", warrant, "", *goods
        if contract:
            yield "2025-10-16", "submit", warrant, contract, *goods


def _is_locked(day: date, contract: str) -> bool:
    return day == LOCKED_DAY and contract.startswith("rb")
