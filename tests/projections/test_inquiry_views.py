"""The views for an inquiry, by example. All data are made up."""

import pytest
from sqlalchemy import Engine, event

from steelclear.domain.account.fills import Fill
from steelclear.domain.risk.self_trades import self_trades
from steelclear.rulebooks.loading import packaged_rulebooks
from steelclear.rulebooks.model import Rulebook
from tests.desk import TRADES, flat_prices
from tests.web.pages import client_of, rows

MON, TUE, WED, THU = (f"2025-08-0{n}" for n in range(4, 8))
ACCOUNTS = "account,type,holder,member\nA,company,H,M1\nB,company,H,M2\nC,company,C,M1\nD,company,D,M1"
POSITIONS = "trading_day,account,contract,side,purpose,lots,open_price"


def book(desk, *tables, first=MON, last=THU):
    cash = "\n".join(["trading_day,account,amount", *(f"{first},{name},900000000" for name in "ABCD")])
    desk.record(ACCOUNTS, cash, flat_prices(first, last, rb2510=3000, rb2601=3000), *tables)
    desk.settle(last)
    return desk


def timed(*fills):
    return "\n".join([f"{TRADES},time", *fills])


def crosses(ids, day=MON, seller="B", contract="rb2510"):
    sides = (("A", "buy"), (seller, "sell"))
    return [f"{day},{n},{name},{contract},{side},open,3000,2," for n in ids for name, side in sides]


def values(desk, view, *arguments, **options):
    return [tuple(row.values()) for row in desk.show(view, *arguments, **options)]


def test_a_holder_that_went_to_5000_in_the_morning_and_closed_at_4400_shows_both(any_desk):
    fills = timed(
        f"{TUE},1,A,rb2510,buy,open,3000,3000,09:10:00",
        f"{TUE},2,B,rb2510,buy,open,3000,2000,10:00:00",
        f"{TUE},3,A,rb2510,sell,close_today,3000,600,14:00:00",
        f"{THU},3,B,rb2510,sell,close,3000,400,14:00:00",
    )
    book(any_desk, fills)
    assert values(any_desk, "peaks", from_day=MON) == [
        ("H", "rb2510", "long", 4400, TUE, 4000, 5000, 1000, 5000)
    ]
    # What it held at the open counts, though no close in the range saw it.
    assert values(any_desk, "peaks", THU) == [("H", "rb2510", "long", 4000, THU, 4000, 0, 400, 4400)]


def test_the_night_comes_first_and_a_position_closed_within_the_day_has_a_row(desk):
    fills = timed(
        f"{TUE},1,A,rb2510,sell,open,3000,7,09:30:00",
        f"{TUE},2,A,rb2510,buy,close_today,3000,7,14:00:00",
        f"{TUE},3,B,rb2510,sell,open,3000,10,21:30:00",
        f"{TUE},4,B,rb2510,buy,close_today,3000,10,10:00:00",
    )
    assert values(book(desk, fills), "peaks", TUE) == [("H", "rb2510", "short", 0, None, 0, 17, 17, 17)]


def test_one_trade_with_no_time_leaves_its_own_positions_intraday_peak_unknown(desk):
    fills = timed(
        f"{MON},1,A,rb2510,buy,open,3000,5,",
        f"{TUE},2,A,rb2510,buy,open,3000,5,09:30:00",
        f"{TUE},3,A,rb2601,buy,open,3000,3,09:30:00",
    )
    found = book(desk, fills).show("peaks", from_day=MON)
    assert [(row["peak_lots"], row["intraday_peak_lots"]) for row in found] == [(10, None), (3, 3)]


def test_lots_passed_between_a_holders_accounts_were_never_held_twice(desk):
    fills = timed(
        f"{TUE},1,A,rb2510,buy,open,3000,50,09:30:00", f"{TUE},1,B,rb2510,sell,close,3000,50,09:30:00"
    )
    book(desk, f"{POSITIONS}\n{MON},B,rb2510,long,general,50,3000", fills)
    assert desk.one("peaks", from_day=MON)["intraday_peak_lots"] == 50


