"""`--complete`, and the view of what was reconciled."""

import pytest

from steelclear.formats.output.rendering import json_rows
from steelclear.projections.reconciled import restated_days
from tests.desk import TRADES, flat_prices
from tests.reconciliation.month import DAYS, fill, issued, keep_books

MON, TUE, WED, THU = DAYS[:4]
CASH = "trading_day,account,amount"


@pytest.fixture
def week(desk):
    keep_books(desk, DAYS[:3], ("A1", "B2"))
    return desk


def gaps(desk, *files, **options):
    files = [desk.file(each) if isinstance(each, str) else each for each in files]
    rows = json_rows(desk.ledger.reconcile(*files, complete=True, **options))
    assert {row["kind"] for row in rows} <= {"gap"}
    return [(row["trading_day"], row["account"] or row["contract"]) for row in rows]


def statuses(desk, **options):
    return [
        (row["account"], row["trading_day"], row["kind"], row["status"])
        for row in desk.show("reconciled", **options)
    ]


def restated(desk):
    with desk.ledger._book() as book:
        return [str(day) for day in restated_days(book)]


def test_each_missing_statement_is_a_gap_until_it_comes(week):
    week.record("account,type\nUNUSED,company")
    files = [issued(week, MON), issued(week, MON, "B2"), issued(week, WED)]
    plain = week.run("reconcile", *files)
    assert (plain.status, f"the files skip {TUE}" in plain.err) == (0, True)
    assert gaps(week, *files, record=True) == [(TUE, "A1"), (TUE, "B2"), (WED, "B2")]
    assert week.show("breaks")[0]["cause"] == f"a gap: the files have no statement of account A1 for {TUE}"
    week.ledger.reconcile(issued(week, TUE), record=True)
    assert [row["break"] for row in week.show("breaks")] == [2, 3]
    assert week.ledger.verify() == []


def test_the_period_may_reach_past_the_files_and_past_the_books(week):
    files = issued(week, TUE), issued(week, TUE, "B2")
    assert gaps(week, *files) == []
    assert gaps(week, *files, from_day="2020-01-01") == [(MON, "A1"), (MON, "B2")]
    ran = week.run("reconcile", *files, "--complete", "--from", TUE, "--to", THU, "--format", "json")
    assert (ran.status, [row["trading_day"] for row in ran.rows]) == (1, [WED, WED, THU, THU])


def test_a_table_may_skip_a_day_only_if_the_ledger_has_nothing_for_it(week):
    late = f"{THU},9,A1,rb2510,buy,open,3500,1"
    week.record(f"{TRADES}\n{late}", f"{CASH}\n{THU},B2,7")
    trades = f"{TRADES}\n{fill()}\n{fill('B2')}"
    assert gaps(week, f"{trades}\n{late}") == []
    assert (
        f"the files have no rows for {TUE}, {WED}"
        in week.run("reconcile", week.file(f"{trades}\n{late}"), "--complete").err
    )
    assert gaps(week, trades, to_day=THU) == [(THU, "A1")]
    assert gaps(week, f"{trades}\n{late}", f"{CASH}\n{MON},A1,100000\n{MON},B2,100000") == [(THU, "B2")]


def test_positions_and_prices_are_due_every_day(week):
    held = (f"{day},{name},rb2510,long,2" for day in (MON, WED) for name in ("A1", "B2"))
    assert gaps(week, "\n".join(["trading_day,account,contract,side,lots", *held])) == [
        (TUE, "A1"),
        (TUE, "B2"),
    ]
    assert gaps(week, flat_prices(MON, MON, rb2510=3500), flat_prices(WED, WED, rb2510=3500)) == [
        (TUE, "rb2510")
    ]


@pytest.mark.parametrize(
    ("options", "why"),
    [
        (("--from", MON), "add --complete"),
        (("--complete", "--from", TUE, "--to", MON), "after its end"),
        (("--complete", "--to", "2052-03-04"), "at most 3,660 days"),
    ],
)
def test_a_period_that_makes_no_sense_is_refused(books, options, why):
    ran = books.run("reconcile", issued(books, MON), *options)
    assert (ran.status, why in ran.err) == (2, True), ran.err


def test_a_day_restated_after_it_reconciled_shows_until_it_is_reconciled_again(any_desk):
    desk = any_desk
    keep_books(desk, DAYS[:3], ("A1", "B2"))
    files = issued(desk, MON), issued(desk, TUE), issued(desk, TUE, "B2", margin="4200.00")
    batch = desk.ledger.reconcile(*files, record=True).batch
    first = {"account": "A1", "trading_day": MON, "kind": "statement", "batch": batch, "status": "clean"}
    assert (desk.show("reconciled")[0], restated(desk)) == (first, [])
    desk.correct(f"{CASH}\n{TUE},A1,5")
    assert ([row[-1] for row in statuses(desk)], restated(desk)) == (["clean", "restated", "breaks"], [TUE])
    assert [row[-1] for row in statuses(desk, known_at=batch, account="A1")] == ["clean", "clean"]
    assert statuses(desk, sort="-trading_day", limit=1) == [("A1", TUE, "statement", "restated")]
    desk.ledger.reconcile(files[1], record=True)
    assert (statuses(desk, from_day=TUE, account="A1"), restated(desk)) == (
        [("A1", TUE, "statement", "breaks")],
        [],
    )


def test_settling_a_day_does_not_restate_it_but_a_later_fill_or_price_does(week):
    trades, prices = (
        week.file(f"{TRADES}\n{THU},9,A1,rb2510,buy,open,3500,1"),
        week.file(flat_prices(THU, THU, rb2510=3500)),
    )
    week.record(trades, prices)
    week.ledger.reconcile(trades, prices, record=True)
    week.settle(THU)
    assert statuses(week) == [(None, THU, "prices", "clean"), ("A1", THU, "trades", "clean")]
    week.correct(f"{TRADES}\n{THU},10,A1,rb2510,buy,open,3500,1")
    assert [row[-1] for row in statuses(week)] == ["clean", "restated"]
    week.correct(flat_prices(THU, THU, rb2510=3501))
    assert [row[-1] for row in statuses(week)] == ["restated", "restated"]


def test_a_range_that_stops_at_the_last_settled_day_counts_the_rows_beyond(week):
    week.ledger.reconcile(week.file(f"{CASH},ref\n{WED},A1,1,a\n{THU},A1,2,b\n{THU},B2,3,c"), record=True)
    ranged = week.run("show", "breaks", "--from", MON, "--format", "json")
    assert ([row["ref"] for row in ranged.rows], "2 more row(s) lie beyond" in ranged.err) == (["a"], True)
    assert "1 more row(s)" in week.run("show", "breaks", "--from", MON, "--account", "B2").err
    assert "2 more row(s)" in week.run("show", "reconciled", "--from", MON).err
    for options in ((), ("--from", MON, "--as-of", THU)):
        whole = week.run("show", "breaks", *options, "--format", "json")
        assert (len(whole.rows), "beyond" in whole.err) == (3, False)
