"""Hedge and arbitrage quotas (articles 10 to 12), in rb2510."""

import pytest

from steelclear.errors import Refused
from tests.desk import flat_prices, picked
from tests.domain.risk.books import MON, TUE, WED, accounts, carried, companies, found, quotas, trades

LAST_GENERAL, FIRST_NEAR = "2025-08-29", "2025-09-01"


def entry(day, action, purpose, period, lots, holder="A"):
    return f"{day},{action},{holder},rb2510,short,{purpose},{period},{lots}"


def hold(desk, first, last, lots, *tables):
    """Account A is short, with `lots` the lots, price and purpose."""
    held = carried(f"{first},A,rb2510,short,{lots}")
    desk.record(companies("A"), held, flat_prices(first, last, rb2510=3000), *tables)
    desk.settle(last)


@pytest.mark.parametrize(
    ("purpose", "period", "too_early", "first", "last", "too_late"),
    [
        ("hedge", "general", "2024-10-15", "2024-10-16", LAST_GENERAL, FIRST_NEAR),
        ("hedge", "near", "2025-06-30", "2025-07-01", "2025-09-30", "2025-10-09"),
        ("arbitrage", "near", "2025-07-31", "2025-08-01", "2025-09-30", "2025-10-09"),
    ],
)
def test_an_application_is_heard_only_inside_its_window(
    desk, purpose, period, too_early, first, last, too_late
):
    desk.record(companies("A"), quotas(*(entry(day, "apply", purpose, period, 10) for day in (first, last))))
    for day in (too_early, too_late):
        with pytest.raises(Refused, match=f"line 2: .* from {first} to {last} .RB art. 10 to 12"):
            desk.record(quotas(entry(day, "apply", purpose, period, 10)))


def test_an_answer_after_the_window_needs_an_application_inside_it(desk):
    answer = quotas(entry("2025-10-09", "approve", "hedge", "near", 10))
    with pytest.raises(Refused, match="must be applied for"):
        desk.record(companies("A"), answer)
    imported = desk.record(companies("A"), answer, quotas(entry("2025-09-30", "apply", "hedge", "near", 10)))
    assert [row["recorded"] for row in imported.files] == [1, 1, 1]


def test_a_quota_counts_from_its_approval_and_for_the_lots_approved(desk):
    steps = entry(MON, "apply", "hedge", "general", 150), entry(TUE, "approve", "hedge", "general", 100)
    hold(desk, MON, WED, "100,3000,hedge", quotas(*steps), trades(f"{WED},1,A,rb2510,sell,open,3000,1,hedge"))
    assert picked(desk.show("quotas", from_day=MON), "status", "applied", "quota", "used") == [
        ("applied", 150, 0, 100),
        ("approved", 150, 100, 100),
        ("approved", 150, 100, 101),
    ]
    assert [found(desk, "over_quota", day) for day in (MON, TUE, WED)] == [["A"], [], ["A"]]


def test_a_rejected_application_for_more_leaves_the_approved_quota(desk):
    steps = (MON, "approve", 100), (TUE, "apply", 300), (WED, "reject", 0)
    hold(desk, MON, WED, "40,3000,hedge", quotas(*(entry(d, a, "hedge", "general", n) for d, a, n in steps)))
    assert picked(desk.show("quotas"), "status", "quota", "remaining") == [("approved", 100, 60)]


def test_a_holders_accounts_share_one_quota(desk):
    desk.record(
        accounts("A,company,mill,", "B,company,mill,"),
        carried(f"{MON},A,rb2510,short,60,3000,hedge", f"{MON},B,rb2510,short,41,3000,hedge"),
        quotas(entry(MON, "approve", "hedge", "general", 100, holder="mill")),
        flat_prices(MON, MON, rb2510=3000),
    )
    desk.settle(MON)
    assert found(desk, "over_quota") == ["mill"]


@pytest.mark.parametrize(
    ("near", "september"),
    [
        ([], ("carried_over", 4500)),
        ([entry("2025-08-01", "approve", "hedge", "near", 5000)], ("approved", 5000)),
    ],
)
def test_near_delivery_a_general_quota_shrinks_to_the_limit_unless_a_near_one_is_approved(
    desk, near, september
):
    general = entry(MON, "approve", "hedge", "general", 6000)
    hold(desk, LAST_GENERAL, FIRST_NEAR, "5000,3000,hedge", quotas(general, *near))
    assert picked(desk.show("quotas", from_day=LAST_GENERAL), "status", "quota") == [
        ("approved", 6000),
        september,
    ]
    assert found(desk, "over_quota") == ([] if near else ["A"])


def test_closing_frees_quota_until_the_delivery_month_and_not_in_it(desk):
    fills = trades(
        "2025-09-30,1,A,rb2510,buy,close,3000,30,hedge",
        "2025-09-30,2,A,rb2510,sell,open,3000,30,hedge",
        "2025-10-09,3,A,rb2510,buy,close,3000,60,hedge",
        "2025-10-10,4,A,rb2510,sell,open,3000,30,hedge",
    )
    quota = quotas(entry(FIRST_NEAR, "approve", "hedge", "near", 90))
    hold(desk, "2025-09-29", "2025-10-10", "90,3000,hedge", quota, fills)
    used = picked(desk.show("quotas", from_day="2025-09-30"), "lots", "used")
    assert used == [(90, 90), (30, 90), (60, 120)]
    assert (found(desk, "over_quota", "2025-10-09"), found(desk, "over_quota")) == ([], ["A"])


def test_an_arbitrage_quota_adds_to_the_limit_of_its_own_months(desk):
    steps = (
        entry(MON, "approve", "arbitrage", "general", 7000),
        entry("2025-08-01", "approve", "arbitrage", "near", 500),
    )
    hold(desk, LAST_GENERAL, FIRST_NEAR, "5000,3000,", quotas(*steps))
    limits = picked(desk.show("limits", from_day=LAST_GENERAL), "limit", "next_limit")
    assert limits == [(97_000, 5_000), (5_000, 5_000)]
    assert found(desk, "over_limit") == []


def test_an_approval_recorded_late_restates_the_breach_away(desk):
    hold(desk, MON, TUE, "10,3000,hedge")
    corrected = desk.correct(quotas(entry(MON, "approve", "hedge", "general", 10))).batch
    assert found(desk, "over_quota") == []
    assert desk.one("quotas", known_at=corrected - 1)["status"] == "none"
    assert desk.ledger.verify() == []


def test_the_calendar_shows_each_window(desk):
    steps = [
        row
        for row in desk.run("calendar", "ss2510", "--steps", "--format", "json").rows
        if row["kind"] == "quota"
    ]
    assert [(row["day"], row["step"][-10:]) for row in steps] == [
        ("2024-10-16", LAST_GENERAL),
        ("2025-07-01", "2025-09-30"),
        ("2025-08-01", "2025-09-30"),
    ]
