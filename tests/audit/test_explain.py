"""Every figure is taken down to its lots, prices, rates, rules and source lines."""

import random
from decimal import Decimal

import pytest

from steelclear.domain.contract.rates import FeeFormula
from steelclear.formats.output.rendering import json_rows
from tests.audit.stories import CASH, MON, PRICES, TUE, WED
from tests.desk import TRADES, flat_prices, trading_days

SUMS = ("opening_balance", "cash", "close_pnl", "position_pnl", "fees", "delivery", "margin")


def explained(desk, account, day=None, figure=None, **options):
    rows = json_rows(desk.ledger.explain(account, as_of=day, **options))
    return [row for row in rows if figure in (None, row["figure"])]


def values(rows):
    return [(row["item"], row["value"]) for row in rows]


def assert_adds_up(desk, day):
    for shown in desk.show("margin", day):
        rows = explained(desk, shown["account"], day)
        assert "unexplained" not in [row["item"] for row in rows]
        totals = {row["figure"]: row["value"] for row in rows if row["item"] == "total"}
        assert totals == {figure: shown[figure] for figure in totals}
        for figure in SUMS:
            parts = [row["value"] for row in rows if row["figure"] == figure and row["item"] != "total"]
            assert sum(map(Decimal, parts)) == Decimal(shown[figure])


def test_a_close_shows_each_lot_that_it_took_first_in_first_out(traded):
    rows = explained(traded, "EAST1", TUE, "close_pnl")
    # 13 a tonne over Monday's settlement on 4 lots and on 1, and 10 on the lot of the day.
    assert [row["value"] for row in rows] == ["750.00", "520.00", "130.00", "100.00"]
    assert rows[2]["working"] == (
        "(closed 3333 - previous settlement 3320) x 1 lot x 10 t; opened on 2025-03-03 at 3312"
    )
    assert [(row["file"], row["line"]) for row in rows[1:]] == [("trades.csv", n) for n in (6, 6, 8)]


def test_the_events_named_are_the_fill_and_the_previous_settlement(traded):
    log = {row["position"]: row for row in traded.show("events")}
    named = [log[int(each)] for each in explained(traded, "EAST1", TUE, "close_pnl")[1]["events"].split()]
    assert [(row["type"], row["trading_day"], row["batch"]) for row in named] == [
        ("FillsRecorded", TUE, 2),
        ("DaySettled", MON, 5),
    ]


def test_a_corrected_fill_is_traced_to_the_correction_and_as_once_known_to_the_original(traded):
    now, then = (explained(traded, "EAST1", MON, "fees", known_at=batch)[2] for batch in (5, 4))
    assert (now["value"], now["file"], now["line"]) == ("19.87", "fix.csv", 2)
    assert (then["value"], then["file"], then["line"]) == ("19.86", "trades.csv", 3)


def test_only_a_fee_that_was_rounded_rests_on_the_assumed_rounding(traded):
    rows = explained(traded, "EAST1", TUE, "fees")
    assert [(row["value"], row["assumed"]) for row in rows] == [
        ("29.82", True),
        ("16.67", True),
        ("9.87", False),
        ("3.28", False),
    ]
    assert rows[1]["working"] == "3333 x 5 lots x 10 t x 0.01% = 16.665, rounded half up"


def test_a_recorded_figure_stands_and_the_gap_shows_if_the_formula_has_since_changed(traded, monkeypatch):
    monkeypatch.setattr(FeeFormula, "fee_fen", lambda *_: 100)
    rows = values(explained(traded, "EAST1", TUE, "fees"))
    assert (rows[0], rows[-1]) == (("total", "29.82"), ("unexplained", "26.82"))


def test_every_rate_that_competed_is_shown_with_its_rule_and_the_winner(traded):
    rows = [row for row in explained(traded, "EAST1", TUE, "margin_rate") if "rb2510" in row["item"]]
    assert [(row["item"], row["value"], row["file"], row["assumed"]) for row in rows] == [
        ("rb2510 stage", "0.05", None, False),
        ("rb2510 notice", "0.07", "notices.csv", False),
        ("rb2510 lock", "0.08", "prices.csv", True),  # 3% + 3 points + 2 points
        ("rb2510 broker", "0.11", "terms.csv", True),
    ]
    assert [row["working"].startswith("charged") for row in rows] == [False, False, False, True]
    assert rows[0]["rule"] == "RB art. 41"


