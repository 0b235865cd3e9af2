"""Picking up from a factory. The pick-up day is Monday 20 October 2025, so day 15 is Tuesday 4 November."""

import pytest

from tests.desk import picked
from tests.domain.delivery.books import START, book_total, charges, gains, refused, step, table
from tests.domain.warrant.mill import DAY, DAY_15, DAY_16, arranged, charge, warrant

SITES = """from_day,product,factory,site,premium,minimum,notice_days
2025-01-01,ss,Mill,Works,0,60,3
2025-01-01,ss,Mill,Port,-40,120,10"""


def test_300_tonnes_collected_four_days_late_cost_the_owner_2400(book):
    book.record(
        table(*arranged(), step("2025-10-24", "collect"), *arranged("W2"), step(DAY, "collect", "W2"))
    )
    book.settle("2025-10-24")
    assert picked(book.show("charges"), "charge", "payer", "payee", "amount", "status", "rule") == [
        ("W1/late_collection", "S", "Mill", "2400.00", "due", "RB art. 32")
    ]
    assert picked(book.show("warrants"), "status", "picked_up") == [("collected", "300.000")] * 2
    assert book.show("breaches", from_day=START) == []


def test_goods_not_collected_within_fifteen_days_cost_35_a_tonne_and_only_ss_keeps_its_warrant(book):
    book.record(
        table(
            *arranged("R"),
            *arranged("S", "ss"),
            *arranged("W", "wr"),
            *arranged("just"),
            step(DAY_15, "collect", "just"),
        )
    )
    book.settle(DAY_16)
    assert picked(book.show("charges", DAY_15), "warrant", "amount") == [("just", "9000.00")]
    assert picked(book.show("charges")[1:], "warrant", "amount", "rule") == [
        ("R", "10500.00", "RB art. 33"),
        ("S", "2100.00", "SS art. 38"),
        ("W", "10500.00", "WR art. 36"),
    ]
    assert [row["status"] for row in book.show("warrants")] == [
        "cancelled",
        "overdue",
        "cancelled",
        "collected",
    ]
    assert "is cancelled" in refused(book, table(step("2025-11-06", "collect", "R")))
    book.record(table(step("2025-11-06", "collect", "S")))
    book.settle("2025-11-06")
    assert (book.show("warrants")[1]["status"], len(book.show("charges"))) == ("collected", 4)


def test_delay_is_measured_against_each_days_share_of_the_plan(book):
    book.record(
        table(
            *arranged(daily=100),
            step(DAY, "collect", weight=50),
            step("2025-10-22", "collect", weight=200),
            step("2025-10-27", "collect", occurred="2025-10-25"),
        )
    )
    book.settle("2025-10-27")
    # 50 t two days late, 100 t one day, 50 t on time, and the last 50 t three days late, on a Saturday.
    assert charges(book) == [("late_collection", "S", "Mill", f"{2 * (100 + 100 + 150)}.00")]
    assert "belongs to trading day 2025-10-27" in refused(
        book, table(step("2025-10-28", "collect", occurred="2025-10-26"))
    )


@pytest.mark.parametrize(("product", "rule"), [("rb", "RB art. 34"), ("wr", "WR art. 37")])
def test_a_factory_that_ships_100_tonnes_late_pays_5000(book, product, rule):
    book.record(
        table(*arranged(product=product), step(DAY, "ship", weight=200), step(DAY_15, "ship", weight=100))
    )
    book.settle(DAY_16)
    assert picked(book.show("charges"), "payer", "payee", "amount", "rule") == [
        ("Mill", "S", "5000.00", rule)
    ]


