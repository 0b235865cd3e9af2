"""A ledger that release 1.0.0 cleared against chapter 3 stays usable. make_rules_ledger.py has its inputs."""

import re

import pytest

from tests.desk import picked
from tests.domain.delivery.books import issue, refused, step, table
from tests.golden.ledgers import stored


@pytest.fixture
def old(desk):
    stored("rules", desk.db)
    return desk


def amounts(desk):
    return dict(picked(desk.show("charges"), "charge", "amount"))


def test_it_verifies_settles_on_and_takes_corrections_with_its_figures_as_they_were(old):
    ran, before = old.run("verify"), amounts(old)
    assert (ran.status, "are outdated" in ran.out, "would be refused now" in ran.out) == (0, True, True)
    old.record(table(step("2025-11-06", "dispute", "sold-outside", inspection="Report 4")))
    old.settle("2025-11-07")
    old.correct("trading_day,account,amount\n2025-10-10,Z,7", open_accounts=True)
    old.record("day,market\n2025-12-22,closed")
    assert (amounts(old), old.ledger.verify()) == (before, [])


def test_restate_mends_its_results_and_names_the_rows_that_stand(old):
    notes = old.ledger.restate(reason="chapter 3").changes.notes
    named = {re.search(r"warrant (\S+)|(goods that left)", note.partition(", line")[2])[0] for note in notes}
    stand = ("undated", "two-grades", "late-terminated", "early", "withdrawn")
    assert named == {"goods that left", *(f"warrant {name}" for name in stand)}
    assert amounts(old) == {
        # 0.20 a tonne a day: the seller's 9th to 17th, and the buyer's 18th to 21st.
        "undated/storage/2025-10-09": "540.00",
        "stored/storage/2025-10-09": "540.00",
        "stored/storage/2025-10-18": "240.00",
        "advanced/late_shipment": f"{50 * 300}.00",
        "absent/uncollected": f"{35 * 300}.00",
        "part-collected/late_collection": f"{2 * 150 * 15}.00",
        "late-terminated/late_collection": f"{2 * 20 * 8}.00",
        "late-terminated/termination": f"{3900 * 280}.00",
        "early/termination": f"{3900 * 300}.00",
    }
    held = {row["warrant"]: (row["account"], row["status"]) for row in old.show("warrants")}
    assert [held[name] for name in ("undated", "outlived", "withdrawn", "part-collected")] == [
        ("B", "active"),
        ("S", "expired"),
        ("B", "expired"),
        ("S", "confirmed"),
    ]
    assert {row["status"] for row in old.show("charges") if row["warrant"] == "advanced"} == {"paid"}
    ran = old.run("verify")
    assert (ran.status, "outdated" in ran.out) == (0, False)


def test_it_adopts_the_articles_that_its_rulebooks_lack(old):
    old.record("from_day,product,grade\n2025-11-06,ss,304")
    other_grade = table(issue("new", "2025-11-06", product="ss", grade="316"))
    assert "(SS chapter 3)" in refused(old, other_grade)
    assert old.run("adopt").status == 0
    assert "(SS art. 14)" in refused(old, other_grade)
    assert old.ledger.verify() == []
