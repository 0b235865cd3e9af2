"""Announced warehouses, deliverable grades and stacks, and what a factory may issue and promise."""

import pytest

from tests.desk import picked
from tests.domain.delivery.books import (
    DELIVERY,
    FIRST_DELIVERY,
    PRICES,
    START,
    charges,
    gains,
    issue,
    open_book,
    owners,
    refused,
    step,
    submitted,
    table,
)
from tests.domain.warrant.mill import (
    DAY,
    TONNES,
    arranged,
    article,
    each_product,
    warrant,
)

pytestmark = each_product


def with_lots(desk, product):
    lots = 12 if product == "ss" else 30
    return open_book(desk, f"{product}2510", B=lots, S=-lots)


def flagged(book):
    return picked(book.show("breaches", from_day=START), "trading_day", "kind", "rule")


@pytest.mark.parametrize("heading", ["from_day,product,warehouse", "生效日,品种,交割仓库"])
def test_only_an_announced_warehouse_is_accepted_once_there_is_a_list(desk, product, heading):
    contract = f"{product}2510"
    with_lots(desk, product).record(
        f"{heading}\n2025-01-01,{product},Quay",
        f"from_day,product,warehouse,premium\n2025-01-01,{product},Quay,-50\n2025-01-01,{product},Yard,9",
    )
    cause = refused(desk, table(*submitted(contract=contract, site="Qauy")))
    assert (
        f"not an announced warehouse on {START} ({product.upper()} art. {23 if product == 'ss' else 22})"
        in cause
    )
    desk.record(table(*submitted(contract=contract, site="Quay")))
    desk.settle(DELIVERY)
    assert gains(desk)["S"] == (PRICES[contract] - 50) * TONNES[product]
    assert "warehouse site" not in desk.one("warrants")["note"]


@pytest.mark.parametrize("column", ["warehouse", "grade"])
def test_a_submitted_warrant_goes_back_when_its_warehouse_or_grade_is_struck_off(desk, product, column):
    with_lots(desk, product).record(table(*submitted(contract=f"{product}2510", site="X1", grade="X1")))
    desk.settle(FIRST_DELIVERY)
    assert "grade, warehouse site" in desk.one("warrants")["note"]
    desk.record(f"from_day,product,{column},until_day\n{DELIVERY},{product},X1,{DELIVERY}")
    desk.settle(DELIVERY)
    assert (owners(desk), gains(desk)) == ({"W1": "S"}, {})


@pytest.mark.parametrize("heading", ["from_day,product,grade", "生效日,品种,牌号"])
def test_only_a_listed_grade_is_accepted_once_there_is_a_list(book, product, heading):
    book.record(f"{heading}\n2025-01-01,{product},G1", table(issue(product=product, grade="g1/2B")))
    cause = refused(book, table(issue("W2", product=product, grade="G2")))
    assert f"not deliverable on {START} ({product.upper()} art. 14)" in cause


def test_a_cell_that_names_two_things_is_refused_and_one_that_only_has_a_stroke_is_not(book, product):
    two = [
        *({"grade": text} for text in ("HPB300/HPB235", "304／316L", "Q235，Q195", "HRB400 HRB500")),
        {"specification": "Φ8/Φ10"},
        {"brand": "Ox/Elk"},
        {"stack": "A1/A2"},
    ]
    cause = refused(book, table(*(issue(f"W{n}", product=product, **cells) for n, cells in enumerate(two))))
    assert cause.count("it lists more than one") == len(two)
    one = issue(product=product, grade="304/2B", specification="2.0/1219", producer="Mill A/S", stack="3/12")
    assert book.record(table(one)).files[0]["recorded"] == 1


def test_the_note_names_only_what_was_not_checked(book, product):
    full = {"brand": "Ox", "certificate": "QC-1", "grade": "G1", "site": "Quay", "stack": "A1"}
    book.record(
        f"from_day,product,producer,brand\n2025-01-01,{product},Mill,Ox",
        f"from_day,product,grade\n2025-01-01,{product},G1",
        f"from_day,product,warehouse\n2025-01-01,{product},Quay",
        table(
            issue(**full),
            issue("W2", grade="G1", site="Quay", stack="A2"),
            weight=TONNES[product],
            produced_from=START,
        ).replace(",rb,", f",{product},"),
    )
    book.settle(START)
    assert picked(book.show("warrants"), "note") == [(None,), ("not checked: brand, certificate",)]