def test_an_opening_position_enters_at_the_close(desk):
    fills = timed(
        f"{MON},1,A,rb2510,buy,open,3000,30,09:30:00", f"{MON},2,A,rb2510,sell,close_today,3000,30,10:00:00"
    )
    book(desk, f"{POSITIONS}\n{MON},B,rb2510,long,hedge,50,3000", fills)
    assert values(desk, "peaks", MON) == [("H", "rb2510", "long", 50, MON, 50, 30, 30, 50)]


def test_lots_that_go_to_delivery_leave_without_a_fill(desk):
    prices = flat_prices("2025-08-08", "2025-08-18", rb2508=3000).splitlines()
    prices = "\n".join([f"{prices[0]},volume", *(f"{row},30" for row in prices[1:-1])])
    desk.record(ACCOUNTS, f"{POSITIONS}\n2025-08-08,A,rb2508,long,general,30,3000", prices)
    desk.settle("2025-08-18")
    assert values(desk, "peaks", from_day="2025-08-14") == [
        ("H", "rb2508", "long", 30, "2025-08-14", 0, 0, 0, 30)
    ]
    assert desk.show("peaks", "2025-08-18") == []


def test_the_practice_market_counts_lots_that_expire_in_cash_and_has_no_rule_on_self_trades(desk):
    desk.ledger.init(profile="sim2009")
    eve, last = "2009-08-14", "2009-08-17"
    fills = timed(
        f"{last},7,A,rb0908,buy,open,3000,20,09:30:00",
        f"{last},8,A,rb0908,sell,close,3000,30,10:00:00",
        *crosses(range(1, 6), eve, contract="rb0910"),
    )
    held = f"{POSITIONS}\n{eve},A,rb0908,long,general,100,3000"
    desk.record(ACCOUNTS, held, fills, flat_prices(eve, last, rb0908=3000, rb0910=3000))
    desk.settle(last)
    assert values(desk, "peaks", last, contract="rb0908") == [
        ("H", "rb0908", "long", 0, None, 0, 20, 30, 120)
    ]
    assert len(desk.show("self_trades", eve)) == 5
    assert "self_trades" not in {row["kind"] for row in desk.show("breaches", eve)}


def test_a_self_trade_agrees_in_day_holder_contract_id_price_and_lots(any_desk):
    others = [
        f"{TUE},1,B,rb2510,sell,open,3000,2,",
        f"{MON},2,C,rb2510,sell,open,3000,2,",
        f"{MON},3,B,rb2601,sell,open,3000,2,",
        f"{MON},4,B,rb2510,sell,open,3001,2,",
        f"{MON},5,B,rb2510,sell,open,3000,3,",
        f"{MON},6,B,rb2510,buy,open,3000,2,",
    ]
    buys = [f"{MON},{n},A,rb2510,buy,open,3000,2," for n in range(1, 7)]
    book(any_desk, timed(*buys, *others, *crosses([10]), *crosses([9], seller="A")))
    assert values(any_desk, "self_trades", from_day=MON) == [
        (MON, "H", "rb2510", "9", "3000", 2, "A", "A"),
        (MON, "H", "rb2510", "10", "3000", 2, "A", "B"),
    ]


def test_a_close_that_a_statement_split_is_one_trade_and_a_plans_rows_are_none():
    buy = Fill("7", "rb2510", "buy", "open", 300_000, 5)
    older = buy._replace(side="sell", offset="close", lots=2)
    todays = older._replace(trade_id="7-T", offset="close_today", lots=3)
    assert self_trades([("A", buy), ("B", older), ("B", todays)]) == [("rb2510", "7", 300_000, 5, "A", "B")]
    for trade_id, forced in (("liquidate-rb2510-general", "liquidation"), ("reduce-rb2510", "reduction")):
        both = [buy._replace(trade_id=trade_id, forced=forced, side=side) for side in ("buy", "sell")]
        assert self_trades(("A", fill) for fill in both) == []


def abnormal(desk, **options):
    found = desk.show("breaches", from_day=MON, **options)
    return [tuple(row.values()) for row in found if row["kind"] == "self_trades"]


