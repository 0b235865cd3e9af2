"""After any corrections, the ledger equals a fresh one given the same inputs, and the past stands."""

from random import Random

import pytest

from steelclear import BadInput
from tests.desk import TRADES, Desk, trading_days

DAYS = trading_days("2025-02-25", "2025-03-19")  # through the expiry of rb2503
PRICES = {"rb2503": 3300, "rb2510": 3400, "ss2510": 13000}
DAILY = ("contracts", "margin", "positions", "fills", "limits", "breaches", "quotas", "members", "journal")
HEADINGS = {
    "accounts": "account,type,holder,member",
    "cash": "trading_day,account,ref,amount",
    "trades": f"{TRADES},purpose",
    "prices": "trading_day,contract,settlement,open_interest,locked",
    "terms": "from_day,account,margin_add,fee_per_lot",
    "notices": "from_day,product,margin_rate,price_limit",
    "calendar": "day,market",
}


class Inputs:
    """Rows by kind and identity. Each change is (kind, identity, row), with no row for a cancellation."""

    def __init__(self, seed):
        self.random, self.rows = Random(seed), {}

    def account(self, name=None):
        name, choose = name or self.random.choice("ABCD"), self.random.choice
        return (
            "accounts",
            name,
            f"{name},{choose(['company', 'person'])},{choose([name, 'H'])},{choose(['M', ''])}",
        )

    def cash(self):
        place = f"{self.random.choice(DAYS)},{self.random.choice('ABC')},r{self.random.randint(1, 2)}"
        return "cash", place, f"{place},{self.random.choice([-900, 5000, 400000])}"

    def trade(self, offsets=("open", "open", "close", "close_today")):
        choose, code = self.random.choice, self.random.choice(list(PRICES))
        place, side = f"{choose(DAYS[:-2])},{choose('12')},{choose('ABC')}", choose(["buy", "sell"])
        terms = f"{choose(offsets)},{PRICES[code] + 5 * choose(range(9))},{choose([1, 30, 950])}"
        return "trades", (place, side), f"{place},{code},{side},{terms},{choose(['general'] * 3 + ['hedge'])}"

    def price(self, day=None, code=None):
        day, code = day or self.random.choice(DAYS[:-2]), code or self.random.choice(list(PRICES))
        figures = PRICES[code] + 5 * self.random.randint(-9, 9), self.random.randint(800_000, 2_000_000)
        return (
            "prices",
            (day, code),
            f"{day},{code},{figures[0]},{figures[1]},{self.random.choice([''] * 9 + ['up'])}",
        )

    def terms(self):
        place = f"{self.random.choice(DAYS)},{self.random.choice(['A', 'B', ''])}"
        return "terms", place, f"{place},{self.random.randint(1, 4)}%,{self.random.randint(1, 9)}"

    def notice(self):
        place = f"{self.random.choice(DAYS)},{self.random.choice(['rb', 'ss', 'rb2510'])}"
        return "notices", place, f"{place},{self.random.randint(6, 18)}%,{self.random.randint(4, 7)}%"

    def correction(self):
        what = self.random.choice(
            ["account", "cash", "trade", "trade", "price", "terms", "notice", "cancel", "holiday"]
        )
        if what == "holiday":
            day = self.random.choice(DAYS[1:-3])
            gone = [
                (*key, None)
                for key, row in self.rows.items()
                if key[0] in ("cash", "trades", "prices") and day in row
            ]
            return [("calendar", day, f"{day},closed"), *gone]
        if what == "cancel":
            return [
                (
                    *self.random.choice([key for key in self.rows if key[0] not in ("accounts", "prices")]),
                    None,
                )
            ]
        return [getattr(self, what)()]

    def files(self, changes):
        tables = {}
        for kind, identity, row in changes:
            line = f"{row}," if row else f"{self.rows[kind, identity]},yes"
            tables.setdefault(kind, [f"{HEADINGS[kind]},cancel"]).append(line)
        return ["\n".join(lines) for lines in tables.values()]

    def apply(self, changes):
        self.rows.update({(kind, identity): row for kind, identity, row in changes})
        self.rows = {key: row for key, row in self.rows.items() if row}

    def all_files(self):
        return self.files([(*key, row) for key, row in self.rows.items()])


def views(desk, known_at=None):
    daily = {view: desk.show(view, DAYS[-1], from_day=DAYS[0], known_at=known_at) for view in DAILY}
    return {**daily, "deliveries": desk.show("deliveries", DAYS[-1], known_at=known_at)}


@pytest.mark.parametrize("seed", range(4))
def test_corrections_end_where_a_fresh_ledger_does_and_rewrite_nothing(desk, tmp_path, seed):
    inputs = Inputs(seed)
    inputs.apply([inputs.account(name) for name in "ABC"])
    inputs.apply(
        inputs.price(day, code) for day in DAYS for code in PRICES if code != "rb2503" or day <= "2025-03-17"
    )
    inputs.apply([inputs.cash() for _ in range(5)] + [inputs.trade(["open"]) for _ in range(14)])
    desk.record(*inputs.all_files())
    past = {desk.settle(DAYS[-1]).batch: views(desk)}
    while len(past) < 9:
        changes = inputs.correction()
        try:
            batch = desk.correct(*inputs.files(changes)).batch
        except BadInput:
            continue
        past[batch] = views(desk)
        inputs.apply(changes)

    with Desk(tmp_path / "fresh") as fresh:
        fresh.record(*inputs.all_files())
        fresh.settle(DAYS[-1])
        assert views(desk) == views(fresh)
    assert desk.ledger.verify() == []
    assert {batch: views(desk, batch) for batch in past} == past
    desk.ledger.rebuild()
    assert {batch: views(desk, batch) for batch in past} == past
