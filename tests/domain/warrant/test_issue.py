"""What a new warrant must be, and how long it lasts."""

import pytest

from tests.desk import picked
from tests.domain.delivery.books import START, issue, refused, step, table

FACTORIES = "from_day,product,factory,capacity,guarantee,net_assets,guarantor\n"


def test_goods_at_the_edge_of_every_limit_are_accepted(book):
    book.record(
        table(
            issue(
                "R1",
                weight=309,
                length=9,
                produced_from="2025-08-25",
                produced_to="2025-09-03",
                received=START,
            ),
            issue("R2", weight=291, length=12, weighed=300, certificate="QC-7"),
            issue("W1", product="wr", weight=300, weighed=300.9, produced_from="2025-09-09", received=START),
            issue(
                "S1",
                product="ss",
                weight=57,
                produced_from="2025-01-01",
                produced_to="2025-03-01",
                received=START,
            ),
            issue("S2", product="ss", weight=63, weighed=62.811),
        )
    )
    book.settle(START)
    assert picked(book.show("warrants"), "warrant", "status", "weight", "valid_until") == [
        ("R1", "active", "309.000", "2025-11-23"),
        ("R2", "active", "291.000", None),
        ("S1", "active", "57.000", "2025-12-27"),
        ("S2", "active", "63.000", None),
        ("W1", "active", "300.000", "2025-12-08"),
    ]


def test_the_view_says_what_an_issue_left_out(book):
    book.record(table(issue("bare"), issue("full", weight=300, produced_from=START)))
    book.settle(START)
    bare, full = book.show("warrants")
    assert bare["weight"] == "300.000"
    assert full["note"] == "not checked: brand, certificate, grade, warehouse site, stack"
    assert "no weight was given" in bare["note"]
    assert "its expiry is unknown; it lasts to 2026-01-07 at the latest" in bare["note"]
    assert bare["note"].endswith("stack, day of receipt")


def test_goods_just_past_a_limit_are_refused_with_the_line_and_the_article(book):
    cases = [
        ({"weight": 309.001}, "outside 300 t ±3% (RB art. 18)"),
        ({"weight": 290.999, "product": "wr"}, "outside 300 t ±3% (WR art. 18)"),
        ({"weight": 63.001, "product": "ss"}, "outside 60 t ±5% (SS art. 19)"),
        ({"weighed": 300.901, "product": "wr"}, "more than 0.3% from its 300.000 t (WR art. 18)"),
        ({"weighed": 59.819, "product": "ss"}, "more than 0.3% from its 60.000 t (SS art. 19)"),
        ({"length": 10}, "10 m, not 9 or 12 (RB art. 15)"),
        ({"certificate": "no"}, "no quality certificate (RB art. 17)"),
        ({"certificate": "无", "product": "wr"}, "no quality certificate (WR art. 17)"),
        ({"certificate": "no", "product": "ss"}, "no quality certificate (SS art. 18)"),
        ({"grade": "HRB400;HRB500"}, "more than one grade (RB art. 16)"),
        (
            {"specification": "2.0x1219、2.0x1500", "product": "ss"},
            "more than one specification (SS art. 16)",
        ),
        ({"produced_from": "2025-09-01", "produced_to": "2025-09-11"}, "11 days, more than 10 (RB art. 16)"),
        ({"produced_from": "2025-09-20", "produced_to": "2025-09-30", "product": "wr"}, "10 (WR art. 16)"),
        ({"produced_from": "2025-08-24", "received": START}, "due by 2025-10-08 (RB art. 24)"),
        ({"produced_from": "2025-09-08", "received": START, "product": "wr"}, "2025-10-08 (WR art. 24)"),
        ({"produced_from": "2025-07-10"}, "validity ended on 2025-10-08 (RB art. 24)"),
        ({"produced_from": "2024-10-13", "product": "ss"}, "validity ended on 2025-10-08 (SS art. 26)"),
        ({"produced_from": "2025-10-10"}, "produced_from 2025-10-10 is after trading_day"),
        ({"produced_to": "2025-10-01"}, "produced_to needs produced_from"),
        ({"product": ""}, "its product must be given"),
    ]
    lines = refused(
        book, table(*(issue(f"W{n}", **cells) for n, (cells, _) in enumerate(cases)))
    ).splitlines()
    assert len(lines) == len(cases)
    for number, (line, (_, cause)) in enumerate(zip(lines, cases, strict=True), 2):
        assert f"line {number}: " in line
        assert cause in line


def test_a_factory_warrant_lasts_as_its_product_and_the_rulebook_of_its_issue_say(desk):
    desk.record(
        "account,type\nS,company",
        table(
            issue("R-old", "2025-12-31"),
            issue("R-new", "2026-01-05"),
            issue("R-brought-in", "2026-01-05", issued="2025-08-31"),
            issue("S", "2025-12-31", product="ss"),
            issue("W", "2025-12-31", product="wr"),
            kind="factory",
        ),
    )
    desk.settle("2026-01-05")
    assert dict(picked(desk.show("warrants"), "warrant", "valid_until")) == {
        "R-old": "2026-06-30",
        "R-new": "2026-07-04",
        "R-brought-in": "2026-02-28",
        "S": "2026-12-26",
        "W": "2026-06-29",
    }


def test_only_a_registered_brand_is_accepted_once_the_register_is_known(book):
    book.record(
        "from_day,product,producer,brand,until_day\n2025-01-01,rb,Mill,Ox,\n2025-01-01,rb,Mill,Elk,2025-10-01"
    )
    book.record(table(issue(producer="Mill", brand="Ox"), issue("W2", product="wr", brand="Any")))
    assert "Elk of Mill is not registered" in refused(book, table(issue("W3", producer="Mill", brand="Elk")))
    assert "(RB art. 15)" in refused(book, table(issue("W3", producer="Other", brand="Ox")))


def test_a_factory_issues_no_more_than_its_capacity_and_a_cancellation_frees_it(book):
    book.record(FACTORIES + "2025-01-01,rb,Mill,600,1000000,,")
    mill = {"kind": "factory", "site": "Mill"}
    book.record(table(issue("F1"), issue("F2"), **mill))
    cause = refused(book, table(issue("F3", "2025-10-13"), **mill))
    assert "900.000 t of warrants out, above its approved 600.000 t (RB art. 27)" in cause
    assert "not an approved factory" in refused(book, table(issue("F4", kind="factory", site="Shed")))
    book.record(table(step("2025-10-10", "cancel", "F1"), issue("F3", "2025-10-13", **mill)))
    book.settle("2025-10-13")
    assert [row["status"] for row in book.show("warrants")] == ["cancelled", "active", "active"]


@pytest.mark.parametrize(("product", "article"), [("wr", "WR art. 27"), ("ss", "SS art. 29")])
def test_a_factory_below_a_hundred_million_of_net_assets_needs_a_letter(book, product, article):
    assert article in refused(book, FACTORIES + f"2025-01-01,{product},Mill,600,1,99999999.99,")
    rows = [
        f"2025-01-01,{product},A,600,1,100000000,",
        f"2025-01-01,{product},B,600,1,5,Bank",
        "2025-01-01,rb,C,600,1,5,",
    ]
    assert book.record(FACTORIES + "\n".join(rows)).files[0]["recorded"] == 3


def test_a_warrant_is_issued_once(book):
    book.record(table(issue()))
    assert "already issued, on 2025-10-09" in refused(book, table(issue(day="2025-10-10")))
