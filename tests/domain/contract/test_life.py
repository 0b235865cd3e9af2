"""The calendar, and a contract's life."""

from datetime import date

import pytest

from steelclear import BadInput, NotFound, NotReady
from steelclear.ledger.contract_calendar import packaged
from tests.desk import TRADES, flat_prices

COIL = """
    extends = "shfe/rb-2024-10-23"
    product = "hc"
    name = "Made-up coil"
    effective = 2025-01-01

    [contract]
    lot_tonnes = 20
    tick = 2

    [margin]
    listed_rate = 0.08
"""


@pytest.mark.parametrize(("day", "following"), [("2024-02-08", "2024-02-19"), ("2020-01-23", "2020-02-03")])
def test_the_trading_day_after_spring_festival(day, following):
    assert str(packaged("shfe").calendar.shift(date.fromisoformat(day), 1)) == following


def test_calendar_needs_no_ledger_and_marks_provisional_dates(desk):
    known, later = desk.run("calendar", "RB2510", "rb2803", "--format", "json").rows
    dates = known["listed"], known["last_trading_day"], known["last_delivery_day"], known["provisional"]
    assert dates == ("2024-10-16", "2025-10-15", "2025-10-17", False)
    assert "2025-10-10 20%" in known["margin_steps"]
    assert "2025-10-09 client 900 lots" in known["limit_steps"]
    assert later["provisional"]
    assert list(desk.folder.iterdir()) == []


@pytest.mark.parametrize("code", ["rb0908", "ss2001", "rb2513", "cu2510"])
def test_a_contract_that_never_lists_has_no_calendar(desk, code):
    with pytest.raises(NotFound, match=f"no contract {code}"):
        desk.ledger.calendar(code)


def test_a_contract_emits_each_step_of_its_life_on_its_day(desk):
    desk.record(flat_prices("2025-01-27", "2025-03-17", rb2503=3300))
    desk.settle("2025-03-20")
    events = desk.show("events", contract="rb2503")
    assert [
        (e["trading_day"], e["type"]) for e in events if e["type"] not in ("PriceRecorded", "ContractSettled")
    ] == [
        ("2025-01-27", "Listed"),
        ("2025-01-27", "MarginRaised"),
        ("2025-02-05", "PhaseChanged"),
        ("2025-02-28", "MarginRaised"),
        ("2025-03-03", "PhaseChanged"),
        ("2025-03-12", "MarginRaised"),
        ("2025-03-17", "LastTradingDay"),
        ("2025-03-18", "PhaseChanged"),
        ("2025-03-19", "DeliverySettled"),
        ("2025-03-20", "PhaseChanged"),
    ]
    assert desk.one("contracts", "2025-03-19", contract="rb2503")["delivery_price"] == "3300"
    assert desk.show("contracts", "2025-03-20", contract="rb2503") == []


def test_both_price_limits_round_down_and_a_notice_is_restored(desk):
    notice = "from_day,product,until_day,price_limit,margin_rate\n2025-03-03,rb,2025-03-04,5%,7%"
    desk.record(notice, flat_prices("2025-03-03", "2025-03-04", rb2510=3158))
    desk.settle("2025-03-04")
    rows = desk.show("contracts", contract="rb2510", from_day="2025-03-03")
    assert [(row["next_limit_up"], row["next_limit_down"], row["margin_rate"]) for row in rows] == [
        ("3315", "3000", "0.07"),
        ("3252", "3063", "0.05"),
    ]


def test_a_new_contracts_limit_is_doubled_until_it_trades(desk):
    desk.record("trading_day,contract,settlement,volume\n2025-03-18,rb2603,3000,0\n2025-03-19,rb2603,3000,4")
    desk.settle("2025-03-19")
    rows = desk.show("contracts", contract="rb2603", from_day="2025-03-18")
    assert [row["next_limit_up"] for row in rows] == ["3180", "3090"]


def test_stainless_is_not_delivered_at_a_guessed_price(desk):
    held = "trading_day,account,contract,side,lots,open_price\n2025-03-14,A,ss2503,long,12,13000"
    desk.record(held, flat_prices("2025-03-14", "2025-03-17", ss2503=13000), open_accounts=True)
    with pytest.raises(NotReady, match="delivery price of ss2503"):
        desk.settle("2025-03-17")
    desk.record("trading_day,contract,settlement,delivery_price\n2025-03-17,ss2503,13000,13013")
    desk.settle("2025-03-17")
    assert desk.one("margin")["position_pnl"] == "780.00"  # 60 t x 13


