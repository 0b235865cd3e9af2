"""Margin calls and their cure. A lot of rb2510 at 3000 takes 1,500 of margin, and a fee of 3."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.desk import Desk, flat_prices, picked
from tests.domain.risk.books import (
    FRI,
    MON,
    THU,
    TUE,
    WED,
    accounts,
    carried,
    cash,
    companies,
    found,
    prices,
    quotas,
    warrant,
)
from tests.properties import choice, examples, up_to

CURABLE = {"margin_call", "over_limit", "lot_multiple", "person_near_delivery"}


def start(desk, funds, *lots, day=MON, kind="company", more=()):
    """Account A, with each of `lots` a contract, side, lots and purpose, carried in at the day's prices."""
    at = {"rb2510": 3000, "rb2601": 3000, "ss2510": 12000}
    rows = ((*each.split(","), "")[:4] for each in lots)
    desk.record(
        accounts(f"A,{kind},,"),
        cash(f"{day},A,{funds}"),
        carried(
            *(f"{day},A,{code},{side},{count},{at[code]},{purpose}" for code, side, count, purpose in rows)
        ),
        prices(f"{day},rb2510,3000,900,", f"{day},rb2601,3000,500,", f"{day},ss2510,12000,100,"),
        *more,
    )
    desk.settle(day)


def plan(desk, **options):
    return picked(desk.ledger.liquidate(**options), "contract", "side", "purpose", "lots")


def carry_out(desk, day, *options):
    path = desk.folder / "plan.csv"
    assert desk.run("liquidate", "--output", path, *options).status == 0
    held = {row["contract"]: row["mark"] for row in desk.show("positions")}
    desk.record(path, flat_prices(day, day, **held))
    desk.settle(day)
    return path


def test_a_purpose_that_a_rulebook_leaves_out_of_the_order_goes_last(desk):
    """Each lot holds 5% of 30,000 and costs 3 to close, so 12 of the 20 must go to free 17,000."""
    version = f'extends = "shfe/rb-2024-10-23"\neffective = {MON}\nliquidation.purposes = ["hedge"]'
    start(
        desk, 13_000, "rb2510,long,10,general", "rb2510,long,10,hedge", more=[desk.file(version, "rb.toml")]
    )
    assert sorted(plan(desk)) == [("rb2510", "sell", "general", 2), ("rb2510", "sell", "hedge", 10)]


def test_a_call_is_issued_falls_overdue_when_part_paid_and_is_met_when_paid(desk):
    later = flat_prices(TUE, THU, rb2510=3000), cash(f"{TUE},A,2000", f"{WED},A,3000")
    start(desk, 10000, "rb2510,long,10", more=later)
    desk.settle(THU)
    assert picked(desk.show("calls", from_day=MON), "trading_day", "issued", "amount", "status") == [
        (MON, MON, "5000.00", "issued"),
        (TUE, MON, "3000.00", "overdue"),
        (WED, MON, "3000.00", "met"),
    ]
    assert (found(desk, "margin_call", TUE), found(desk, "margin_call", WED)) == (["A"], [])


def test_a_call_paid_in_full_is_met_even_though_a_fall_brings_a_new_one(desk):
    start(desk, 10000, "rb2510,long,10", more=[prices(f"{TUE},rb2510,2980,,"), cash(f"{TUE},A,5000")])
    desk.settle(TUE)
    # It loses 2,000, and its margin falls by 100.
    assert picked(desk.show("calls"), "issued", "amount", "status") == [
        (MON, "5000.00", "met"),
        (TUE, "1900.00", "issued"),
    ]


@pytest.mark.parametrize(("funds", "lots"), [("12006", 2), ("12005.99", 3), ("14999.99", 1)])
def test_the_plan_closes_the_fewest_lots_counting_their_fees(desk, funds, lots):
    start(desk, funds, "rb2510,long,10")
    assert plan(desk) == [("rb2510", "sell", "general", lots)]


def test_an_account_with_just_enough_has_no_plan(desk):
    start(desk, 15000, "rb2510,long,10")
    assert plan(desk) == []


def test_once_the_sides_are_level_both_must_be_closed(desk):
    start(desk, 9100, "rb2510,long,10", "rb2601,short,8")
    assert plan(desk) == [("rb2510", "sell", "general", 4), ("rb2601", "buy", "general", 2)]


def test_the_smaller_side_is_left_alone_though_its_contract_comes_first(desk):
    start(desk, 13600, "rb2510,short,5", "rb2601,long,10")
    assert plan(desk) == [("rb2601", "sell", "general", 1)]


def test_general_lots_go_before_hedges_and_contracts_by_open_interest(desk):
    # Margin is 3,000 for each of the three, and 7,000 is short.
    start(desk, 2000, "rb2510,long,2,hedge", "rb2601,long,2", "ss2510,long,1")
    assert plan(desk) == [
        ("rb2601", "sell", "general", 2),
        ("ss2510", "sell", "general", 1),
        ("rb2510", "sell", "hedge", 1),
    ]


