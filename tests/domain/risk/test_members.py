"""The upper tier: members, cleared at the exchange's rates."""

import pytest

from tests.desk import picked
from tests.domain.risk.books import MON, TUE, accounts, carried, cash, found, prices, table, trades

multipliers = table("from_day,member,multiplier")
BROKERS_TERMS = f"from_day,margin_rate,fee_per_lot\n{MON},0.12,20"


def trade(desk, deposit):
    """F clears A, long 100, and B, short 40. Both open at 3000, and the day settles at 3010."""
    desk.record(
        accounts("F,broker,,", "A,company,,F", "B,company,,F"),
        cash(f"{MON},F,{deposit}", f"{MON},A,900000", f"{MON},B,900000"),
        trades(f"{MON},1,A,rb2510,buy,open,3000,100,", f"{MON},2,B,rb2510,sell,open,3000,40,"),
        prices(f"{MON},rb2510,3010,,", f"{TUE},rb2510,2990,,"),
        BROKERS_TERMS,
    )
    desk.settle(TUE)


def test_a_member_pays_exchange_rates_on_each_clients_lots_without_netting_them(desk):
    trade(desk, 3_000_000)
    figures = "margin", "pnl", "fees", "reserve", "minimum", "withdrawable"
    assert picked(desk.show("members", from_day=MON), *figures) == [
        ("210700.00", "6000.00", "420.00", "2794880.00", "2000000.00", "794880.00"),
        ("209300.00", "-12000.00", "0.00", "2784280.00", "2000000.00", "784280.00"),
    ]


@pytest.mark.parametrize(
    ("deposit", "may_open", "outcome"),
    [("2205120", True, None), ("2205119.99", False, "may not open"), ("205119.99", False, "is liquidated")],
)
def test_below_its_minimum_a_member_may_not_open_and_below_zero_it_is_liquidated(
    desk, deposit, may_open, outcome
):
    trade(desk, deposit)
    member = desk.one("members", MON)
    assert (member["may_open"], member["withdrawable"]) == (may_open, "0.00")
    details = [row["detail"] for row in desk.show("breaches", MON) if row["kind"] == "member_reserve"]
    assert [detail.endswith(outcome) for detail in details] == ([True] if outcome else [])


def test_a_member_that_is_no_futures_firm_keeps_half_a_million(desk):
    desk.record(accounts("M,member,,"), cash(f"{MON},M,600000"))
    desk.settle(MON)
    assert picked(desk.show("members"), "type", "minimum", "withdrawable") == [
        ("member", "500000.00", "100000.00")
    ]


def test_with_no_account_of_its_own_a_members_reserve_is_unknown_and_no_breach(desk):
    desk.record(
        accounts("A,company,,F"), carried(f"{MON},A,rb2510,long,10,3000,"), prices(f"{MON},rb2510,3000,,")
    )
    desk.settle(MON)
    assert picked(desk.show("members"), "margin", "reserve", "may_open") == [("15000.00", None, None)]
    assert found(desk, "member_reserve") == []


@pytest.mark.parametrize(
    ("open_interest", "multiplier", "limit", "over"),
    [(900_000, 1, 225_000, ["F"]), (900_000, "1.1", 247_500, []), (899_999, 1, None, [])],
)
def test_a_futures_firms_clients_add_up_against_a_quarter_of_open_interest(
    desk, open_interest, multiplier, limit, over
):
    desk.record(
        accounts(*(f"{name},company,,F" for name in "ABC")),
        carried(
            *(f"{MON},{name},rb2510,long,75001,3000," for name in "ABC"), f"{MON},A,rb2510,long,99,3000,hedge"
        ),
        prices(f"{MON},rb2510,3000,{open_interest},", f"{TUE},rb2510,3000,{open_interest},"),
        multipliers(f"{MON},F,{multiplier}"),
    )
    desk.settle(TUE)
    assert picked(desk.show("members"), "lots", "limit") == [(225_003, limit)]
    assert found(desk, "over_limit") == over


def test_correcting_one_client_restates_its_member_from_that_day_on(desk):
    trade(desk, 3_000_000)
    desk.correct(trades(f"{MON},2,B,rb2510,sell,open,3000,100,"))
    # 3,000,000, less 600 of fees and 299,000 of margin.
    assert picked(desk.show("members"), "pnl", "reserve") == [("0.00", "2700400.00")]
    assert desk.ledger.verify() == []


def opened_below_reserve(desk):
    assert desk.ledger.verify() == []
    rows = [row for row in desk.show("breaches", TUE) if row["kind"] == "opened_below_reserve"]
    return [(row["subject"], row["detail"].partition(" opens")[0]) for row in rows]


@pytest.mark.parametrize("contract", ["rb2510", "wr2510", "ss2510"])
@pytest.mark.parametrize(("deposit", "flagged"), [("49999.99", [("M", "fill 7 of M")]), ("50000", [])])
def test_a_member_that_opens_below_its_reserve_is_flagged_unless_it_paid_in_that_day(
    desk, contract, deposit, flagged
):
    desk.record(
        accounts("M,member,,"),
        cash(f"{MON},M,450000", f"{TUE},M,{deposit}"),
        trades(f"{TUE},7,M,{contract},buy,open,3000,2,", f"{TUE},8,M,{contract},sell,close_today,3000,1,"),
        prices(f"{TUE},{contract},3000,,"),
    )
    desk.settle(TUE)
    assert opened_below_reserve(desk) == flagged


def test_a_correction_to_one_account_finds_what_the_firms_other_clients_opened(desk):
    trade(desk, 2_205_120)
    desk.correct(trades(f"{TUE},3,A,rb2510,buy,open,3000,1,"))
    assert opened_below_reserve(desk) == []
    desk.correct(cash(f"{MON},F,-0.01"))
    assert opened_below_reserve(desk) == [("F", "fill 3 of A")]


def test_a_plan_brings_a_futures_firm_back_within_its_limit(desk):
    desk.record(
        accounts(*(f"{name},company,,F" for name in "ABC")),
        cash(*(f"{MON},{name},900000000" for name in "ABC")),
        carried(*(f"{MON},{name},rb2510,long,75002,3000," for name in "ABC")),
        prices(f"{MON},rb2510,3000,900000,", f"{TUE},rb2510,3000,900000,"),
    )
    desk.settle(TUE)
    assert picked(desk.ledger.liquidate(member="F"), "account", "lots", "reason") == [("A", 6, "over_limit")]
