"""Position limits, large traders, lot multiples and natural persons (RB art. 43 and 44)."""

import pytest

from tests.desk import flat_prices, picked
from tests.domain.risk.books import MON, TUE, accounts, carried, cash, companies, found, prices, table, trades

SEPTEMBER, DUE, OCTOBER = "2025-09-10", "2025-09-30", "2025-10-09"


def hold(desk, day, *lots, register=None, through=None, more=()):
    """Each of `lots` is an account, side, lots and purpose in rb2510."""
    split = [each.split(",") for each in lots]
    rows = (
        f"{day},{account},rb2510,{side},{count},3000,{purpose}" for account, side, count, purpose in split
    )
    register = register or companies(*dict.fromkeys(each[0] for each in split))
    desk.record(register, carried(*rows), flat_prices(day, through or day, rb2510=3000), *more)
    desk.settle(through or day)


def test_a_ratio_limit_is_a_tenth_of_the_previous_closes_open_interest_from_the_threshold(desk):
    interest = {"rb2510": 912_699, "rb2601": 899_999, "ss2510": 70_019, "wr2510": 224_999}
    desk.record(
        companies("A"),
        carried(*(f"{MON},A,{code},long,1,3000," for code in interest)),
        prices(*(f"{MON},{code},3000,{lots}," for code, lots in interest.items())),
        prices(*(f"{TUE},{code},3000,1000000," for code in interest)),
    )
    desk.settle(TUE)
    assert picked(desk.show("limits"), "contract", "limit", "next_limit") == [
        ("rb2510", 91_269, 100_000),
        ("rb2601", 90_000, 100_000),
        ("ss2510", 7_001, 100_000),
        ("wr2510", 22_500, 100_000),
    ]


def test_with_open_interest_unknown_the_fixed_figure_applies_and_says_so(desk):
    hold(desk, MON, "A,long,90001,")
    assert "unknown" in desk.one("limits")["note"]
    (breach,) = (row for row in desk.show("breaches") if row["kind"] == "over_limit")
    assert "limit of 90,000 (the fixed figure" in breach["detail"]


@pytest.mark.parametrize(
    ("day", "limits"),
    [
        ("2025-08-29", [(90_000, 4_500), (7_000, 1_800), (22_500, 1_800)]),
        (DUE, [(4_500, 900), (1_800, 360), (1_800, 360)]),
    ],
)
def test_limits_step_down_on_the_first_day_of_a_month_and_show_the_day_before(desk, day, limits):
    at = {"rb2510": 3000, "ss2510": 12000, "wr2510": 3000}
    lots = carried(*(f"{day},A,{code},long,60,3000," for code in at))
    desk.record(companies("A"), lots, flat_prices(day, day, **at))
    desk.settle(day)
    assert picked(desk.show("limits"), "limit", "next_limit") == limits


def test_a_report_is_due_from_80_percent_and_a_breach_starts_one_lot_over(desk):
    hold(desk, SEPTEMBER, "A,long,3599,", "B,long,3600,", "C,short,4500,", "D,short,4501,")
    assert (found(desk, "large_trader"), found(desk, "over_limit")) == (["B", "C", "D"], ["D"])
    rules = dict(picked(desk.show("breaches"), "kind", "rule"))
    assert (rules["over_limit"], rules["large_trader"]) == ("RB art. 43", "general risk rules (reported)")


def test_a_holders_accounts_add_up_across_members_each_side_apart_and_without_hedges(desk):
    register = accounts("A,company,mill,F", "B,company,mill,G")
    lots = "A,long,3000,", "B,long,1501,arbitrage", "A,short,4000,", "B,short,9000,hedge"
    hold(desk, SEPTEMBER, *lots, register=register)
    mill = [row for row in desk.show("limits") if row["holder"] == "mill"]
    assert picked(mill, "side", "lots") == [("long", 4501), ("short", 4000)]
    assert found(desk, "over_limit") == ["mill"]
    assert desk.show("limits", account="B") == mill