def test_a_file_adds_a_product_to_a_ledger_in_use(desk):
    desk.record("account,type\nA,company", "trading_day,account,amount\n2025-03-03,A,100000")
    desk.settle("2025-03-03")
    fill = f"{TRADES}\n2025-03-04,1,A,hc2510,buy,open,3400,1"
    desk.record(fill, desk.file(COIL, "hc.toml"), flat_prices("2025-03-04", "2025-03-04", hc2510=3402))
    desk.settle("2025-03-04")
    margin = desk.one("margin")
    assert (margin["position_pnl"], margin["margin"]) == ("40.00", "5443.20")
    assert desk.ledger.verify() == []


def test_a_new_rulebook_version_applies_from_its_day_alone(desk):
    version = 'extends = "shfe/rb-2024-10-23"\neffective = 2025-03-05\n[margin]\nlisted_rate = 0.06'
    desk.record(flat_prices("2025-03-03", "2025-03-05", rb2510=3000))
    desk.settle("2025-03-04")
    desk.record(desk.file(version, "rb.toml"))
    desk.settle("2025-03-05")
    rows = desk.show("contracts", contract="rb2510", from_day="2025-03-04")
    assert [(row["margin_rate"], row["rulebook"]) for row in rows] == [
        ("0.05", "2024-10-23"),
        ("0.06", "2025-03-05"),
    ]
    with pytest.raises(BadInput, match="changes the settled days from 2025-03-04; give --correct"):
        desk.record(desk.file(version.replace("03-05", "03-04"), "earlier.toml"))


def test_a_new_version_cannot_change_the_lot_size(desk):
    with pytest.raises(BadInput, match="every version of rb must have one lot size"):
        desk.record(desk.file(COIL.replace('"hc"', '"rb"'), "rb.toml"))


def test_a_faulty_rulebook_is_refused_with_its_line(desk):
    with pytest.raises(BadInput, match=r"hc\.toml, line 11: margin\.listed_rate"):
        desk.record(desk.file(COIL.replace("0.08", "8"), "hc.toml"))


def test_a_day_before_the_earliest_rulebook_says_so(desk):
    desk.record(flat_prices("2020-11-27", "2020-11-27", rb2101=3928))
    desk.settle("2020-11-27")
    assert "later rulebook of 2024-10-23" in desk.one("contracts", contract="rb2101")["note"]
    assert "later rulebooks" in desk.run("show", "margin").err


@pytest.mark.parametrize(("product", "tonnes", "tick"), [("rb", 10, 1), ("wr", 10, 1), ("ss", 5, 5)])
def test_each_product_has_its_own_lot_and_tick(desk, product, tonnes, tick):
    def fill(price):
        return f"{TRADES}\n2025-09-16,1,A,{product}2601,buy,open,{price},1"

    with pytest.raises(BadInput, match="off the tick"):
        desk.record(fill(4000 + tick / 2), open_accounts=True)
    desk.record(
        fill(4000),
        flat_prices("2025-09-16", "2025-09-16", **{f"{product}2601": 4000 + tick}),
        open_accounts=True,
    )
    desk.settle("2025-09-16")
    assert desk.one("margin")["position_pnl"] == f"{tonnes * tick}.00"


@pytest.mark.parametrize(
    ("product", "listed", "limit"), [("rb", "0.05", "0.03"), ("wr", "0.07", "0.05"), ("ss", "0.05", "0.04")]
)
def test_each_product_has_its_own_margins_and_price_limit(desk, product, listed, limit):
    desk.record(flat_prices("2025-09-29", "2025-09-29", **{f"{product}2511": 4000}))
    desk.settle("2025-11-12")
    days = "2025-09-29", "2025-09-30", "2025-10-30", "2025-10-31", "2025-11-11", "2025-11-12"
    rows = [desk.one("contracts", day, contract=f"{product}2511") for day in days]
    assert [row["margin_rate"] for row in rows] == [listed, "0.10", "0.10", "0.15", "0.15", "0.20"]
    assert rows[0]["next_price_limit"] == limit
