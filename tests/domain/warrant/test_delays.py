"""Who was late in a pick-up, for how many tonnes and days. Day 0 is 20 October, and day 15 is 4 November."""

import pytest

from tests.domain.delivery.books import (
    START,
    charges,
    refused,
    step,
    table,
)
from tests.domain.warrant.mill import (
    DAY,
    DAY_15,
    DAY_16,
    TONNES,
    arranged,
    article,
    each_product,
    warrant,
)

pytestmark = each_product


def owed(book):
    return {row["kind"]: row["amount"] for row in book.show("charges")}


def test_an_owner_who_comes_on_day_14_goes_on_collecting_past_day_15(book, product):
    third = TONNES[product] // 3
    book.record(table(*arranged(product=product, daily=third), step("2025-11-03", "collect", weight=third)))
    book.settle(DAY_16)
    book.record(table(step("2025-11-06", "collect", weight=third), step("2025-11-07", "collect")))
    book.settle("2025-11-07")
    assert owed(book) == {"late_collection": f"{2 * third * (14 + 16 + 16)}.00"}
    assert (book.one("charges")["rule"], book.one("warrants")["status"]) == (
        article(product, 32),
        "collected",
    )


def test_a_late_owner_who_gets_nothing_pays_to_the_day_it_came_and_the_factory_owes_nothing(book, product):
    book.record(table(*arranged(product=product), step("2025-10-23", "attend"), step("2025-10-28", "attend")))
    book.settle(DAY_16)
    expected = {"late_collection": f"{2 * TONNES[product] * 3}.00"}
    assert (owed(book), book.one("warrants")["status"]) == (expected, "confirmed")
    book.record(table(step("2025-11-06", "ship")))
    book.settle("2025-11-06")
    assert (owed(book), book.one("warrants")["status"]) == (expected, "collected")


def test_no_day_of_an_owners_delay_is_charged_twice(book, product):
    half = TONNES[product] // 2
    book.record(
        table(
            *arranged(product=product, daily=half),
            step("2025-10-23", "attend"),
            step("2025-10-27", "collect"),
        )
    )
    book.settle("2025-10-27")
    assert owed(book) == {"late_collection": f"{2 * half * (7 + 6)}.00"}


def test_a_late_owner_pays_for_the_rest_up_to_the_day_it_came(book, product):
    book.record(
        table(
            *arranged(product=product), step("2025-10-24", "collect", weight=10), step("2025-10-29", "ship")
        )
    )
    book.settle("2025-10-29")
    assert owed(book) == {"late_collection": f"{2 * TONNES[product] * 4}.00"}


def test_each_side_pays_for_its_own_share_of_one_plan(book, product):
    third = TONNES[product] // 3
    rows = step(DAY, "collect"), step("2025-10-22", "collect"), step("2025-10-27", "ship")
    book.record(table(*arranged(product=product, daily=third)), table(*rows, weight=third))
    book.settle("2025-10-27")
    assert owed(book) == {"late_collection": f"{2 * third}.00", "late_shipment": f"{50 * third}.00"}


def test_an_owner_who_gives_up_the_rest_pays_for_its_days(book, product):
    book.record(table(*arranged(product=product), step(DAY, "collect", weight=TONNES[product] - 20)))
    assert "cannot be cancelled" in refused(book, table(step(DAY_15, "cancel")))
    book.record(table(step("2025-11-10", "cancel")))
    book.settle("2025-11-10")
    assert (owed(book), book.one("warrants")["status"]) == (
        {"late_collection": f"{2 * 20 * 21}.00"},
        "cancelled",
    )


def test_only_the_factorys_delay_can_end_a_pickup(book, product):
    book.record(
        table(*arranged(product=product), step("2025-10-22", "collect", weight=5)),
        table(*arranged("W2", product), step("2025-10-21", "attend", "W2")),
    )
    for name in ("W1", "W2"):
        cause = refused(book, table(step(DAY_15, "terminate", name)))
        assert f"only the factory's delay can end a pick-up ({article(product, 35)})" in cause


def test_coming_before_the_pickup_day_counts_for_nothing(book, product):
    book.record(table(*arranged(product=product), step("2025-10-16", "attend")))
    assert f"not known to have come on the pick-up day, {DAY}" in refused(
        book, table(step(DAY_15, "terminate"))
    )
    book.settle(DAY_16)
    assert owed(book) == {"uncollected": f"{35 * TONNES[product]}.00"}


