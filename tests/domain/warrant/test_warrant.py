"""A warrant's uses: one owner and one use at a time."""

import pytest

from steelclear.errors import NotReady
from steelclear.rulebooks.loading import PACKAGED
from tests.desk import flat_prices, picked
from tests.domain.delivery.books import START, charges, gains, issue, open_book, owners, refused, step, table


def test_a_warrant_shows_each_step_as_of_its_day(any_desk):
    desk = open_book(any_desk)
    days = ["2025-10-09", "2025-10-10", "2025-10-13", "2025-10-14", "2025-10-15", "2025-10-16", "2025-10-17"]
    actions = ["pledge", "release", "freeze", "unfreeze"]
    steps = [step(day, action) for day, action in zip(days[1:], actions, strict=False)]
    desk.record(table(issue(), *steps, step(days[5], "transfer", account="B"), step(days[6], "collect")))
    desk.settle(days[-1])
    seen = [picked(desk.show("warrants", day), "account", "status")[0] for day in days]
    statuses = ["active", "pledged", "active", "frozen", "active"]
    assert seen == [*(("S", status) for status in statuses), ("B", "active"), ("B", "collected")]
    assert desk.show("warrants", account="S") == []
    assert len(desk.show("warrants", from_day=START)) == 7


@pytest.mark.parametrize(
    ("bind", "status"), [("pledge", "pledged"), ("freeze", "frozen"), ("lodge", "lodged")]
)
def test_a_warrant_in_use_cannot_be_delivered_transferred_or_drawn(desk, bind, status):
    open_book(desk, S=-30).record(table(issue(), step(START, bind)))
    for cells in (
        {"action": "transfer", "account": "B"},
        {"action": "submit", "contract": "rb2510"},
        {"action": "collect"},
        {"action": "pledge"},
    ):
        assert f"it is {status}" in refused(desk, table(step("2025-10-10", **cells)))


def test_the_calendar_expires_a_warrant_on_the_first_trading_day_after_its_last(desk):
    open_book(desk).record(table(issue(produced_from="2025-07-13"), step(START, "pledge")))
    desk.settle("2025-10-13")
    assert picked(desk.show("warrants", "2025-10-10"), "status", "valid_until") == [("pledged", "2025-10-11")]
    assert desk.one("warrants")["status"] == "expired"
    assert "expired after 2025-10-11" in refused(desk, table(step("2025-10-14", "transfer", account="B")))


def test_a_sequence_orders_several_steps_of_one_day(desk):
    open_book(desk)
    hops = [
        step(START, "transfer", account="B", sequence=2),
        step(START, "transfer", account="C", sequence=1),
    ]
    desk.record(table(*hops, issue()))
    desk.settle(START)
    assert owners(desk) == {"W1": "B"}


def test_a_warrant_can_leave_the_ledger_and_come_back(desk):
    open_book(desk).record(
        table(issue(), step("2025-10-10", "transfer_out"), step("2025-10-14", "transfer", account="B"))
    )
    desk.settle("2025-10-14")
    assert picked(desk.show("warrants", "2025-10-13"), "account", "status") == [(None, "transferred")]
    assert owners(desk) == {"W1": "B"}


def test_a_row_that_contradicts_the_warrant_or_its_action_is_refused(desk):
    open_book(desk).record(table(issue()))
    day = "2025-10-10"
    assert "is not B's" in refused(desk, table(step(day, "pledge", account="B")))
    assert "cannot be split" in refused(desk, table(step(day, "transfer", account="B", weight=100)))
    assert "already S's" in refused(desk, table(step(day, "transfer", account="S")))
    assert "line 2: the action transfer needs account" in refused(desk, table(step(day, "transfer")))
    assert "the action pledge takes no price" in refused(desk, table(step(day, "pledge", price=3000)))
    assert "there is no warrant W9" in refused(desk, table(step(day, "pledge", "W9")))
    assert "account Z is unknown" in refused(desk, table(step(day, "transfer", account="Z")))
    assert "not a trading day" in refused(desk, table(step("2025-10-11", "pledge")))


def test_a_lodged_warrant_counts_at_eighty_percent_of_the_nearest_month_and_covers_only_margin(desk):
    desk.record(
        "account,type\nS,company",
        f"trading_day,account,amount\n{START},S,900000",
        f"trading_day,account,contract,side,lots,open_price\n{START},S,rb2601,long,600,3100",
        flat_prices(START, "2025-10-13", rb2510=3000, rb2601=3100),
        table(issue(), step("2025-10-10", "lodge"), step("2025-10-13", "withdraw")),
    )
    desk.settle("2025-10-13")
    # Margin is 3,100 × 6,000 t × 5% = 930,000, and the warrant counts for 3,000 × 300 t × 80%.
    assert picked(desk.show("margin", from_day=START), "collateral", "available", "equity") == [
        ("0.00", "-30000.00", "900000.00"),
        ("720000.00", "690000.00", "900000.00"),
        ("0.00", "-30000.00", "900000.00"),
    ]


def test_a_day_does_not_settle_without_the_price_that_values_a_lodged_warrant(desk):
    open_book(desk).record(table(issue(), step(START, "lodge")))
    with pytest.raises(NotReady, match="no settlement price for rb2510, the nearest month"):
        desk.settle(START)


def test_each_owner_pays_storage_for_its_own_days_at_each_days_rate(desk):
    open_book(desk).record(
        "from_day,product,site,storage_rate\n2025-01-01,rb,,0.15\n2025-10-12,rb,Dock,0.25",
        table(issue(site="Dock"), step("2025-10-14", "transfer", account="B"), step("2025-10-16", "collect")),
    )
    desk.settle("2025-10-16")
    # S: 300 t × (3 × 0.15 + 2 × 0.25). B: 300 t × 2 × 0.25.
    assert charges(desk) == [
        ("storage", "S", "warehouses", "285.00"),
        ("storage", "B", "warehouses", "150.00"),
    ]
    assert gains(desk) == {"S": -285, "B": -150}


def test_a_rulebook_without_delivery_rules_is_refused_while_a_warrant_needs_them(desk):
    open_book(desk).record(table(issue(produced_from="2025-07-13")))
    rebar = (PACKAGED / "shfe" / "rb-2024-10-23.toml").read_text().partition("[delivery]")[0]
    bare = rebar.replace("shfe/delivery", "shfe/general").replace("2024-10-23", "2025-10-10")
    cause = refused(desk, desk.file(bare, "rb.toml"), table(issue("W2", "2025-10-13", product="wr")))
    assert "no delivery rules for rb" in cause


def test_a_table_in_chinese_is_read(desk):
    open_book(desk).record(
        "交易日,操作,仓单号,账户,品种,仓单类型,交割库,重量(吨),生产日期\n"
        "2025-10-09,签发,W1,S,SS,仓库,无锡,58.5,2025年9月1日\n2025-10-10,转让,W1,B,,,,,"
    )
    desk.settle("2025-10-10")
    assert picked(desk.show("warrants"), "account", "product", "site", "weight", "valid_until") == [
        ("B", "ss", "无锡", "58.500", "2026-08-27")
    ]