def test_the_smaller_side_is_worked_out_and_not_charged(traded):
    assert values(explained(traded, "EAST1", TUE, "margin")) == [
        ("total", "18804.50"),
        ("rb2505 short", "0.00"),
        ("rb2510 long", "18804.50"),
    ]
    (sides,) = explained(traded, "EAST1", TUE, "larger_side")
    assert sides["working"] == "long 18,804.50 against short 6,570.00: only the long side is charged"


def test_a_limit_is_a_share_of_the_previous_open_interest_and_counts_the_holders_accounts(traded):
    limit, held = [row for row in explained(traded, "EAST1", TUE, "limit") if "rb2510" in row["item"]]
    assert (limit["value"], limit["assumed"]) == (120_000, True)
    assert "1,200,005" in limit["working"]
    assert "130,000 on the next trading day" in limit["working"]
    assert (held["value"], held["working"]) == (7, "5 general in EAST1 + 2 general in EAST2")


def test_a_margin_call_and_its_breach_are_explained(traded):
    # 12,000 - 13.20 - 118 x 40 of equity, against 3419 x 40 x 8% of margin.
    assert values(explained(traded, "WANG7", TUE, "margin_call")) == [
        ("total", "3674.00"),
        (f"call of {TUE}", "3674.00"),
    ]
    assert [row["item"] for row in explained(traded, "WANG7", TUE, "breach")] == ["margin_call"]


def test_a_members_reserve_is_explained_for_its_own_account_only(traded):
    reserve = explained(traded, "FIRM", TUE, "member")[-1]
    assert (reserve["item"], reserve["value"]) == ("reserve of FIRM", traded.one("members")["reserve"])
    # At the exchange's 8%, not the broker's 11%.
    assert values(explained(traded, "EAST1", TUE, "member")) == [
        ("exchange margin", "13676.00"),
        ("exchange fees", "29.82"),
    ]


def test_a_delivery_is_priced_by_warrant_with_its_premium_and_storage(delivered):
    _, sale, storage = explained(delivered, "MILL", "2025-03-19", "delivery")
    assert (sale["value"], sale["working"]) == ("961170.00", "(delivery price 3200 + premium 20) x 298.500 t")
    assert storage["value"] == "-358.20"  # 298.5 t x 0.15 x 8 days, through the last delivery day
    assert explained(delivered, "YARD", "2025-03-19", "delivery")[1]["value"] == "-961170.00"


def test_an_exchange_for_physicals_closes_lots_with_no_fill(delivered):
    assert values(explained(delivered, "YARD", "2025-03-13", "close_pnl"))[1:] == [
        ("rb2503 long exchanged for physicals", "0.00")
    ]
    assert explained(delivered, "YARD", "2025-03-13", "delivery")[1]["value"] == "-960190.00"  # 3190 x 301


def test_collateral_and_cover_come_down_to_their_warrants(delivered):
    assert values(explained(delivered, "MILL", "2025-03-13", "collateral")) == [
        ("total", "192000.00"),
        ("warrant W2", "768000.00"),
    ]
    seller, buyer = (explained(delivered, name, "2025-03-18", "margin")[1] for name in ("MILL", "YARD"))
    assert (seller["value"], seller["assumed"], buyer["value"]) == ("0.00", True, "192000.00")


def test_the_parts_add_up_on_every_day_of_a_delivery(delivered):
    for day in trading_days("2025-03-12", "2025-03-20"):
        assert_adds_up(delivered, day)


def test_a_charge_paid_outside_the_journal_is_shown_until_it_is_paid(desk):
    desk.record(
        "account,type\nOWNER,company",
        """
        trading_day,action,warrant,account,product,kind,site,weight,pickup_day,daily
        2025-03-03,issue,F1,OWNER,rb,factory,Works,300,,
        2025-03-03,apply,F1,,,,,,2025-03-13,300
        2025-03-04,confirm,F1,,,,,,,
        2025-03-17,collect,F1,,,,,300,,""",
    )
    desk.settle("2025-03-18")
    (charge,) = explained(desk, "OWNER", figure="charge")
    assert charge["value"] == "2400.00"  # 300 t, 4 days late, at 2 a tonne a day
    assert charge["rule"].startswith("RB art.")