def test_a_lot_that_a_later_one_makes_needless_is_kept(desk):
    start(desk, 2000, "rb2510,long,1", "ss2510,long,1")
    assert plan(desk) == [("ss2510", "sell", "general", 1)]


def test_near_delivery_the_plan_leaves_a_whole_multiple(desk):
    start(desk, 404000, "rb2510,long,90", day="2025-10-09")
    assert plan(desk) == [("rb2510", "sell", "general", 30)]


def test_odd_lots_are_closed_and_the_forced_fill_is_no_breach_of_its_own(desk):
    start(desk, 10**6, "rb2510,long,65", day="2025-09-29", more=[prices("2025-09-30,rb2510,3000,,")])
    desk.settle("2025-09-30")
    assert picked(desk.ledger.liquidate(), "lots", "reason", "rule") == [(5, "lot_multiple", "RB art. 44")]
    carry_out(desk, "2025-10-09")
    assert desk.show("breaches") == []


def test_a_natural_person_past_the_deadline_loses_every_lot(desk):
    start(desk, 10**6, "rb2510,long,60", day="2025-10-09", kind="person")
    assert picked(desk.ledger.liquidate(), "lots", "reason") == [(60, "person_near_delivery")]


def test_lots_over_a_holders_limit_come_from_its_account_with_the_largest_loss(desk):
    day = "2025-09-10"
    desk.record(
        accounts("A,company,mill,", "B,company,mill,"),
        cash(f"{day},A,90000000", f"{day},B,90000000"),
        carried(f"{day},A,rb2510,long,3000,2900,", f"{day},B,rb2510,long,1600,3100,"),
        prices(f"{day},rb2510,3000,,"),
    )
    desk.settle(day)
    assert picked(desk.ledger.liquidate(), "account", "lots", "rule") == [("B", 100, "RB art. 43")]
    assert desk.ledger.liquidate(account="A") == []


def test_hedges_over_their_quota_are_closed(desk):
    quota = quotas(f"{MON},approve,A,rb2510,long,hedge,general,6")
    start(desk, 10**6, "rb2510,long,10,hedge", more=[quota])
    assert picked(desk.ledger.liquidate(), "purpose", "lots", "reason") == [("hedge", 4, "over_quota")]


def test_a_shortfall_that_no_close_can_cure_is_said_so(desk):
    start(desk, 15000, "rb2510,long,10", more=[prices(f"{TUE},rb2510,2800,,")])
    desk.settle(TUE)
    ran = desk.run("liquidate", "--format", "json")
    assert picked(ran.rows, "lots", "available_after") == [(10, "-5028.00")]
    assert "A stays short by 5,028.00" in ran.err


def test_nothing_is_proposed_in_a_contract_that_no_longer_trades(desk):
    start(desk, 1000, "rb2510,long,30", day="2025-10-15")
    proposed = desk.ledger.liquidate()
    assert proposed == []
    assert "A stays short by 179,000.00" in proposed.notes[0]


def test_a_plan_warns_of_a_stage_rise_on_the_day_it_trades(desk):
    start(desk, 12006, "rb2510,long,10", day="2025-08-28")
    assert "rb2510 takes more margin from the settlement of 2025-08-29" in desk.ledger.liquidate().notes[0]


def test_a_plan_imports_as_marked_fills_once_and_replays_for_its_day(desk):
    start(desk, 12006, "rb2510,long,10")
    before = desk.ledger.liquidate()
    desk.record(carry_out(desk, TUE))
    assert picked(desk.show("fills"), "lots", "forced") == [(2, "liquidation")]
    assert (desk.one("margin")["available"], desk.one("calls")["status"]) == ("0.00", "met")
    assert (desk.ledger.liquidate(), desk.ledger.liquidate(as_of=MON)) == ([], before)


def test_a_plan_replays_as_it_was_known_before_a_late_deposit(desk):
    start(desk, 12006, "rb2510,long,10")
    corrected = desk.correct(cash(f"{MON},A,5000")).batch
    assert (plan(desk), plan(desk, known_at=corrected - 1)) == ([], [("rb2510", "sell", "general", 2)])


def test_a_member_below_zero_loses_the_lots_of_its_clients_by_loss_at_exchange_rates(desk):
    desk.record(
        accounts("F,broker,,", "A,company,,F", "B,company,,F"),
        cash(f"{MON},F,12000", f"{MON},A,99000", f"{MON},B,99000"),
        carried(f"{MON},A,rb2510,long,10,2900,", f"{MON},B,rb2510,long,10,3100,"),
        prices(f"{MON},rb2510,3000,,"),
        f"from_day,margin_rate\n{MON},0.2",
    )
    desk.settle(MON)
    assert "--member" in desk.ledger.liquidate().notes[0]
    # 18,000 short, at 1,497 a lot.
    assert picked(desk.ledger.liquidate(member="F"), "account", "lots") == [("B", 10), ("A", 3)]
    carry_out(desk, TUE, "--member", "F")
    assert desk.one("members")["reserve"] == "1461.00"