def test_ending_the_pickup_on_day_15_costs_the_factory_416000_from_its_guarantee_and_then_the_exchange(book):
    name = "W1/termination"
    book.record(
        "from_day,product,factory,capacity,guarantee\n2025-01-01,rb,Mill,3000,303000",
        f"trading_day,contract,settlement\n2025-11-03,rb2511,3150\n{DAY_15},rb2511,3200\n{DAY_15},rb2512,3300",
        table(*arranged(), step(DAY, "ship", weight=200), step(DAY_15, "terminate")),
        table(*arranged("W2"), step(DAY, "ship", "W2", weight=200), step("2025-10-21", "ship", "W2")),
        table(
            charge("2025-10-22", "enforce", "W2/late_shipment"),
            charge(DAY_16, "pay", name, amount=16_000),
            charge("2025-11-06", "enforce", name),
        ),
    )
    book.settle("2025-11-06")
    assert charges(book, DAY_15)[1] == ("termination", "Mill", "S", "416000.00")
    assert book.show("charges", DAY_16)[1]["outstanding"] == "400000.00"
    assert picked(book.show("charges"), "status", "from_guarantee", "from_exchange") == [
        ("paid", "5000.00", "0.00"),
        ("paid", "298000.00", "102000.00"),
    ]
    assert (gains(book), book_total(book, "exchange_advances")) == ({"S": 405_000}, -102_000)
    assert book.show("warrants")[0]["status"] == "terminated"


def test_a_guarantee_can_be_restated_after_a_cancellation(book):
    book.record(
        "from_day,product,factory,capacity,guarantee\n2025-01-01,ss,Mill,120,900000\n2025-10-13,ss,Mill,120,1000",
        table(
            warrant("W2", "ss"),
            step("2025-10-10", "cancel", "W2"),
            *arranged(product="ss"),
            step("2025-10-21", "ship"),
        ),
        table(charge("2025-10-21", "enforce", "W1/late_shipment")),
    )
    book.settle("2025-10-21")
    assert picked(book.show("charges"), "from_guarantee", "from_exchange", "rule") == [
        ("1000.00", "2000.00", "SS art. 39")
    ]


def test_when_day_15_is_a_saturday_the_refund_uses_fridays_price(book):
    book.record(
        "trading_day,contract,settlement\n2025-11-07,ss2511,13000",
        table(*arranged(product="ss", day="2025-10-24"), step("2025-10-24", "attend")),
    )
    assert "only on 2025-11-07 (SS art. 40)" in refused(book, table(step("2025-11-06", "terminate")))
    book.record(table(step("2025-11-07", "terminate")))
    book.settle("2025-11-10")
    assert charges(book) == [("termination", "Mill", "S", "1014000.00")]


def test_an_owner_kept_waiting_who_does_not_end_the_pickup_is_left_to_negotiate(book):
    book.record(table(*arranged(), step(DAY, "attend"), *arranged("W2")))
    assert "record `attend` (RB art. 35)" in refused(book, table(step(DAY_15, "terminate", "W2")))
    book.settle(DAY_16)
    assert picked(book.show("charges"), "warrant") == [("W2",)]
    assert book.show("warrants")[0]["status"] == "overdue"


def test_an_agreement_replaces_a_charge_and_an_owners_debt_is_not_guaranteed(book):
    name = "W1/late_collection"
    book.record(table(*arranged(), step("2025-10-24", "collect")))
    assert "(RB art. 37)" in refused(book, table(charge("2025-10-27", "enforce", name)))
    assert "there is no charge" in refused(book, table(charge("2025-10-23", "pay", name)))
    book.record(table(charge("2025-10-27", "agree", name, amount=1000), charge("2025-10-28", "pay", name)))
    book.settle("2025-10-28")
    seen = picked(book.show("charges", from_day=START), "amount", "outstanding", "status")
    assert seen == [("2400.00", "2400.00", "due"), ("1000.00", "1000.00", "due"), ("1000.00", "0.00", "paid")]
    assert book.one("charges")["detail"] == "2 × 300.000 t × 4 days; agreed at 1,000.00 (RB art. 38)"
    assert gains(book) == {}  # the owner pays the factory directly


def test_rebar_needs_seven_working_days_of_notice_and_a_confirmation(book):
    book.record(table(warrant()))
    assert "2025-10-20 or later, not 2025-10-19 (RB art. 29)" in refused(
        book, table(step(START, "apply", pickup_day="2025-10-19"))
    )
    assert "would take over ten years" in refused(
        book, table(step(START, "apply", pickup_day=DAY, daily=0.018))
    )
    assert "no confirmed pick-up" in refused(
        book, table(step(START, "apply", pickup_day=DAY), step(DAY, "collect"))
    )


