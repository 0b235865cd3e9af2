"""After any corrections, the ledger equals a fresh one given the same inputs, and the past stands."""

from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from steelclear import BadInput
from tests.desk import TRADES, Desk, trading_days
from tests.properties import choice, examples, up_to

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


def account(name, kind, is_held_by_h, member):
    return "accounts", name, f"{name},{kind},{'H' if is_held_by_h else name},{member}"


def cash(day, name, ref, amount):
    return "cash", (day, name, ref), f"{day},{name},{ref},{amount}"


def trade(day, number, name, code, side, offset, ticks, lots, purpose):
    terms = f"{offset},{PRICES[code] + 5 * ticks},{lots},{purpose}"
    return "trades", (day, number, name, side), f"{day},{number},{name},{code},{side},{terms}"


def price(day, code, ticks, open_interest, locked):
    return "prices", (day, code), f"{day},{code},{PRICES[code] + 5 * ticks},{open_interest},{locked}"


def terms(day, name, margin_add, fee):
    return "terms", (day, name), f"{day},{name},{margin_add}%,{fee}"


def notice(day, covered, margin_rate, limit):
    return "notices", (day, covered), f"{day},{covered},{margin_rate}%,{limit}%"


def accounts(*names):
    return st.builds(account, choice(*names), choice("company", "person"), st.booleans(), choice("", "M"))


def trades(*offsets):
    place = TRADED_DAY, choice(1, 2), NAME, choice(*PRICES), choice("buy", "sell")
    purpose = choice("general", "general", "general", "hedge")
    return st.builds(trade, *place, choice(*offsets), st.integers(0, 8), choice(1, 30, 950), purpose)


DAY, TRADED_DAY, NAME = choice(*DAYS), choice(*DAYS[:-2]), choice(*"ABC")
CASH = st.builds(cash, DAY, NAME, choice("r1", "r2"), choice(5000, -900, 400000))
FIGURES = st.integers(-9, 9), st.integers(800_000, 2_000_000), choice(*[""] * 9, "up")
CORRECTIONS = st.one_of(
    CASH,
    accounts(*"ABCD"),
    trades("open"),
    trades("open", "close", "close_today"),
    st.builds(price, TRADED_DAY, choice(*PRICES), *FIGURES),
    st.builds(terms, DAY, choice("A", "B", ""), st.integers(1, 4), st.integers(1, 9)),
    st.builds(notice, DAY, choice("rb", "ss", "rb2510"), st.integers(6, 18), st.integers(4, 7)),
    st.tuples(st.just("cancel"), st.integers(0, 30)),
    st.tuples(st.just("holiday"), choice(*DAYS[1:-3])),
)
# They wander, with open interest on both sides of the limits' thresholds, and one day in eleven locks.
FIRST_PRICES = [
    price(day, code, 7 * n % 19 - 9, 800_000 + 100_000 * (5 * n % 13), "up" if n % 11 == 10 else "")
    for n, (day, code) in enumerate(product(DAYS, PRICES))
    if code != "rb2503" or day <= "2025-03-17"
]


class Inputs:
    """Rows by kind and identity. Each change is (kind, identity, row), with no row for a cancellation."""

    def __init__(self):
        self.rows = {}

    def changes(self, correction):
        match correction:
            case "holiday", day:
                dated = (key for key, row in self.rows.items() if day in row)
                gone = [(*key, None) for key in dated if key[0] in ("cash", "trades", "prices")]
                return [("calendar", day, f"{day},closed"), *gone]
            case "cancel", number:
                keys = [key for key in self.rows if key[0] not in ("accounts", "prices")]
                return [(*keys[number % len(keys)], None)] if keys else []
        return [correction]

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


@examples(3)
@given(
    register=st.tuples(*map(accounts, "ABC")),
    deposits=up_to(5, CASH),
    openings=up_to(14, trades("open")),
    corrections=up_to(9, CORRECTIONS),
)
def test_corrections_end_where_a_fresh_ledger_does_and_rewrite_nothing(
    tmp_path_factory, register, deposits, openings, corrections
):
    inputs, folder = Inputs(), tmp_path_factory.mktemp("corrected")
    inputs.apply([*register, *FIRST_PRICES, *deposits, *openings])
    with Desk(folder) as desk, Desk(folder / "fresh") as fresh:
        desk.record(*inputs.all_files())
        last = desk.settle(DAYS[-1]).batch
        past = {last: views(desk)}
        for changes in filter(None, map(inputs.changes, corrections)):
            try:
                last = desk.correct(*inputs.files(changes)).batch
            except BadInput:
                continue
            past[last] = views(desk)
            inputs.apply(changes)

        fresh.record(*inputs.all_files())
        fresh.settle(DAYS[-1])
        assert views(desk) == views(fresh)
        assert desk.ledger.verify() == []
        assert {batch: views(desk, batch) for batch in past} == past
        desk.ledger.rebuild()
        assert {batch: views(desk, batch) for batch in past} == past
