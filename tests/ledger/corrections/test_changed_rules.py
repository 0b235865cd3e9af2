"""The calendar, a notice or a rulebook changes under a contract's last month. The data are made up."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclear import BadInput
from steelclear.ledger.corrections import recorded_day
from tests.desk import TRADES, Desk, flat_prices, trading_days
from tests.properties import choice, examples, up_to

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


# The day after whose settlement each is announced, its kind, and what it picks its day and its figure by.
CHANGES = st.tuples(
    choice(*DAYS),
    choice("notice", "closure", "closure", "last day", "rulebook", "rulebook"),
    choice(*range(len(DAYS))),
    choice(*range(len(FIGURES))),
)


class Book:
    """The same inputs, given as the days pass to one ledger and all at once to another."""

    def __init__(self, desk, product):
        self.desk, self.product = desk, product
        self.given, self.settled, self.closed = [], "", set()
        self.give(*map(desk.file, holdings(product, DAYS[0])))

    def give(self, *files, **options):
        self.desk.record(*files, **options)
        self.given += files

    def last_trading_day(self):
        return str(self.desk.ledger.calendar(f"{self.product}2511")[0]["last_trading_day"])

    def settle(self, through):
        """With a price for each contract that then trades."""
        days, last = [day for day in self.days_left() if day <= through], self.last_trading_day()
        rows = [
            f"{day},{self.product}{month},{PRICES[self.product] + 5 * (4 * DAYS.index(day) % 9 - 4)}"
            for day in days
            for month in ("2605", "2511")
            if month == "2605" or day <= last
        ]
        if days:
            self.give(self.desk.file("\n".join(["trading_day,contract,settlement", *rows])))
            self.desk.settle(days[-1])
            self.settled = days[-1]

    def days_left(self):
        return [day for day in DAYS if day > self.settled and day not in self.closed]

    def change(self, kind, when, figure):
        product, day = self.product, DAYS[when]
        later = [day for day in self.days_left() if day != "2025-11-03"]
        if kind == "closure" and later:
            day = later[when % min(len(later), 9)]
            text = f"day,market\n{day},closed"
        elif kind == "last day" and len(later) > 6 and "2025-11-03" < later[0] <= self.last_trading_day():
            text = f"from_day,product,last_trading_day\n{later[0]},{product}2511,{later[when % 6]}"
        elif kind == "rulebook":
            text = f'extends = "shfe/{BASES[product]}"\neffective = {day}\n{FIGURES[figure]}'
        else:
            rate = ("17%", "22%")[figure % 2]
            text = f"from_day,product,margin_rate,multiple_grace\n{day},{product},{rate},yes"
        if not any(day in path.name for path in self.given):
            name = f"{day}.toml" if kind == "rulebook" else f"{day}.csv"
            self.give(self.desk.file(text, name), correct=True, reason="announced")
            self.closed |= {day} if "closed" in text else set()


def views(desk, last):
    return {view: desk.show(view, last, from_day=DAYS[0]) for view in VIEWS.split()}


@pytest.mark.parametrize("product", PRICES)
@examples(1)
@given(changes=up_to(10, CHANGES).map(sorted))
def test_after_any_change_of_rules_the_ledger_verifies_and_equals_a_fresh_one(
    tmp_path_factory, product, changes
):
    folder = tmp_path_factory.mktemp("changed")
    with Desk(folder) as desk, Desk(folder / "fresh") as fresh:
        book = Book(desk, product)
        for day, *change in changes:
            book.settle(day)
            book.change(*change)
        book.settle(DAYS[-1])
        assert desk.ledger.verify() == []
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
