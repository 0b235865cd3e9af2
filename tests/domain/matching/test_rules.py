"""The figures are those of the simulated market's rules, articles 6 to 20."""

from datetime import date
from decimal import Decimal

import pytest

from steelclear import BadInput, NotFound
from steelclear.domain.contract.position_limits import caps_on
from steelclear.domain.contract.rates import stage_level
from steelclear.ledger.contract_calendar import packaged
from tests.desk import trading_days
from tests.domain.matching.practice import TUESDAY, open_market, trade


def test_contracts_start_with_0908_and_end_on_the_15th_or_the_next_trading_day(desk):
    rows = desk.ledger.calendar("rb0908", "wr0909", profile="sim2009")
    assert [row["last_trading_day"] for row in rows] == [date(2009, 8, 17), date(2009, 9, 15)]
    with pytest.raises(NotFound):
        desk.ledger.calendar("rb0907", profile="sim2009")


@pytest.mark.parametrize("contract", ["rb0909", "wr0909"])
def test_margin_rises_in_six_stages_each_charged_from_the_settlement_before(contract):
    days = trading_days("2009-06-01", "2009-09-15")
    july, august, september = ([day for day in days if day[5:7] == month] for month in ("07", "08", "09"))
    starts = {july[9]: "0.08", august[0]: "0.10", august[9]: "0.15", september[0]: "0.20", days[-3]: "0.30"}
    life, rate = packaged("sim2009").life(contract, date(2009, 6, 1)), "0.07"
    for day, following in zip(days, [*days[1:], None], strict=True):
        rate = starts.get(following, rate)
        assert stage_level(life, date.fromisoformat(day)).rate == Decimal(rate), day


def test_margin_follows_two_sided_open_interest_from_the_third_month_before_delivery(desk):
    steps = [
        ("2009-05-27", 1_050_002, 750_002, "0.07"),
        ("2009-06-01", 1_050_002, 750_002, "0.12"),
        ("2009-06-02", 750_000, 450_000, "0.07"),
        ("2009-06-03", 750_002, 450_002, "0.08"),
        ("2009-06-04", 900_000, 600_000, "0.08"),
        ("2009-06-05", 900_002, 600_002, "0.10"),
        ("2009-06-08", 1_050_000, 750_000, "0.10"),
        # The higher of tier and stage.
        ("2009-08-03", 1_050_002, 750_002, "0.12"),
        ("2009-08-04", 750_002, 450_002, "0.10"),
    ]
    rows = (f"{day},rb0909,3600,{rb}\n{day},wr0909,3600,{wr}" for day, rb, wr, _ in steps)
    desk.ledger.init("sim2009")
    desk.record("\n".join(["trading_day,contract,settlement,open_interest", *rows]))
    desk.settle("2009-08-04")
    for day, _, _, rate in [*steps, ("2009-06-09", "kept", "kept", "0.10")]:
        assert [desk.one("contracts", day, contract=c)["margin_rate"] for c in ("rb0909", "wr0909")] == [
            rate
        ] * 2


@pytest.mark.parametrize(
    ("contract", "day", "open_interest", "client_member_broker"),
    [
        ("rb0909", "2009-07-31", 749_998, (None, None, None)),
        ("rb0909", "2009-07-31", 750_000, (37_500, 75_000, 112_500)),
        ("rb0909", "2009-08-03", 750_000, (3000, 9000, 30_000)),
        ("rb0909", "2009-09-01", 750_000, (600, 1800, 6000)),
        ("wr0909", "2009-07-31", 449_998, (None, None, None)),
        ("wr0909", "2009-07-31", 450_000, (22_500, 45_000, 67_500)),
        ("wr0909", "2009-08-03", 0, (1800, 6000, 18_000)),
        ("wr0909", "2009-09-01", 0, (360, 1200, 3600)),
    ],
)
def test_position_limits_are_the_markets_own(contract, day, open_interest, client_member_broker):
    day = date.fromisoformat(day)
    assert caps_on(packaged("sim2009").life(contract, day), day, open_interest)[:3] == client_member_broker


def test_accounts_open_with_fixed_funds_and_take_no_deposit(market):
    assert [market.one("margin", account=name)["equity"] for name in ("ann", "mill")] == [
        "1000000.00",
        "10000000.00",
    ]
    with pytest.raises(BadInput, match="no deposit"):
        market.record(f"trading_day,account,amount\n{TUESDAY},ann,1")
    market.record("account,type\nlate,person")
    market.settle(TUESDAY)
    assert [market.one("margin", account=name)["equity"] for name in ("ann", "late")] == ["1000000.00"] * 2


def test_both_sides_pay_margin_and_the_fee_is_at_most_two_in_ten_thousand(market):
    with pytest.raises(BadInput, match=r"at most 0\.02%"):
        market.record(f"from_day,fee_rate\n{TUESDAY},0.00021")
    market.record(f"from_day,account,fee_rate\n{TUESDAY},bo,0.0001")
    trade(
        market,
        TUESDAY,
        "09:00:00 1 ann buy open 3600 10",
        "09:00:00 2 bo sell open 3600 10",
        "09:00:01 3 ann sell open 3600 4",
        "09:00:01 4 bo buy open 3600 4",
    )
    ann, bo = (market.one("margin", account=name) for name in ("ann", "bo"))
    # 14 lots are worth 504,000.
    assert (ann["margin"], ann["fees"], bo["fees"]) == ("35280.00", "100.80", "50.40")


def test_lots_held_at_expiry_are_settled_in_cash_at_the_last_settlement_price(desk):
    open_market(desk, "2009-08-13", "rb0908")
    trade(
        desk,
        "2009-08-14",
        "09:00:00 1 ann buy open 3600 7",
        "09:00:00 2 bo sell open 3600 7",
        contract="rb0908",
    )
    trade(
        desk,
        "2009-08-17",
        "09:00:00 1 cy buy open 3650 1",
        "09:00:00 2 mill sell open 3650 1",
        contract="rb0908",
    )
    ann = desk.one("margin", account="ann")
    # 50 yuan on 70 tonnes, less a fee of 50.40.
    assert (ann["close_pnl"], ann["equity"], ann["margin"]) == ("3500.00", "1003449.60", "0.00")
    assert desk.one("contracts", contract="rb0908")["delivery_price"] == "3650"
    assert "DeliverySettled" in [row["type"] for row in desk.show("events", contract="rb0908")]
    assert desk.show("positions") == desk.show("breaches") == []
    assert "warrant" not in {row["aggregate"] for row in desk.show("events")}
