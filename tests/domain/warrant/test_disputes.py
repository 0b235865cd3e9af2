"""Claims about delivered goods, each within its window."""

import pytest

from tests.desk import picked
from tests.domain.delivery.books import (
    DELIVERY,
    PRICES,
    START,
    charges,
    gains,
    issue,
    open_book,
    refused,
    step,
    submitted,
    table,
)


def claim(day, warrant="W1", **cells):
    return step(day, "dispute", warrant, **{"inspection": "Report 7", **cells})


def delivered(desk, contract="rb2510", **goods):
    lots = 12 if contract == "ss2510" else 30
    open_book(desk, contract, B=lots, S=-lots).record(table(*submitted(contract=contract, **goods)))
    desk.settle(DELIVERY)
    return desk


@pytest.mark.parametrize(
    ("contract", "rule"), [("rb2510", "RB art. 26"), ("wr2510", "WR art. 26"), ("ss2510", "SS art. 28")]
)
def test_a_warehouse_claim_is_due_by_the_15th_of_the_next_month_put_off_by_a_weekend(desk, contract, rule):
    delivered(desk, contract)
    assert f"due by 2025-11-17 ({rule})" in refused(desk, table(claim("2025-11-18")))
    assert "inspector's report" in refused(desk, table(claim("2025-11-17", inspection="")))
    taken = table(step("2025-10-20", "collect"), claim("2025-11-17", ground="quantity"))
    if contract == "ss2510":
        assert desk.record(taken).files[0]["recorded"] == 2
    else:
        assert f"left the warehouse ({rule})" in refused(desk, taken)


def test_the_seller_answers_for_the_goods_even_after_the_warrant_expires(desk):
    delivered(desk, produced_from="2025-07-19")
    desk.record(table(claim("2025-10-21"), step("2025-10-22", "uphold", amount=12_000)))
    desk.settle("2025-10-22")
    assert picked(desk.show("warrants"), "status", "dispute") == [("expired", "upheld")]
    assert gains(desk) == {"B": -888_000, "S": 888_000}


def test_a_disputed_warrant_stays_put_until_the_claim_is_decided(desk):
    delivered(desk).record(table(claim("2025-10-20")))
    assert "until its dispute is decided" in refused(desk, table(step("2025-10-21", "transfer", account="C")))
    desk.record(table(step("2025-10-21", "transfer", account="C"), step("2025-10-21", "dismiss")))
    assert "follows no delivery" in refused(desk, table(claim("2025-10-22")))


@pytest.mark.parametrize(
    ("product", "last", "late", "rule"),
    [
        ("rb", "2025-11-17", "2025-11-18", "RB art. 39"),
        ("wr", "2025-10-30", "2025-10-31", "WR art. 42"),
        ("ss", "2025-10-30", "2025-10-31", "SS art. 44"),
    ],
)
def test_a_factory_claim_runs_from_the_end_of_the_pickup(desk, product, last, late, rule):
    open_book(desk).record(
        table(
            issue(product=product, kind="factory", site="Mill"),
            step(START, "apply", pickup_day="2025-10-20"),
            step(START, "confirm"),
            step("2025-10-20", "collect"),
        )
    )
    assert f"due by {last} ({rule})" in refused(desk, table(claim(late)))
    desk.record(table(claim(last), step(last, "uphold", amount=700, sequence=1)))
    desk.settle(last)
    assert charges(desk) == [("quality_claim", "Mill", "S", "700.00")]


@pytest.mark.parametrize(
    ("contract", "rule"), [("rb2510", "RB art. 23"), ("wr2510", "WR art. 23"), ("ss2510", "SS art. 25")]
)
def test_a_claim_after_an_exchange_for_physicals_has_25_days(desk, contract, rule):
    sale = step("2025-10-10", "exchange", account="B", contract=contract, price=3000)
    open_book(desk, contract, B=30, S=-30).record(table(issue(product=contract[:2]), sale))
    assert f"due by 2025-11-04 ({rule})" in refused(desk, table(claim("2025-11-05")))
    assert desk.record(table(claim("2025-11-04"))).files[0]["recorded"] == 1


def test_an_objection_to_the_packaging_or_surface_of_ss_is_no_default(desk):
    delivered(desk, "ss2510").record(table(claim("2025-10-20", ground="surface", inspection="")))
    assert "no default, so the exchange awards nothing for it (SS art. 24)" in refused(
        desk, table(step("2025-10-21", "uphold", amount=500))
    )
    desk.record(table(step("2025-10-21", "pledge")))
    desk.settle("2025-10-21")
    assert picked(desk.show("warrants"), "status", "dispute") == [("pledged", "objection")]
    assert charges(desk) == []


@pytest.mark.parametrize("contract", PRICES)
@pytest.mark.parametrize("how", ["delivery", "exchange"])
def test_a_brokers_seller_answers_to_a_buyer_outside_the_ledger(desk, contract, how):
    issued, sale = submitted(contract=contract)
    last, late = "2025-11-17", "2025-11-18"
    if how == "exchange":
        sale = step("2025-10-10", "exchange", contract=contract, price=PRICES[contract])
        last, late = "2025-11-04", "2025-11-05"
    open_book(desk, contract, S=-12 if contract == "ss2510" else -30).record(table(issued, sale))
    assert f"due by {last}" in refused(desk, table(claim(late)))
    desk.record(table(claim("2025-10-20", account="S"), step("2025-10-21", "uphold", amount=8000)))
    desk.settle("2025-10-21")
    assert charges(desk) == [("quality_claim", "S", "clearing_house", "8000.00")]
    assert desk.one("margin", account="S")["delivery"] == "-8000.00"