def test_five_self_trades_in_one_contract_in_a_day_are_a_breach(desk):
    four_and_four = *crosses(range(1, 5)), *crosses(range(5, 9), contract="rb2601")
    book(desk, timed(*four_and_four, *crosses(range(1, 4), TUE), *crosses([4, 5], TUE, seller="A")))
    detail = "5 trades with itself, of 10 lots in all: 5 or more in a day are abnormal"
    assert abnormal(desk) == [
        (TUE, "self_trades", "H", "rb2510", detail, "general abnormal trading rules (reported)")
    ]
    assert desk.ledger.verify() == []


def test_correcting_one_accounts_fill_restates_its_holders_breach(any_desk):
    book(any_desk, timed(*crosses(range(1, 6))))
    settled = any_desk.show("batches")[-1]["batch"]
    any_desk.correct(timed(f"{MON},5,B,rb2510,sell,open,3001,2,"))
    assert (len(abnormal(any_desk, known_at=settled)), abnormal(any_desk)) == (1, [])
    any_desk.correct(timed(f"{MON},5,B,rb2510,sell,open,3000,2,"))
    assert (len(abnormal(any_desk)), any_desk.ledger.verify()) == (1, [])


def test_giving_an_account_to_a_holder_makes_their_trades_self_trades(desk):
    assert abnormal(book(desk, timed(*crosses(range(1, 6), seller="C")))) == []
    desk.correct("account,type,holder,member\nC,company,H,M1")
    assert (len(abnormal(desk)), len(desk.show("self_trades", MON))) == (1, 5)


def test_a_stored_rulebook_that_lacks_the_figure_gets_the_packaged_one():
    for rules in packaged_rulebooks("shfe"):
        assert "self_trades" in rules.model_fields_set
        assert Rulebook.model_validate(rules.model_dump(exclude={"self_trades"})) == rules


def test_an_episode_runs_across_a_holiday_and_keeps_its_true_first_day(any_desk):
    # The exchange was closed from 1 to 8 October. A hedge with no quota is a breach.
    fills = [
        "2025-09-29,1,A,rb2601,buy,open,3000,5,hedge",
        "2025-10-10,2,A,rb2601,sell,close,3000,5,hedge",
        "2025-10-13,3,B,rb2601,buy,open,3000,5,hedge",
    ]
    book(any_desk, "\n".join([f"{TRADES},purpose", *fills]), first="2025-09-26", last="2025-10-13")
    first = ("over_quota", "H", "rb2601", "2025-09-29", "2025-10-09", 3, "2025-10-10")
    second = ("over_quota", "H", "rb2601", "2025-10-13", "2025-10-13", 1, None)

    def found(*arguments, **options):
        return values(any_desk, "episodes", *arguments, holder="H", **options)

    assert found() == found(from_day="2025-10-03") == [first, second]
    assert found(from_day="2025-10-10") == [second]
    assert found("2025-10-09") == [(*first[:-1], None)]
    assert found("2025-09-26") == found("2025-10-05", from_day="2025-10-02") == []


def test_equal_holders_share_a_rank_and_a_selected_one_keeps_its_own(any_desk):
    held = [("A", "general", 10), ("B", "hedge", 5), ("C", "general", 15), ("D", "general", 2)]
    lots = (f"{MON},{name},rb2510,long,{purpose},{count},3000" for name, purpose, count in held)
    book(any_desk, "\n".join([POSITIONS, *lots]))
    # 15/32 is 0.46875.
    assert values(any_desk, "largest") == [
        ("rb2510", "long", 1, "C", 15, 0, "0.4688"),
        ("rb2510", "long", 1, "H", 15, 5, "0.4688"),
        ("rb2510", "long", 3, "D", 2, 0, "0.0625"),
    ]
    assert values(any_desk, "largest", holder="D") == values(any_desk, "largest")[2:]
    assert "not the whole market's" in any_desk.ledger.show("largest").notes[0]


@pytest.mark.parametrize("view", ["peaks", "self_trades", "largest"])
def test_a_note_says_that_a_holders_other_accounts_are_counted(desk, view):
    book(desk, timed(*crosses([1])))

    def noted(**options):
        return any("not selected" in note for note in desk.ledger.show(view, as_of=MON, **options).notes)

    assert (noted(account="A"), noted(member="M2"), noted(holder="H"), noted()) == (True, True, False, False)