def test_lots_put_back_on_one_side_let_as_many_stay_on_the_other(desk):
    """Margin is 10 x 1,500 on rebar's larger side, and 3,000 on the hedge, which must therefore go.

    It costs 2 to close, and a rebar lot 3. Funds of 3,054 keep two lots of one side only once a lot of
    the other is kept too: 3,000 + 17 x 3 + 2. That other side's second lot then costs no margin.
    """
    start(desk, 3054, "rb2510,long,10,general", "rb2510,short,10,general", "ss2510,long,1,hedge")
    assert sorted(plan(desk)) == [
        ("rb2510", "buy", "general", 8),
        ("rb2510", "sell", "general", 8),
        ("ss2510", "sell", "hedge", 1),
    ]


MARKS = {"rb2510": 2981, "rb2508": 3017, "rb2601": 3104, "ss2508": 12345, "ss2510": 12890}
# An account's funds, and its lots by contract, side and purpose.
ACCOUNTS = st.tuples(
    st.integers(100_000, 2_500_000),
    st.dictionaries(
        st.tuples(choice(*MARKS), choice("long", "short"), choice("general", "arbitrage", "hedge")),
        st.integers(1, 500),
        min_size=1,
        max_size=7,
    ),
)
ALWAYS_CALLED = 100_000, {("rb2510", "long", "general"): 200}


@pytest.mark.parametrize(("day", "next_day"), [(THU, FRI), ("2025-08-05", "2025-08-06")])
@examples(1)
@given(
    drawn=up_to(30, ACCOUNTS),
    open_interest=st.fixed_dictionaries(dict.fromkeys(MARKS, st.integers(1, 9999))),
    chance=st.randoms(),
)
def test_any_plan_cures_what_it_claims_and_no_lot_of_it_could_be_spared(
    tmp_path_factory, day, next_day, drawn, open_interest, chance
):
    """In August the 2508 contracts are in their delivery month, with multiples and limits of 900 and 360."""
    book = {f"A{number}": each for number, each in enumerate([ALWAYS_CALLED, *drawn])}
    lots = [
        f"{day},{name},{code},{side},{count},{MARKS[code]},{purpose}"
        for name, (_, held) in book.items()
        for (code, side, purpose), count in held.items()
    ]
    tables = (
        companies(*sorted({*book, "A2"})),
        carried(*lots),
        cash(*(f"{day},{name},{funds}" for name, (funds, _) in book.items())),
        prices(*(f"{day},{code},{price},{open_interest[code]}," for code, price in MARKS.items())),
        f"from_day,account,margin_add,fee_per_lot\n{day},A1,0.035,7.5\n{day},A2,0.02,",
    )
    with Desk(tmp_path_factory.mktemp("plan")) as desk:
        desk.record(*tables)
        desk.settle(day)
        assert found(desk, "margin_call")
        rows = desk.ledger.liquidate()
        path = carry_out(desk, next_day)
        after = {row["account"]: Decimal(row["available"]) for row in desk.show("margin")}
        assert [row for row in desk.show("breaches") if row["kind"] in CURABLE] == []
        assert all(after[row["account"]] == row["available_after"] for row in rows)

        # One lot fewer, in one far contract of each account, must bring its call back.
        far = [row for row in rows if row["reason"] == "margin_call" and not row["contract"].endswith("2508")]
        chance.shuffle(far)
        spared = {row["account"]: row for row in far if row["lots"] > 1}
        fewer = (",".join(map(str, {**row, "lots": row["lots"] - 1}.values())) for row in spared.values())
        heading = path.read_text(encoding="utf-8-sig").splitlines()[0].split(",")[:10]
        desk.correct("\n".join([",".join(heading), *(",".join(line.split(",")[:10]) for line in fewer)]))
        assert sorted(found(desk, "margin_call")) == sorted(spared) != []


def test_collateral_that_stops_counting_as_margin_falls_is_allowed_for(desk):
    # Cash of 1,000 lets 4,000 of the warrant count, and each lot's fee of 3 takes 12 of that away.
    later = warrant(MON, "lodge"), prices(f"{MON},rb2506,3000,,")
    start(desk, 1000, "rb2510,long,10", more=later)
    assert picked(desk.ledger.liquidate(), "lots", "available_after") == [(7, Decimal("395.00"))]


def test_short_lots_that_warrants_cover_are_kept(desk):
    day = "2025-10-09"
    start(desk, 1000, "rb2510,short,90", day=day, more=[warrant(day, "submit", "rb2510")])
    assert plan(desk) == [("rb2510", "buy", "general", 60)]