def test_a_shipment_and_a_termination_on_closed_days(book, product):
    """Day 15 is Sunday 9 November, and the refund is at Friday's price."""
    book.record(
        table(
            *arranged(product=product, day="2025-10-25"), step("2025-10-27", "attend", occurred="2025-10-25")
        )
    )
    book.settle("2025-11-07")
    assert "only on 2025-11-09" in refused(
        book, table(step("2025-11-10", "terminate", occurred="2025-11-08"))
    )
    assert "the action pledge takes no occurred" in refused(
        book, table(step("2025-11-10", "pledge", occurred="2025-11-08"))
    )
    book.record(table(step("2025-11-10", "terminate", occurred="2025-11-09")))
    book.record(table(step("2025-11-10", "ship", weight=20, occurred="2025-11-08")))
    assert (
        f"no settlement price of 2025-11-07 for {product}2511"
        in book.run("settle", "--through", "2025-11-10").err
    )
    book.record(
        f"trading_day,contract,settlement\n2025-11-07,{product}2511,4000\n2025-11-10,{product}2511,4050"
    )
    book.settle("2025-11-10")
    assert owed(book) == {"late_shipment": "1000.00", "termination": f"{5200 * (TONNES[product] - 20)}.00"}
    assert book.ledger.verify() == []


def test_a_plan_agreed_again_is_the_one_that_counts(book, product):
    half = TONNES[product] // 2
    book.record(table(*arranged(product=product), step(DAY, "ship", weight=half)))
    assert "already confirmed" in refused(book, table(step("2025-10-15", "confirm")))
    book.record(
        table(
            step("2025-10-21", "confirm", pickup_day="2025-11-10", daily=half // 2),
            step("2025-11-10", "collect", weight=half // 2),
            step("2025-11-12", "collect"),
        )
    )
    book.settle("2025-11-12")
    assert (owed(book), book.one("warrants")["status"]) == ({"late_collection": f"{half}.00"}, "collected")


def test_a_plan_agreed_again_charges_the_sites_premium_once(book, product):
    book.record(
        f"from_day,product,factory,site,premium\n2025-01-01,{product},Mill,Port,10",
        table(
            *arranged(product=product, site="Port"), step("2025-10-16", "confirm", pickup_day="2025-11-12")
        ),
        table(step("2025-11-12", "collect")),
    )
    book.settle("2025-11-12")
    assert owed(book) == {"site_premium": f"{10 * TONNES[product]}.00"}


def test_a_plan_longer_than_fifteen_days_runs_to_its_end(book, product):
    daily = TONNES[product] // 20
    book.record(table(*arranged(product=product, daily=daily), step(DAY, "ship", weight=16 * daily)))
    assert f"all of warrant W1 that was due by {DAY_15}" in refused(book, table(step(DAY_15, "terminate")))
    book.record(table(step(DAY_16, "ship", weight=daily), step("2025-11-07", "collect")))
    book.settle("2025-11-07")
    assert book.one("warrants", "2025-11-06")["status"] == "confirmed"
    assert (owed(book), book.one("warrants")["status"]) == (
        {"late_collection": f"{2 * daily}.00"},
        "collected",
    )


@pytest.mark.parametrize("action", ["ship", "collect"])
def test_a_claim_on_part_of_the_goods_opens_on_day_15(book, product, action):
    last, late = ("2025-12-02", "2025-12-03") if product == "rb" else ("2025-11-14", "2025-11-17")
    book.record(table(*arranged(product=product), step(DAY, action, weight=40)))

    def claim(day):
        return table(step(day, "dispute", inspection="Report 3"))

    assert f"can be made from {DAY_15}" in refused(book, claim("2025-11-03"))
    assert f"due by {last} ({article(product, 39)})" in refused(book, claim(late))
    book.record(claim(DAY_16), table(step("2025-11-06", "uphold", amount=900)))
    book.settle("2025-11-06")
    assert charges(book) == [("quality_claim", "Mill", "S", "900.00")]


def test_goods_are_not_made_after_they_leave(book, product):
    book.record(table(*arranged(product=product)))
    for made in ({"produced_from": "2025-10-21"}, {"produced_from": START, "produced_to": "2025-10-21"}):
        assert "cannot have been made on 2025-10-21" in refused(book, table(step(DAY, "ship", **made)))
    backwards = step(DAY, "collect", produced_from="2025-10-10", produced_to=START)
    assert "is after produced_to" in refused(book, table(backwards))


def test_a_warrant_withdrawn_from_pickup_after_its_last_day_is_expired(book, product):
    issued = {"rb": "2025-04-10", "wr": "2025-04-13", "ss": "2024-10-15"}[product]
    book.record(
        table(
            warrant(product=product, issued=issued),
            step(START, "apply", pickup_day=DAY),
            step("2025-10-13", "withdraw"),
        )
    )
    cause = refused(book, table(step("2025-10-13", "transfer", account="B")))
    assert f"expired after 2025-10-10 ({article(product, 28)})" in cause
    book.settle("2025-10-13")
    assert book.one("warrants")["status"] == "expired"