def test_corrections_are_chosen_by_the_days_and_accounts_that_they_reached(any_desk):
    book(any_desk, timed(f"{TUE},1,A,rb2510,buy,open,3000,2,", f"{WED},1,C,rb2601,buy,open,3000,2,"))
    any_desk.correct(timed(f"{TUE},1,A,rb2510,buy,open,3001,2,"), reason="price")
    any_desk.correct(timed(f"{WED},1,C,rb2601,buy,open,3000,3,"), reason="lots")
    any_desk.correct(flat_prices(THU, THU, rb2510=3010, rb2601=3010), reason="marks")
    any_desk.record(timed("2025-08-08,1,D,rb2510,buy,open,3000,2,"))
    any_desk.correct(timed("2025-08-08,1,D,rb2510,buy,open,3000,1,"), reason="early")

    def found(*arguments, **options):
        return [row[4:] for row in values(any_desk, "corrections", *arguments, **options)]

    price, lots, marks = ("price", TUE, THU, 1), ("lots", WED, THU, 1), ("marks", THU, THU, 2)
    assert found() == found(from_day=THU) == [price, lots, marks]
    assert found(TUE) == [price]
    assert found(holder="H") == [price, ("marks", THU, THU, 1)]
    assert found(account="B") == found(MON) == found(account="D") == []
    early = ("early", "2025-08-08", "2025-08-08", 1)
    assert found("2025-08-08", account="D") == found("2025-08-08", from_day="2025-08-08") == [early]
    first = any_desk.show("corrections")[0]
    assert found(known_at=first["batch"]) == [price]
    header = any_desk.show("batches")[first["batch"] - 1]
    assert all(first[name] == header[name] for name in ("recorded_at", "operator", "approved_by"))


@pytest.mark.parametrize("view", ["peaks", "self_trades", "episodes", "corrections"])
def test_one_holders_view_seeks_its_own_rows(desk, view):
    book(desk, timed(*crosses(range(1, 6))))
    desk.correct(timed(f"{MON},5,B,rb2510,sell,open,3001,2,"))
    plans = []

    def explain(connection, cursor, statement, parameters, *_):
        if "subject IN" in statement or "stream IN" in statement:
            plans.extend(row[3] for row in cursor.execute(f"EXPLAIN QUERY PLAN {statement}", parameters))

    event.listen(Engine, "before_cursor_execute", explain)
    try:
        desk.show(view, from_day=MON, holder="H")
    finally:
        event.remove(Engine, "before_cursor_execute", explain)
    reads = [plan for plan in plans if " events " in f"{plan} " or " view_" in plan]
    assert reads != []
    assert [
        plan for plan in reads if not any(f"{key}=?" in plan for key in ("subject", "stream", "rowid"))
    ] == []


def test_the_page_shows_the_views_for_the_days_and_holder_chosen(desk, monkeypatch):
    book(desk, timed(*crosses(range(1, 6)), f"{TUE},1,C,rb2510,buy,open,3000,30,"))
    desk.correct(timed(f"{TUE},1,C,rb2510,buy,open,3001,30,"), reason="<b>price</b>")
    with client_of(desk) as client:
        page = client.get("/conduct")
        assert [row["Peak lots"] for row in rows(page, "peaks")] == ["30", "10", "10"]
        assert [row["Share"] for row in rows(page, "largest")] == ["75.00%", "25.00%", "100.00%"]
        assert ("Self trades", TUE) in [(row["Kind"], row["Cured on"]) for row in rows(page, "episodes")]
        assert [row["Reason"] for row in rows(page, "corrections")] == ["<b>price</b>"]
        assert len(rows(page, "self_trades")) == 5
        page = client.get(f"/conduct?holder=H&from_day={TUE}")
        assert [row["Holder"] for row in rows(page, "peaks")] == ["H", "H"]
        assert rows(page, "self_trades") == rows(page, "corrections") == []
        assert client.get("/conduct?holder=Z").status_code == 404
        monkeypatch.setattr("steelclear.web.pages.conduct._MOST_READ", 10)
        assert "Name a holder" in client.get("/conduct").text
        assert len(rows(client.get("/conduct?holder=H"), "self_trades")) == 5
