"""Forced reduction (RB art. 45). Tuesday locks down at 3000, from 3093 at a 3% limit."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from steelclear.errors import Refused
from tests.desk import Desk, picked
from tests.domain.risk.books import MON, TUE, WED, accounts, carried, companies, orders, prices, trades
from tests.properties import choice, examples, up_to

LOCKED = prices(f"{MON},rb2510,3093,,", f"{TUE},rb2510,3000,,down")
# Six percent of 3000 is 180, and three percent is 90.
MARKET = {
    "L1": "long,60,3180,",
    "L2": "long,40,3400,",
    "L3": "long,15,3179,",
    "W1": "short,30,3180,",
    "W2": "short,20,3090,",
    "W3": "short,10,3089,",
    "H1": "short,15,3180,hedge",
    "H2": "short,40,3179,hedge",
}
DECLARED = orders("L1,sell,60", "L2,sell,40", "L3,sell,15")


def hold(desk, *lots, register=None, more=()):
    """Each of `lots` is an account and its side, lots, opening price and purpose."""
    rows = (f"{MON},{account},rb2510,{held}" for account, held in lots)
    desk.record(register or companies(*dict(lots)), carried(*rows), LOCKED, *more)


def reduce(desk, declared, **options):
    return desk.ledger.reduce("rb2510", day=TUE, orders=desk.file(declared), **options)


def closed(reduced):
    return {(row["account"], row["side"]): row["lots"] for row in reduced.rows}


def held(desk, day=None):
    return {row["account"]: row["lots"] for row in desk.show("positions", day)}


@pytest.mark.parametrize("settled_through", [None, MON, TUE])
def test_four_tiers_meet_75_of_100_lots_and_the_hedger_below_six_percent_keeps_all(desk, settled_through):
    hold(desk, *MARKET.items())
    if settled_through:
        desk.settle(settled_through)
    batches = desk.show("batches")
    ran = desk.run("reduce", "rb2510", "--day", TUE, "--orders", desk.file(DECLARED), "--format", "json")
    assert [tuple(row.values())[:5] for row in ran.rows] == [
        ("L1", "sell", 45, "3000", None),
        ("L2", "sell", 30, "3000", None),
        ("W1", "buy", 30, "3000", 1),
        ("W2", "buy", 20, "3000", 2),
        ("W3", "buy", 10, "3000", 3),
        ("H1", "buy", 15, "3000", 4),
    ]
    assert "25 stay unallocated" in ran.err
    assert "L3 may not declare" in ran.err
    assert desk.show("batches") == batches


def test_a_tier_with_enough_lots_shares_by_largest_remainder_and_spares_the_next(desk):
    winners = ("A", "short,50,3200,"), ("B", "short,30,3200,"), ("C", "short,20,3200,")
    hold(desk, ("L", "long,7,3300,"), *winners, ("D", "short,99,3100,"))
    # 3.5, 2.1 and 1.4 lots.
    assert closed(reduce(desk, orders("L,sell,7"))) == {
        ("L", "sell"): 7,
        ("A", "buy"): 4,
        ("B", "buy"): 2,
        ("C", "buy"): 1,
    }


def test_equal_remainders_go_to_the_larger_holder_and_then_by_name(desk):
    hold(desk, ("L", "long,4,3300,"), ("A", "short,1,3200,"), ("B", "short,1,3200,"), ("C", "short,4,3200,"))
    assert closed(reduce(desk, orders("L,sell,2"))) == {("L", "sell"): 2, ("C", "buy"): 2}
    # 0.67, 0.67 and 2.67 lots.
    assert closed(reduce(desk, orders("L,sell,4"))) == {("L", "sell"): 4, ("A", "buy"): 1, ("C", "buy"): 3}


def test_a_holder_of_both_sides_first_closes_against_itself_across_its_accounts(desk):
    register = accounts("L,company,mill,", "S,company,mill,", "W,company,,")
    hold(desk, ("L", "long,50,3300,"), ("S", "short,20,3500,"), ("W", "short,99,3200,"), register=register)
    assert picked(reduce(desk, orders("L,sell,50")).rows, "account", "side", "lots", "role") == [
        ("L", "sell", 20, "self"),
        ("S", "buy", 20, "self"),
        ("L", "sell", 30, "declared"),
        ("W", "buy", 30, "profit"),
    ]


def test_a_winner_gives_only_its_net_lots_measured_against_its_latest_openings(desk):
    opened = trades(f"{TUE},1,W,rb2510,sell,open,3050,4,", f"{TUE},2,W,rb2510,buy,close_today,3040,4,")
    hold(desk, ("L", "long,50,3300,"), ("W", "short,30,3200,"), ("W", "long,20,2000,"), more=[opened])
    # Net 10 short: 4 at 3050, though since closed, and 6 at 3200.
    (_, winner) = reduce(desk, orders("L,sell,50")).rows
    assert (winner["lots"], winner["unit_profit"], winner["tier"]) == (10, 140, 2)


def test_a_short_with_no_profit_is_left_alone(desk):
    hold(desk, ("L", "long,5,3300,"), ("W", "short,5,3000,"))
    reduced = reduce(desk, orders("L,sell,5"))
    assert (reduced.rows, reduced.unallocated) == ([], 5)


def test_a_market_locked_up_reduces_at_the_upper_limit(desk):
    desk.record(
        companies("L", "W"),
        carried(f"{MON},L,ss2510,short,9,12000,", f"{MON},W,ss2510,long,5,12000,"),
        prices(f"{MON},ss2510,12615,,", f"{TUE},ss2510,13100,,up"),
    )
    rows = desk.ledger.reduce("ss2510", day=TUE, orders=desk.file(orders("L,buy,9"))).rows
    # 12615 x 1.04 is 13119.6, down to the tick of 5.
    assert picked(rows, "side", "lots", "price", "rule") == [
        ("buy", 5, 13115, "SS art. 51"),
        ("sell", 5, 13115, "SS art. 51"),
    ]


@pytest.mark.parametrize("settled_through", [None, TUE, WED])
def test_booking_closes_the_lots_in_one_batch_and_booking_again_adds_nothing(desk, settled_through):
    hold(desk, *MARKET.items(), more=[prices(f"{WED},rb2510,2990,,")])
    if settled_through:
        desk.settle(settled_through)
    before = len(desk.show("batches"))
    first = reduce(desk, DECLARED, book=True)
    again = reduce(desk, orders("L3,sell,15", "L2,sell,40", "L1,sell,60"), book=True)
    assert first.batch == again.batch == before + 1
    assert first.rows == again.rows
    desk.settle(WED)
    assert held(desk, TUE) == held(desk, WED) == {"H2": 40, "L1": 15, "L2": 10, "L3": 15}
    assert {row["forced"] for row in desk.show("fills", TUE)} == {"reduction"}
    assert desk.ledger.verify() == []


def test_the_books_as_known_before_the_booking_still_show_the_lots(desk):
    hold(desk, *MARKET.items())
    settled = desk.settle(TUE).batch
    booked = reduce(desk, DECLARED, book=True)
    assert len(desk.show("positions", known_at=settled)) == len(MARKET)
    assert reduce(desk, DECLARED, known_at=settled).rows == booked.rows


def test_each_account_keeps_its_working_which_names_no_other_client(desk):
    hold(desk, *MARKET.items())
    reduce(desk, DECLARED, book=True)
    desk.settle(TUE)
    told = {name: desk.run("explain", name, "--format", "csv").out for name in ("L1", "L3", "W2")}
    assert "sell 45 at 3000, of 60 declared; the market declared 100 and 75 were met" in told["L1"]
    assert "its 15 declared lots need a loss of 6%" in told["L3"]
    assert "buy 20 at 3000, of 20 in tier 2, which held 20 with 70 wanted" in told["W2"]
    assert {name for name in MARKET if name in told["W2"]} <= {"W2"}


def test_fills_take_older_lots_before_todays_and_hedges_only_in_the_last_tier(desk):
    opened = trades(f"{TUE},1,W,rb2510,sell,open,3090,1,")
    lots = ("L", "long,12,3300,"), ("W", "short,9,3300,"), ("W", "short,5,3300,hedge")
    hold(desk, *lots, more=[opened])
    reduce(desk, orders("L,sell,12"), book=True)
    desk.settle(TUE)
    fills = picked(desk.show("fills", account="W"), "offset", "purpose", "lots")
    assert fills[1:] == [("close", "general", 9), ("close_today", "general", 1), ("close", "hedge", 2)]


def test_a_different_reduction_replaces_the_first_only_as_a_correction(desk):
    hold(desk, *MARKET.items())
    desk.settle(TUE)
    reduce(desk, DECLARED, book=True)
    with pytest.raises(Refused, match="already booked"):
        reduce(desk, orders("L2,sell,10"), book=True)
    reduce(desk, orders("L2,sell,10"), book=True, correct=True, reason="the wrong orders")
    assert held(desk) == {"H1": 15, "H2": 40, "L1": 60, "L2": 30, "L3": 15, "W1": 20, "W2": 20, "W3": 10}
    reduce(desk, DECLARED, book=True, correct=True, reason="the right ones after all")
    assert held(desk) == {"H2": 40, "L1": 15, "L2": 10, "L3": 15}
    assert desk.ledger.verify() == []


def test_a_reduction_that_came_in_a_trades_file_is_not_booked_on_top(desk):
    reported = trades(f"{TUE},7,L,rb2510,sell,reduction,3000,5,", f"{TUE},7,W,rb2510,buy,reduction,3000,5,")
    hold(desk, ("L", "long,20,3300,"), ("W", "short,20,3300,"), more=[reported])
    with pytest.raises(Refused, match="already booked"):
        reduce(desk, orders("L,sell,5"), book=True)


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ("X,sell,1", "line 3: account X is unknown"),
        ("W1,buy,1", "line 3: the lock traps long lots"),
        ("L1,sell,60", "line 3: L1 declares 61 long lots, but holds 60"),
        ("L1,sell,0", "line 3"),
    ],
)
def test_an_order_that_cannot_be_true_is_refused_by_its_line(desk, order, cause):
    hold(desk, *MARKET.items())
    with pytest.raises(Refused, match=cause):
        reduce(desk, orders("L1,sell,1", order), book=True)


def test_without_the_previous_settlement_it_asks_for_that_or_the_limit_price(desk):
    lots = carried(f"{TUE},L,rb2510,long,5,3300,", f"{TUE},W,rb2510,short,5,3300,")
    desk.record(companies("L", "W"), lots, prices(f"{TUE},rb2510,3000,,down"))
    with pytest.raises(Refused, match=f"settlement price of {MON}.*--price"):
        reduce(desk, orders("L,sell,5"), book=True)
    assert "shown at the settlement price" in " ".join(reduce(desk, orders("L,sell,5")).rows.notes)
    assert [row["price"] for row in reduce(desk, orders("L,sell,5"), price=2995).rows] == [2995, 2995]
    with pytest.raises(Refused, match="Carry them in on the trading day before"):
        reduce(desk, orders("L,sell,5"), price=2995, book=True)


def test_a_limit_price_that_the_settlement_contradicts_is_not_booked(desk):
    lots = carried(f"{MON},L,rb2510,long,5,3300,", f"{MON},W,rb2510,short,5,3300,")
    desk.record(companies("L", "W"), lots, prices(f"{MON},rb2510,3158,,", f"{TUE},rb2510,3000,,down"))
    with pytest.raises(Refused, match="outside its limits of 3063 to 3252"):
        reduce(desk, orders("L,sell,5"), book=True)


@pytest.mark.parametrize(
    ("contract", "day", "cause"),
    [
        ("rb2510", WED, "no prices"),
        ("rb2510", "2025-06-14", "did not trade"),
        ("rb2601", TUE, "no settlement"),
    ],
)
def test_a_day_with_nothing_to_reduce_on_is_refused(desk, contract, day, cause):
    hold(desk, *MARKET.items())
    ran = desk.run("reduce", contract, "--day", day, "--orders", desk.file(DECLARED))
    assert ran.status == 2
    assert cause in ran.err


# An account's holder, and by side and purpose its lots and how many of them it declares.
ACCOUNTS = st.tuples(
    choice(*range(16)),
    st.dictionaries(
        st.tuples(choice("long", "short"), choice("", "hedge")),
        st.tuples(st.integers(1, 60), st.integers(1, 60)),
        min_size=1,
        max_size=2,
    ),
)
# One price for all of a holder's lots, since only a file's order dates lots that have no open_day.
COSTS = st.lists(choice(2900, 3050, 3090, 3180, 3400), min_size=16, max_size=16)


@examples(3)
@given(market=up_to(24, ACCOUNTS), costs=COSTS, chance=st.randoms())
def test_any_reduction_balances_takes_only_lots_held_and_ignores_the_order_of_rows(
    tmp_path_factory, market, costs, chance
):
    # With L and W, there is always something to reduce.
    register, lots = ["L,company,,", "W,company,,"], [("L", "long,1,3400,"), ("W", "short,1,3400,")]
    holds, offered = Counter({("L", "sell"): 1, ("W", "buy"): 1}), Counter(L=1)
    for number, (holder, positions) in enumerate(market):
        name = f"A{number}"
        register.append(f"{name},company,H{holder},")
        for (side, purpose), (count, wanted) in positions.items():
            lots.append((name, f"{side},{count},{costs[holder]},{purpose}"))
            holds[name, "sell" if side == "long" else "buy"] += count
            offered[name] += min(count, wanted) if side == "long" else 0
    declared, results = [f"{name},sell,{count}" for name, count in offered.items() if count], []
    for folder in ("as_given", "shuffled"):
        with Desk(tmp_path_factory.mktemp(folder)) as desk:
            hold(desk, *lots, register=accounts(*register))
            results.append(reduce(desk, orders(*declared), book=True).rows)
            desk.settle(TUE)
            fills = desk.show("fills")
        for rows in (register, lots, declared):
            chance.shuffle(rows)
    shared, booked = Counter(), Counter()
    for total, rows in ((shared, results[0]), (booked, fills)):
        for row in rows:
            total[row["account"], row["side"]] += row["lots"]
    assert results[0] == results[1]
    assert shared == booked <= holds
    assert sum(n for (_, side), n in shared.items() if side == "buy") * 2 == shared.total() > 0
