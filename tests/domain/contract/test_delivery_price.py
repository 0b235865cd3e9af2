"""The delivery price (RB and WR art. 21, SS art. 22), and which days count as traded."""

import pytest

from tests.desk import TRADES, trading_days

DAYS = trading_days("2025-11-10", "2025-11-17")  # the last six of the November contracts
SETTLED = (12500, 12600, 12700, 12800, 12900, 13005)
ACCOUNTS = "account,type\nA,company\nB,company"
FILL = f"{TRADES},cancel\n{DAYS[3]},1,A,ss2511,buy,open,12800,12,"


def prices(contract, stated="", idle=None):
    rows = (
        f"{day},{contract},{price},{0 if day == idle else 9},{stated if day == DAYS[-1] else ''}"
        for day, price in zip(DAYS, SETTLED, strict=True)
    )
    return "\n".join(["trading_day,contract,settlement,volume,delivery_price", *rows])


def delivery_price(desk, contract="ss2511"):
    return desk.one("contracts", DAYS[-1], contract=contract)["delivery_price"]


@pytest.mark.parametrize(
    ("contract", "ruled", "article"),
    [("rb2511", "13005", "RB art. 21"), ("wr2511", "13005", "WR art. 21"), ("ss2511", "12801", "SS art. 22")],
)
def test_a_stated_delivery_price_stands_and_a_breach_gives_the_rules_too(desk, contract, ruled, article):
    desk.record(prices(contract, stated=10305))
    desk.settle(DAYS[-1])
    breach = desk.one("breaches")
    assert (delivery_price(desk, contract), breach["kind"], breach["rule"]) == (
        "10305",
        "delivery_price_differs",
        article,
    )
    assert ("10305" in breach["detail"], ruled in breach["detail"]) == (True, True)
    desk.correct(prices(contract, stated=ruled))
    assert desk.show("breaches") == []


def test_a_day_with_a_fill_in_the_ledger_counts_as_traded_whatever_its_volume(desk):
    desk.record(ACCOUNTS, prices("ss2511", idle=DAYS[3]), FILL)
    desk.settle(DAYS[-1])
    assert delivery_price(desk) == "12801"
    assert "holds a fill" in desk.one("contracts", DAYS[3], contract="ss2511")["note"]


def test_the_only_fill_of_a_day_reaches_every_holder_when_it_comes_or_goes(desk):
    held = f"trading_day,account,contract,side,lots,open_price\n{DAYS[0]},B,ss2511,short,12,12500"
    desk.record(ACCOUNTS, held, prices("ss2511", idle=DAYS[3]))
    desk.settle(DAYS[-1])

    def marks():
        assert desk.ledger.verify() == []
        return delivery_price(desk), desk.one("positions", account="B")["mark"]

    # Without 12,800 the mean reaches back to 12,500.
    assert marks() == ("12741", "12741")
    desk.correct(FILL)
    desk.correct(f"trading_day,account,amount\n{DAYS[0]},B,1")
    assert marks() == ("12801", "12801")
    desk.correct(f"{FILL}yes")
    assert marks() == ("12741", "12741")


def test_a_fill_ends_a_new_contracts_doubled_limit(desk):
    listed = "trading_day,contract,settlement,volume\n2025-11-18,wr2611,3300,0\n2025-11-19,wr2611,3300,0"
    desk.record(ACCOUNTS, listed, f"{TRADES}\n2025-11-19,1,A,wr2611,buy,open,3300,1")
    desk.settle("2025-11-19")
    rows = desk.show("contracts", from_day="2025-11-18", contract="wr2611")
    assert [row["next_price_limit"] for row in rows] == ["0.10", "0.05"]