def test_a_site_sets_the_notice_the_minimum_and_a_premium_on_the_warrants_weight(book):
    book.record(SITES, table(warrant("W1", "ss"), warrant("W2", "ss")))
    assert "choose a site of Mill: Port, Works (SS art. 30 and 31)" in refused(
        book, table(step(START, "apply", pickup_day=DAY))
    )
    assert "2025-10-19 or later" in refused(
        book, table(step(START, "apply", pickup_day="2025-10-18", site="Port"))
    )
    assert "at least 120.000 t" in refused(book, table(step(START, "apply", pickup_day=DAY, site="Port")))
    book.record(
        table(step(START, "apply"), step(START, "apply", "W2"), pickup_day=DAY, site="Port"),
        table(step(START, "confirm")),
    )
    book.settle(START)
    assert charges(book) == [("site_premium", "Mill", "S", "2400.00")]


def test_a_confirmation_after_three_working_days_is_flagged(book):
    book.record(table(*arranged()[:2], step("2025-10-15", "confirm")))
    book.settle("2025-10-16")
    assert picked(book.show("breaches", from_day=START), "trading_day", "kind", "rule") == [
        (day, "late_confirmation", "RB art. 29") for day in ("2025-10-14", "2025-10-15")
    ]


def test_a_factory_that_queues_its_owners_owes_nothing_but_ss_must_offer_a_day_within_ten(book):
    queued = [("R", "rb", "2025-10-31"), ("S1", "ss", "2025-10-30"), ("S2", "ss", "2025-10-31")]
    for name, product, day in queued:
        book.record(
            table(
                *arranged(name, product)[:2],
                step(START, "confirm", name, pickup_day=day),
                step(day, "ship", name),
            )
        )
    book.settle("2025-10-31")
    (breach,) = book.show("breaches", from_day=START)
    assert (breach["kind"], breach["rule"], breach["detail"][:10]) == (
        "late_offer",
        "SS art. 34",
        "warrant S2",
    )
    assert charges(book) == []


def test_goods_too_old_or_made_over_too_long_are_flagged(book):
    made = {
        "R1": ("2025-09-05", ""),
        "R2": ("2025-09-04", ""),
        "S1": ("2024-10-25", "2024-11-23"),
        "S2": ("2024-10-24", ""),
        "S3": ("2025-01-01", "2025-01-31"),
        "W1": ("2025-07-22", "2025-08-20"),
        "W2": ("2025-07-21", ""),
        "W3": ("2025-08-01", "2025-08-31"),
    }
    products = {"R": "rb", "S": "ss", "W": "wr"}
    book.record(
        table(*(row for name in made for row in arranged(name, products[name[0]]))),
        table(
            *(
                step(DAY, "ship", name, produced_from=first, produced_to=last)
                for name, (first, last) in made.items()
            )
        ),
    )
    book.settle(DAY)
    assert [(row["detail"][8:10], row["rule"]) for row in book.show("breaches")] == [
        ("R2", "RB art. 30"),
        ("S2", "SS art. 35"),
        ("S3", "SS art. 35"),
        ("W2", "WR art. 33"),
        ("W3", "WR art. 33"),
    ]


def test_the_factorys_weight_stands_if_it_is_within_tolerance(book):
    book.record(table(*arranged(), *arranged("W2")))
    assert "(RB art. 18 and 31)" in refused(book, table(step(DAY, "ship", weight=310)))
    assert "end at 290.000 t" in refused(book, table(step(DAY, "ship", weight=290, final="yes")))
    book.record(table(step(DAY, "ship", weight=298.2, final="yes"), step(DAY, "ship", "W2", weight=303)))
    book.settle(DAY)
    assert picked(book.show("warrants"), "status", "picked_up") == [
        ("collected", "298.200"),
        ("collected", "303.000"),
    ]
