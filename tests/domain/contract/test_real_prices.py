"""Twelve years of the exchange's own prices."""

import csv
from collections import defaultdict

import pytest

from tests.desk import TRADES, Desk

LAST_DAY_OF_DATA = "2021-03-26"


@pytest.fixture(scope="module")
def cleared(shared, tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("real")) as desk:
        desk.record(
            shared / "prices",
            "account,type\nA,company",
            "trading_day,account,amount\n2020-11-27,A,1000000",
            "from_day,fee_rate\n2009-01-01,0.0001",
            f"{TRADES}\n2020-11-27,1,A,rb2101,buy,open,3930,10",
        )
        desk.settle("2020-11-30")
        desk.early = desk.show("margin", "2020-11-27"), desk.show("limits", "2020-11-30")
        desk.settle(LAST_DAY_OF_DATA)
        yield desk


def test_every_expired_contract_lists_and_ends_as_the_data_show(shared, desk):
    days = defaultdict(list)
    for file in (shared / "prices").iterdir():
        for row in csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines()):
            days[row["product"].lower() + row["delivery"].zfill(4)].append(row["date"])
    expired = {code: (min(of), max(of)) for code, of in days.items() if max(of) < LAST_DAY_OF_DATA}
    dates = {
        row["contract"]: (str(row["listed"]), str(row["last_trading_day"]))
        for row in desk.ledger.calendar(*expired)
    }
    assert len(expired) == 292
    assert dates == expired


def test_a_position_through_its_stages_reads_the_same_after_later_days(cleared):
    assert cleared.one("margin", "2020-11-27")["equity"] == "999760.70"
    margins = {
        "2020-11-27": "19640.00",
        "2020-11-30": "39190.00",
        "2020-12-31": "63300.00",
        "2021-01-11": "63630.00",
        "2021-01-12": "83560.00",
    }
    assert {day: cleared.one("margin", day)["margin"] for day in margins} == margins
    assert [cleared.one("limits", day)["limit"] for day in ("2020-11-30", "2020-12-01")] == [91_269, 4500]
    assert cleared.early == (cleared.show("margin", "2020-11-27"), cleared.show("limits", "2020-11-30"))
    # Stainless delivers at the mean of its last five days with trades.
    expiry = cleared.one("contracts", "2021-01-15", contract="ss2101")
    assert (expiry["settlement"], expiry["delivery_price"]) == ("14040", "13844")