def test_a_quota_is_traced_to_its_approval(desk):
    desk.record(
        "account,type\nA,company",
        f"{TRADES},purpose\n{MON},1,A,rb2510,sell,open,3300,30,hedge",
        flat_prices(MON, MON, rb2510=3300),
        desk.file(
            f"trading_day,action,holder,contract,side,purpose,period,lots\n{MON},approve,A,rb2510,short,hedge,general,50",
            "quota.csv",
        ),
    )
    desk.settle(MON)
    (quota,) = explained(desk, "A", figure="quota")
    assert (quota["value"], quota["file"], quota["line"]) == (50, "quota.csv", 2)
    assert "30 used" in quota["working"]


def test_a_forced_reduction_shows_its_working_beside_its_marked_fill(desk):
    desk.record(
        "account,type\nLOSER,company\nWINNER,company",
        f"trading_day,account,contract,side,lots,open_price\n{MON},LOSER,rb2510,long,60,3180\n{MON},WINNER,rb2510,short,30,3180",
        f"{PRICES}\n{MON},rb2510,3093,,\n{TUE},rb2510,3000,,down",
    )
    desk.ledger.reduce("rb2510", day=TUE, orders=desk.file("account,side,lots\nLOSER,sell,60"), book=True)
    desk.settle(TUE)
    (reduction,) = explained(desk, "WINNER", figure="reduction")
    assert (reduction["value"], reduction["assumed"]) == (30, True)
    assert "tier 1" in reduction["working"]
    close = explained(desk, "WINNER", figure="close_pnl")[1]
    assert "forced reduction" in close["item"]
    assert close["value"] == "27900.00"  # 93 x 30 lots x 10 t


def test_the_parts_add_up_for_random_trading(desk):
    dice, held, fills, prices = random.Random(7), {}, [], []
    days = trading_days("2025-03-03", "2025-03-07")
    for day in days:
        older, today = dict(held), {}
        prices += [f"{day},{code},{dice.randrange(3250, 3350)},," for code in ("rb2504", "rb2510")]
        for _ in range(25):
            key = account, code, long = (
                dice.choice("AB"),
                dice.choice(("rb2504", "rb2510")),
                dice.random() < 0.5,
            )
            offset, lots = dice.choice(("open", "close", "close_today")), dice.randint(1, 5)
            pool = older if offset == "close" else today
            offset, pool = (offset, pool) if pool.get(key, 0) >= lots else ("open", today)
            for counts in (pool, held):
                counts[key] = counts.get(key, 0) + (lots if offset == "open" else -lots)
            side = "buy" if long == (offset == "open") else "sell"
            fills.append(
                f"{day},{len(fills)},{account},{code},{side},{offset},{dice.randrange(3250, 3350)},{lots}"
            )
    terms = "from_day,account,margin_rate,fee_rate,fee_per_lot\n2025-03-05,B,0.13,0.00013,1.5"
    desk.record("\n".join([TRADES, *fills]), "\n".join([PRICES, *prices]), terms, open_accounts=True)
    desk.settle(days[-1])
    for day in days:
        assert_adds_up(desk, day)


def test_the_parts_add_up_in_the_simulated_market_through_its_cash_expiry(desk):
    desk.ledger.init("sim2009")
    desk.record(flat_prices("2009-08-13", "2009-08-13", rb0908=3600))
    desk.ledger.simulate("rb0908", price=3600, traders=3)
    assert desk.show("positions", "2009-08-14")
    for day in ("2009-08-14", "2009-08-17"):
        assert_adds_up(desk, day)


def test_the_terminal_shows_an_outline_that_fits_and_keeps_control_characters_out(desk):
    desk.record(desk.file(f"{CASH}\n{MON},A,100,R1", "in\x1b[2J.csv"), open_accounts=True)
    desk.settle(MON)
    ran = desk.run("explain", "A", "--as-of", MON)
    assert ran.out.startswith(f"Account A at the close of {MON}, as known at batch 3\n")
    assert "in\\x1b[2J.csv, line 2" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 120


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["NOBODY"], "there is no account NOBODY"),
        (["EAST1", "--as-of", WED], f"{WED} is not settled"),
        (["EAST1", "--known-at", "2"], "no day was settled"),
    ],
)
def test_what_the_ledger_does_not_hold_is_refused(traded, arguments, cause):
    ran = traded.run("explain", *arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err
