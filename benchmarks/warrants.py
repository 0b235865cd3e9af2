"""Made-up warrants: delivered in each shape that a delivery can take, and then left behind."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from benchmarks.figures import Figure, at_most
from benchmarks.timing import command, median_seconds_on_a_copy
from benchmarks.workload import write_tables
from steelclear.ledger.contract_calendar import packaged

FEW, MANY = 1500, 15_000
_LOTS = 30  # to a warrant
_SITES = 20
_START, _EXCHANGE, _LAST_TRADING = "2025-10-10", "2025-10-13", "2025-10-15"
_SUBMISSION, _DELIVERY, _PICKUP = "2025-10-16", "2025-10-17", "2025-10-20"
_EVE, _LATER = "2025-10-27", "2025-10-28"
_COLUMNS = ("account", "product", "kind", "site", "stack", "contract", "price", "pickup_day")


@dataclass(frozen=True)
class Delivery:
    """`how` is by the `ledger`'s allocation or the `exchange`'s, for `physicals`, or from a `factory`."""

    warrants: int
    how: str = "ledger"
    each: int = 0  # warrants to a seller and to a buyer; 0 is one of each for all
    collected: bool = False

    def write(self, folder: Path) -> Path:
        each = self.each or self.warrants or 1
        pairs = [(f"S{n:05}", f"B{n:05}") for n in range(self.warrants // each)]
        names = ["trader", *(name for pair in pairs for name in pair)]
        days = [
            str(day) for day in packaged("shfe").calendar.days(*map(date.fromisoformat, (_START, _LATER)))
        ]
        tables = {
            "accounts": ["account,type", *(f"{name},company" for name in names)],
            "cash": [
                "trading_day,account,amount",
                *(f"{_START},{name},{each * 2_000_000}" for name in names),
            ],
            "prices": [
                "trading_day,contract,settlement",
                *(f"{day},rb2510,3000" for day in days if day <= _LAST_TRADING),
                *(f"{day},{code},3100" for day in days for code in ("rb2511", "rb2601")),
            ],
            "notices": ["from_day,product,delivery_fee_per_tonne", f"{_START},rb,1"],
            "factories": [
                "from_day,product,factory,capacity,guarantee,daily",
                f"{_START},rb,Mill,9000000,1000000,9000000",
            ],
            "lots": [
                "trading_day,account,contract,side,lots,open_price",
                *(f"{_START},{seller},rb2510,short,{each * _LOTS},3000" for seller, _ in pairs),
                *(f"{_START},{buyer},rb2510,long,{each * _LOTS},3000" for _, buyer in pairs),
            ],
            "warrants": [
                ",".join(("trading_day", "action", "warrant", *_COLUMNS)),
                *(
                    ",".join((day, action, f"W{n:05}", *(cells.get(name, "") for name in _COLUMNS)))
                    for n in range(self.warrants)
                    for day, action, cells in self._life(n, *pairs[n // each])
                ),
            ],
            "deliveries": [
                "trading_day,action,account,contract,site",
                *(
                    f"{_SUBMISSION},wish,{buyer},rb2510,Site {n % _SITES}"
                    for n, (_, buyer) in enumerate(pairs if self.how == "ledger" else ())
                ),
                *(f"{_PICKUP},invoice,{seller},rb2510," for seller, _ in pairs if self.how != "physicals"),
            ],
        }
        return write_tables(folder, tables)

    def _life(self, n: int, seller: str, buyer: str) -> Iterator[tuple[str, str, dict[str, str]]]:
        place = {"site": f"Site {n % _SITES}", "stack": f"K{n}"}
        goods = {"kind": "factory", "site": "Mill"} if self.how == "factory" else place
        yield _START, "issue", {"account": seller, "product": "rb", **goods}
        if self.how == "physicals":
            yield _EXCHANGE, "exchange", {"account": buyer, "contract": "rb2510", "price": "2990"}
            yield _LAST_TRADING, "lodge", {}
            return
        yield _SUBMISSION, "submit", {"contract": "rb2510"}
        if self.how == "exchange":
            yield _DELIVERY, "allocate", {"account": buyer, "contract": "rb2510"}
        if self.how == "factory":
            yield _DELIVERY, "apply", {"pickup_day": _LATER}
            yield _PICKUP, "confirm", {}
            yield _LATER, "collect", {}
        elif self.collected:
            yield _PICKUP, "collect", {}


_SHAPES = {
    "one seller and one buyer, by the exchange's allocation": Delivery(0, "exchange"),
    "ten to an account, by the ledger's allocation with wishes": Delivery(0, "ledger", each=10),
}
_OTHER_SHAPES = {
    "exchanged for physicals and then lodged": Delivery(0, "physicals"),
    "a factory's, and then picked up": Delivery(0, "factory"),
}


def _growth(folder: Path, shapes: dict[str, Delivery]) -> Iterator[Figure]:
    for name, shape in shapes.items():
        few, many = (
            command(
                folder / f"{shape.how}{count}.db",
                *("import", replace(shape, warrants=count).write(folder / f"{shape.how}{count}")),
                *("--settle", _LATER),
            ).seconds
            for count in (FEW, MANY)
        )
        what = f"{MANY:,} warrants delivered ({many:.1f} s), over {FEW:,} ({few:.1f} s): {name}"
        yield at_most(what, many / few, 10, "times", 1)


def warrants(folder: Path) -> Iterator[Figure]:
    return _growth(folder, _SHAPES)


def other_warrants(folder: Path) -> Iterator[Figure]:
    return _growth(folder, _OTHER_SHAPES)


def finished_warrants(folder: Path) -> Iterator[Figure]:
    fill, fix, copy = folder / "fill.csv", folder / "fix.csv", folder / "copy.db"
    header = "trading_day,trade_id,account,contract,side,offset,price,lots"
    fill.write_text(f"{header}\n{_LATER},1,trader,rb2601,buy,open,3100,1\n")
    fix.write_text(f"{header}\n{_EVE},2,trader,rb2601,buy,open,3100,1\n")
    commands: dict[str, tuple[object, ...]] = {
        "`settle`": ("settle", "--through", _LATER),
        "`import` of a fill": ("import", fill),
        "A correction": ("import", fix, "--correct", "--reason", "benchmark"),
        "`show deadlines`": ("show", "deadlines"),
    }
    for count in (0, MANY):
        files = Delivery(count, collected=True).write(folder / str(count))
        command(folder / f"{count}.db", "import", files, "--settle", _EVE)

    for name, arguments in commands.items():
        none, many = (
            median_seconds_on_a_copy(folder / f"{count}.db", copy, *arguments) for count in (0, MANY)
        )
        what = f"{name} after {MANY:,} warrants have finished ({many:.2f} s), over none ({none:.2f} s)"
        yield at_most(what, many / none, 1.5, "times")
