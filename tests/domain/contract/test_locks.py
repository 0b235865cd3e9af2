"""Limit-locked markets and the exchange's notices."""

from pathlib import Path

import pytest

from steelclear.errors import Refused
from tests.desk import flat_prices, picked, trading_days
from tests.domain.risk.books import FRI, MON, THU, TUE, WED, companies, found, prices, table, trades

DAYS = trading_days(MON, "2025-06-20")
NOTICES = Path(__file__).resolve().parents[3] / "config" / "notices-2024-2026.csv"
notices = table("from_day,product,until_day,price_limit,margin_rate,listed_only,until_unlocked,decision")
AT_FIVE_PERCENT = notices("2025-01-02,rb,,0.05,,,,")


def lock(desk, locks, *tables):
    """From Monday on, one price for each of `locks`."""
    desk.record(
        prices(*(f"{day},rb2510,3000,,{each}" for day, each in zip(DAYS, locks, strict=False))), *tables
    )
    desk.settle(DAYS[len(locks) - 1])


def levels(desk, contract="rb2510"):
    return picked(desk.show("contracts", from_day=MON, contract=contract), "next_price_limit", "margin_rate")


def test_two_locked_days_widen_the_limit_and_raise_margin_and_an_unlocked_day_restores_both(desk):
    lock(desk, ["", "up", "up", ""], AT_FIVE_PERCENT)
    assert levels(desk) == [("0.05", "0.05"), ("0.08", "0.10"), ("0.10", "0.12"), ("0.05", "0.05")]
    wednesday = desk.one("contracts", WED, contract="rb2510")
    assert (wednesday["next_limit_down"], wednesday["next_limit_up"]) == ("2700", "3300")
    events = picked(desk.show("events", contract="rb2510"), "trading_day", "type")
    assert [each for each in events if each[1].startswith(("Limit", "Margin"))] == [
        (TUE, "LimitWidened"),
        (TUE, "MarginRaised"),
        (WED, "LimitWidened"),
        (WED, "MarginRaised"),
        (THU, "LimitRestored"),
        (THU, "MarginLowered"),
    ]


def test_a_lock_the_other_way_starts_again_from_the_limit_then_in_force(desk):
    lock(desk, ["", "up", "down", "down"], AT_FIVE_PERCENT)
    assert levels(desk)[1:] == [("0.08", "0.10"), ("0.11", "0.13"), ("0.13", "0.15")]


def test_a_lock_never_lowers_margin(desk):
    lock(desk, ["", "up", ""], notices(f"{MON},rb,{TUE},,0.14,,,"))
    assert levels(desk) == [("0.03", "0.14"), ("0.06", "0.14"), ("0.03", "0.05")]


def test_a_lock_touches_no_other_month(desk):
    lock(desk, ["", "up"])
    assert levels(desk, "rb2601") == [("0.03", "0.05")] * 2


def test_after_a_third_locked_day_the_levels_hold_and_a_decision_is_awaited(desk):
    lock(desk, ["", "up", "up", "up"], AT_FIVE_PERCENT)
    assert levels(desk)[2:] == [("0.10", "0.12")] * 2
    assert (found(desk, "decision_awaited", WED), found(desk, "decision_awaited", THU)) == ([], ["rb2510"])


def test_the_exchanges_decision_sets_the_levels_until_the_market_unlocks(desk):
    decision = notices(f"{THU},rb2510,,0.15,0.20,,,continue")
    lock(desk, ["", "up", "up", "up", "up", ""], AT_FIVE_PERCENT, decision)
    assert levels(desk)[3:] == [("0.15", "0.20"), ("0.15", "0.20"), ("0.05", "0.05")]
    assert found(desk, "decision_awaited", THU) == []


def test_a_day_suspended_by_decision_needs_no_price_and_takes_no_fill(desk):
    bought = trades(f"{MON},1,A,rb2510,buy,open,3000,1,")
    lock(desk, ["", "up", "up", "up"], companies("A"), bought, notices(f"{THU},rb2510,,,,,,suspend"))
    with pytest.raises(Refused, match=f"suspended on {FRI}"):
        desk.record(trades(f"{FRI},2,A,rb2510,sell,close,3000,1,"))
    desk.settle(FRI)
    assert desk.one("margin")["margin"] == "3000.00"  # still 3 + 5 + 2 points


@pytest.mark.parametrize(("waits", "basis"), [("yes", "notice"), ("", "lock")])
def test_a_notice_can_wait_for_the_first_unlocked_day_to_be_restored(desk, waits, basis):
    lock(desk, ["", "", "", "up", "", "up"], notices(f"{MON},rb,{THU},0.09,0.15,,{waits},"))
    # The lock alone widens 9% to 12%, and so margin to 14%, which may not fall below 15%.
    assert levels(desk)[2:] == [("0.09", "0.15"), ("0.12", "0.15"), ("0.03", "0.05"), ("0.06", "0.08")]
    assert desk.one("contracts", THU, contract="rb2510")["margin_basis"] == basis


def test_a_notice_for_listed_contracts_leaves_out_one_that_lists_later(desk):
    lock(desk, [""] * 7, notices(f"{MON},rb,,,0.09,yes,,"))
    rates = dict(picked(desk.show("contracts", "2025-06-17"), "contract", "margin_rate"))
    assert (rates["rb2605"], rates["rb2606"]) == ("0.09", "0.05")


def test_a_notice_lowers_an_earlier_one_but_never_goes_below_the_rulebook(desk):
    lock(
        desk,
        [""] * 3,
        notices(f"{MON},rb,,0.07,0.09,,,", f"{TUE},rb,,0.05,0.07,,,", f"{WED},rb,,0.01,0.02,,,"),
    )
    assert levels(desk) == [("0.07", "0.09"), ("0.05", "0.07"), ("0.03", "0.05")]


def test_a_lock_reported_late_restates_the_day_and_leaves_what_was_known(desk):
    lock(desk, ["", ""])
    corrected = desk.correct(prices(f"{TUE},rb2510,3000,,up")).batch
    rates = [
        desk.one("contracts", contract="rb2510", known_at=at)["margin_rate"] for at in (corrected - 1, None)
    ]
    assert rates == ["0.05", "0.08"]


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2024-02-07", {"rb2410": "7/8/9", "wr2410": "9/10/11"}),
        ("2024-02-19", {"rb2410": "5/6/7", "wr2410": "7/8/9"}),
        ("2024-07-31", {"rb2409": "7/10/10", "rb2410": "6/7/8", "rb2411": "5/6/7"}),
        ("2026-02-12", {"rb2610": "10/11/12", "ss2610": "11/12/13"}),
        ("2026-04-28", {"rb2610": "7/8/9", "rb2702": "7/8/9", "rb2703": "5/6/7", "wr2703": "7/8/9"}),
        ("2026-10-08", {"rb2701": "5/6/7", "ss2701": "5/6/7", "wr2701": "10/11/12"}),
    ],
)
def test_the_shipped_notices_give_the_reported_levels(desk, day, expected):
    desk.record(NOTICES, flat_prices(day, day, **dict.fromkeys(expected, 3000)))
    desk.settle(day)
    rows = picked(desk.show("contracts"), "contract", "next_price_limit", "hedge_margin_rate", "margin_rate")
    shown = {code: "/".join(rate[2:].lstrip("0") for rate in rates) for code, *rates in rows}
    assert {code: shown[code] for code in expected} == expected


def test_every_shipped_notice_is_marked_second_hand():
    assert all(",second-hand" in line for line in NOTICES.read_text().splitlines()[1:])