def test_odd_lots_are_a_breach_from_the_close_before_the_delivery_month_but_not_for_hedges(desk):
    lots = "A,long,31,", "B,long,20,", "B,long,10,arbitrage", "C,short,7,hedge"
    hold(desk, "2025-09-29", *lots, through=DUE)
    assert (found(desk, "lot_multiple", "2025-09-29"), found(desk, "lot_multiple", DUE)) == ([], ["A"])


def test_in_the_delivery_month_odd_fills_are_breaches_even_if_they_add_up(desk):
    fills = [f"{day},{n},A,rb2510,buy,open,3000,15," for day in (DUE, OCTOBER) for n in (1, 2)]
    hold(desk, DUE, "A,long,30,", through=OCTOBER, more=[trades(*fills)])
    assert (found(desk, "lot_multiple", DUE), found(desk, "lot_multiple", OCTOBER)) == ([], ["A", "A"])


def test_stainless_goes_in_twelves(desk):
    lots = carried(f"{DUE},A,ss2510,long,24,12000,", f"{DUE},B,ss2510,long,30,12000,")
    desk.record(companies("A", "B"), lots, prices(f"{DUE},ss2510,12000,,"))
    desk.settle(DUE)
    odd = [row for row in desk.show("breaches") if row["kind"] == "lot_multiple"]
    assert picked(odd, "subject", "rule") == [("B", "SS art. 50")]


def test_a_days_grace_lets_odd_lots_be_closed_on_the_first_day_and_no_later(desk):
    grace = table("from_day,product,multiple_grace")(f"{DUE},rb2510,yes")
    closed = trades(f"{OCTOBER},1,A,rb2510,sell,close,3000,5,")
    hold(desk, DUE, "A,long,35,", "B,long,35,", through=OCTOBER, more=[grace, closed])
    assert (found(desk, "lot_multiple", DUE), found(desk, "lot_multiple", OCTOBER)) == ([], ["B"])


@pytest.mark.parametrize(
    ("contract", "before", "deadline"),
    [("rb2510", "2025-09-29", DUE), ("rb2310", "2023-10-10", "2023-10-11")],
)
def test_a_natural_person_must_be_flat_five_days_before_the_last_or_three_before_2311(
    desk, contract, before, deadline
):
    lots = carried(*(f"{before},{name},{contract},long,30,3000," for name in "PC"))
    desk.record(
        accounts("P,person,,", "C,company,,"), lots, flat_prices(before, deadline, **{contract: 3000})
    )
    desk.settle(deadline)
    assert [found(desk, "person_near_delivery", day) for day in (before, deadline)] == [[], ["P"]]


@pytest.mark.parametrize(
    ("contract", "days", "limit"),
    [
        ("rb2601", ("2025-11-27", "2025-11-28"), 4500),
        ("rb2512", ("2025-11-27", "2025-11-28"), 900),
        ("wr2601", ("2025-11-27", "2025-11-28"), 1800),
        ("ss2512", ("2025-11-27", "2025-11-28"), 360),
    ],
)
def test_at_a_months_last_close_lots_above_next_months_limit_are_flagged_and_closed(
    desk, contract, days, limit
):
    desk.record(
        companies("A", "B"),
        cash(*(f"{days[0]},{name},900000000" for name in "AB")),
        carried(
            f"{days[0]},A,{contract},short,{limit + 60},3000,", f"{days[0]},B,{contract},long,{limit},3000,"
        ),
        prices(*(f"{day},{contract},3000,," for day in days)),
    )
    desk.settle(days[0])
    assert found(desk, "over_next_limit") == desk.ledger.liquidate() == []
    assert f"over_next_limit {contract}" in desk.ledger.forecast(days=1, account="A")[0]["breaches"]
    desk.settle(days[1])
    assert (found(desk, "over_next_limit"), found(desk, "over_limit")) == (["A"], [])
    assert picked(desk.ledger.liquidate(), "account", "side", "lots", "reason") == [
        ("A", "buy", 60, "over_next_limit")
    ]