def test_a_stack_holds_one_warrant(book, product):
    here = {"product": product, "site": "Quay", "stack": "A1"}
    book.record(table(issue(**here), issue("W2", **here | {"site": "Yard"}), step("2025-10-10", "collect")))
    cause = refused(book, table(issue("W3", **here)))
    assert f"stack A1 holds warrant W1 ({product.upper()} art. {27 if product == 'ss' else 25})" in cause
    assert book.record(table(issue("W3", "2025-10-13", **here))).files[0]["recorded"] == 1


def test_goods_with_no_production_date_are_no_younger_than_their_warrant(desk, product):
    year, cited = ("2024-10", "SS art. 26") if product == "ss" else ("2025-07", f"{product.upper()} art. 24")
    too_old, to_the_16th = (f"{year}-{day}" for day in ((13, 21) if product == "ss" else (10, 18)))
    with_lots(desk, product)
    for column in ("issued", "received"):
        assert f"expired by 2025-10-08 ({cited})" in refused(
            desk, table(issue(product=product, **{column: too_old}))
        )
    issued, submission = submitted(contract=f"{product}2510", issued=to_the_16th)
    assert "lasts to 2025-10-16 at the latest" in refused(desk, table(issued, submission))
    desk.record(table(issued))
    desk.settle(DELIVERY)
    assert [desk.one("warrants", day)["status"] for day in (FIRST_DELIVERY, DELIVERY)] == [
        "active",
        "expired",
    ]


def test_a_warrant_outside_the_ledger_draws_on_its_factory_until_it_expires(book, product):
    to_the_13th = {"rb": "2025-04-13", "wr": "2025-04-16", "ss": "2024-10-18"}[product]
    book.record(
        f"from_day,product,factory,capacity,guarantee\n2025-01-01,{product},Mill,{TONNES[product]},1",
        table(
            warrant(product=product, issued=to_the_13th),
            step(START, "transfer_out"),
            warrant("W2", product, day="2025-10-13"),
            step("2025-10-13", "cancel", "W2"),
            warrant("W3", product, day="2025-10-14"),
        ),
    )
    book.settle("2025-10-14")
    assert flagged(book) == [("2025-10-13", "over_capacity", article(product, 27))]


def test_a_factory_issues_what_it_has_applied_for(book, product):
    book.record(
        f"生效日,品种,厂库,申请编号,货主,牌号,仓单数量\n{START},{product},Mill,N1,S,G1,2",
        table(
            *(warrant(name, product, grade="G1") for name in ("W1", "W4", "W5")),
            warrant("W2", product, grade="G2"),
            warrant("W3", product, grade="G1", account="B"),
        ),
    )
    book.settle(START)
    assert sorted(row["detail"][8:10] for row in book.show("breaches")) == ["W2", "W3", "W5"]
    assert set(flagged(book)) == {(START, "no_issue_application", article(product, 27))}


def test_owners_beyond_the_daily_capacity_are_queued_at_no_cost_and_the_factory_files_why(book, product):
    book.record(
        f"from_day,product,factory,capacity,guarantee,daily\n2025-01-01,{product},Mill,9000,1,{TONNES[product]}",
        table(
            *arranged(product=product),
            *arranged("W2", product)[:2],
            step("2025-10-14", "confirm", "W2", pickup_day="2025-10-21"),
            step(DAY, "ship"),
            step("2025-10-21", "ship", "W2"),
            step("2025-10-22", "file", "W2"),
        ),
    )
    book.settle("2025-10-22")

    def unfiled(day):
        return [row["warrant"] for row in book.show("deadlines", day) if row["kind"] == "file_delay"]

    assert (unfiled("2025-10-21"), unfiled("2025-10-22"), charges(book), flagged(book)) == (
        ["W2"],
        [],
        [],
        [],
    )
    assert "filed the delay of its pick-up on 2025-10-22" in book.show("warrants")[1]["note"]


def test_a_factory_that_promises_more_than_its_daily_capacity_is_flagged(book, product):
    book.record(
        f"生效日,品种,厂库,库容,担保,日发货量\n2025-01-01,{product},Mill,9000,1,{TONNES[product]}",
        table(*arranged(product=product), *arranged("W2", product)),
    )
    book.settle("2025-10-14")
    assert flagged(book) == [("2025-10-14", "over_daily_capacity", article(product, 29))]


def test_the_note_says_who_sets_a_pickup_sites_premium(book, product):
    book.record(
        f"生效日,品种,厂库,提货地,提货地类型\n2025-01-01,{product},Mill,Works,基准\n2025-01-01,{product},Mill,Port,非基准",
        table(*arranged(product=product, site="Works"), *arranged("W2", product, site="Port")),
    )
    book.settle("2025-10-14")
    assert [row["note"].rpartition("premium ")[2] for row in book.show("warrants")] == [
        "the exchange sets",
        "the factory sets",
    ]
