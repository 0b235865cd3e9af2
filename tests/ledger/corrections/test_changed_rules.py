"""The calendar, a notice or a rulebook changes under a contract's last month. The data are made up."""

from random import Random

import pytest

from steelclear import BadInput
from steelclear.ledger.corrections import recorded_day
from tests.desk import TRADES, Desk, flat_prices, trading_days

DAYS = trading_days("2025-10-27", "2025-11-26")  # the November contracts last trade on the 17th
PRICES = {"rb": 3100, "wr": 3300, "ss": 12900}
BASES = {"rb": "rb-2024-10-23", "wr": "wr-2025-08-08", "ss": "ss-2025-08-08"}
VIEWS = (
    "contracts margin positions limits breaches quotas members journal warrants deliveries charges deadlines"
)
FIGURES = (
    "persons_flat.days = 7",
    "large_trader.share = 0.01",
    "lot_multiple.lots = 7",
    "lot_multiple.due.trading_day = -3",
    "larger_side.ends = { before_last = 9 }",
    "position_limits.delivery_month.client.lots = 40",
    "quotas.no_reuse_from.trading_day = 5",
    "reserves.broker = 90000000",
    "rounding.fee = 'down'",
    "hours.day = [[09:00:00, 10:00:00]]",
    "delivery_days.days = 3",
    "delivery.warehouse_validity.lasts = 60",
)


def holdings(product, day):
    """Everything that is known on the first day."""
    code, price, unit = f"{product}2511", PRICES[product], 12 if product == "ss" else 30
    lots = {
        "P": ("long", 1),
        "B": ("long", unit),
        "S": ("short", unit),
        "Q": ("short", 1),
        "H": ("short", 61),
    }
    held = (f"{day},{name},{code},{side},{count},{price}," for name, (side, count) in lots.items())
    return [
        "account,type,member\nF,broker,\nP,person,F\nQ,company,F\nB,company,F\nS,company,F\nH,company,F",
        "\n".join(["trading_day,account,amount", *(f"{day},{name},9000000" for name in "FPQBSH")]),
        "\n".join(
            [
                "trading_day,account,contract,side,lots,open_price,purpose",
                *held,
                f"{day},H,{code},long,61,{price},hedge",
            ]
        ),
        f"{TRADES},time\n{day},1,Q,{product}2605,buy,open,{price},3,10:30:00",
        f"trading_day,action,holder,contract,side,purpose,period,lots\n{day},approve,H,{code},long,hedge,near,70",
        "trading_day,action,warrant,account,product,site,produced_from,contract\n"
        f"{day},issue,W1,S,{product},North,2025-09-15,\n2025-11-03,submit,W1,,,,,{code}",
    ]


class Book:
    """The same inputs, given a day at a time to one ledger and all at once to another."""

    def __init__(self, desk, seed):
        self.desk, self.random = desk, Random(seed)
        self.product = list(PRICES)[seed % 3]
        self.given, self.settled = [], DAYS[0]
        self.give(*map(desk.file, holdings(self.product, DAYS[0])))

    def give(self, *files, **options):
        self.desk.record(*files, **options)
        self.given += files

    def last_trading_day(self):
        return str(self.desk.ledger.calendar(f"{self.product}2511")[0]["last_trading_day"])

    def settle(self, day):
        """With a price for each contract that then trades."""
        months = ["2605"] + (["2511"] if day <= self.last_trading_day() else [])
        price = PRICES[self.product] + 5 * self.random.randint(-4, 4)
        self.give(self.desk.file(flat_prices(day, day, **{self.product + month: price for month in months})))
        self.desk.settle(day)
        self.settled = day

    def change(self, closed):
        choose, product = self.random.choice, self.product
        later = [day for day in DAYS if day > self.settled and day not in closed and day != "2025-11-03"]
        kind, day = choose(["closure", "closure", "last day", "notice", "rulebook", "rulebook"]), choose(DAYS)
        if kind == "closure" and later:
            day = choose(later[:9])
            text = f"day,market\n{day},closed"
        elif kind == "last day" and len(later) > 6 and "2025-11-03" < later[0] <= self.last_trading_day():
            text = f"from_day,product,last_trading_day\n{later[0]},{product}2511,{choose(later[:6])}"
        elif kind == "rulebook":
            text = f'extends = "shfe/{BASES[product]}"\neffective = {day}\n{choose(FIGURES)}'
        else:
            text = (
                f"from_day,product,margin_rate,multiple_grace\n{day},{product},{choose(['17%', '22%'])},yes"
            )
        if not any(day in path.name for path in self.given):
            name = f"{day}.toml" if kind == "rulebook" else f"{day}.csv"
            self.give(self.desk.file(text, name), correct=True, reason="announced")
            closed |= {day} if "closed" in text else set()


def views(desk, last):
    return {view: desk.show(view, last, from_day=DAYS[0]) for view in VIEWS.split()}


@pytest.mark.parametrize("seed", range(6))
def test_after_any_change_of_rules_the_ledger_verifies_and_equals_a_fresh_one(desk, tmp_path, seed):
    book, closed = Book(desk, seed), set()
    for day in DAYS:
        if day not in closed:
            book.settle(day)
        if book.random.random() < 0.3:
            book.change(closed)
    assert desk.ledger.verify() == []
    with Desk(tmp_path / "fresh") as fresh:
        fresh.record(*book.given)
        fresh.settle(book.settled)
        assert views(desk, book.settled) == views(fresh, book.settled)


@pytest.mark.parametrize("contract", ["rb2512", "wr2512", "ss2512"])
def test_a_closure_that_moves_a_persons_deadline_restates_the_breach(desk, contract):
    desk.record(
        "account,type\nP,person",
        f"trading_day,account,contract,side,lots,open_price\n2025-12-08,P,{contract},short,60,3000",
        flat_prices("2025-12-08", "2025-12-08", **{contract: 3000}),
    )
    desk.settle("2025-12-08")
    desk.record("day,market\n2025-12-12,closed")
    (breach,) = (row for row in desk.show("breaches") if row["kind"] == "person_near_delivery")
    assert (breach["detail"][-10:], desk.ledger.verify()) == ("2025-12-05", [])


def test_a_closure_on_a_moved_last_trading_day_puts_it_off(desk):
    desk.record("from_day,product,last_trading_day\n2025-11-03,rb2511,2025-11-12")
    desk.record("day,market\n2025-11-12,closed")
    assert str(desk.ledger.calendar("rb2511")[0]["last_trading_day"]) == "2025-11-13"
    with pytest.raises(BadInput, match="not a trading day"):
        desk.record("from_day,product,last_trading_day\n2025-11-03,wr2511,2025-11-15")


def test_a_holiday_that_no_account_can_feel_yet_clears_none_again(desk, monkeypatch):
    desk.record(*holdings("rb", DAYS[0])[:4], flat_prices(DAYS[0], DAYS[2], rb2511=3100, rb2605=3100))
    desk.settle(DAYS[2])
    cleared, clear_day = [], recorded_day.clear_day

    def counting(*given):
        close = clear_day(*given)
        cleared.append(len(close.accounts.settled))
        return close

    monkeypatch.setattr(recorded_day, "clear_day", counting)
    desk.record("day,market\n2026-05-15,closed")
    assert (cleared, desk.one("contracts", contract="rb2605")["last_trading_day"]) == ([0] * 3, "2026-05-18")


def test_a_notice_cannot_bring_an_expired_contract_back(desk):
    with pytest.raises(BadInput, match="last traded on 2025-11-17"):
        desk.record("from_day,product,last_trading_day\n2025-11-18,rb2511,2025-11-20")
