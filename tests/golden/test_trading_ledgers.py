"""Ledgers that release 1.0.0 cleared against the trading articles. make_rules_ledger.py has their inputs."""

import pytest

from tests.desk import flat_prices
from tests.golden.ledgers import stored


def restated(desk, name):
    stored(name, desk.db)
    desk.ledger.restate(reason="the articles")
    assert "outdated" not in desk.run("verify").out
    return desk


@pytest.mark.parametrize(
    ("name", "last", "following", "prices"),
    [
        ("trading", "2025-12-31", "2026-01-05", {"rb2602": 3100}),
        ("closure", "2026-01-08", "2026-01-09", {"rb2601": 3100}),
        ("practice", "2009-09-03", "2009-09-04", {}),
    ],
)
def test_it_verifies_and_settles_on_with_its_figures_as_they_were(desk, name, last, following, prices):
    stored(name, desk.db)
    ran, before = desk.run("verify"), desk.show("margin")
    assert (ran.status, "are outdated" in ran.out) == (0, True)
    if prices:
        desk.record(flat_prices(following, following, **prices))
    desk.settle(following)
    assert (desk.show("margin", as_of=last), desk.ledger.verify()) == (before, [])


def test_restate_finds_the_breaches_and_counts_the_day_of_the_ledgers_own_fill(desk):
    restated(desk, "trading")
    assert {(row["kind"], row["subject"]) for row in desk.show("breaches", from_day="2025-12-08")} >= {
        ("outside_hours", "out-of-hours"),
        ("opened_below_reserve", "short-member"),
        ("over_next_limit", "over-next"),
        ("delivery_price_differs", "rb2512"),
    }
    expiring = desk.one("contracts", contract="ss2512", as_of="2025-12-15")
    assert expiring["delivery_price"] == str((4 * 12500 + 12750) // 5)


def test_restate_moves_a_deadline_that_a_closure_had_moved(desk):
    (breach,) = (row for row in restated(desk, "closure").show("breaches") if "person" in row["kind"])
    assert "past 2026-01-07" in breach["detail"]


def test_restate_holds_the_practice_market_to_its_own_text(desk):
    orders = restated(desk, "practice").show("orders", from_day="2009-08-14")
    assert {row["order_id"] for row in orders if row["status"] == "rejected"} == {"7", "8"}
    assert {(row["account"], row["lots"]) for row in orders if row["forced"]} == {("big", 400 - 360)}
