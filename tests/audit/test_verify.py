"""Each way of rewriting history is caught, on both databases."""

from contextlib import closing

import pytest
from sqlalchemy.exc import DBAPIError

from steelclear.audit import finding
from steelclear.domain.account import trading_book
from steelclear.domain.account.account import Account
from steelclear.store.book import Book
from steelclear.store.database import Database
from tests.desk import TRADES, flat_prices, run_sql

FILL = f"{TRADES}\n2025-03-03,1,A,rb2510,buy,open,3500,2"
FIRST_STATE = "(SELECT state FROM events WHERE position = 1)"
STRAY_CALL = "('2025-03-09', 'A', 1, 0, 3, NULL, '2025-03-09', 1, 'met')"
SWAP_TWO_EVENTS = [
    "UPDATE events SET position = -position WHERE position IN (2, 3)",
    "UPDATE events SET position = 5 + position WHERE position < 0",
]


def three_days(desk):
    """Batch 2 imports, and 3 to 5 settle."""
    desk.record(FILL, flat_prices("2025-03-03", "2025-03-05", rb2510=3490), open_accounts=True)
    desk.settle("2025-03-05")


@pytest.mark.parametrize("change", ["UPDATE events SET subject = 'B'", "DELETE FROM batches"])
def test_the_database_refuses_to_change_the_log(any_desk, change):
    any_desk.ledger.init()
    with pytest.raises(DBAPIError, match="append-only"):
        run_sql(any_desk, change, unguard=False)


@pytest.mark.parametrize(
    ("statements", "check", "batch"),
    [
        ([f"UPDATE events SET state = {FIRST_STATE} WHERE batch = 4 AND subject = 'A'"], "seal", 4),
        (["UPDATE events SET subject = 'B' WHERE topic = 'FillsRecorded/1'"], "seal", 2),
        (["UPDATE events SET batch = 5 WHERE batch = 4 AND subject = 'A'"], "seal", 4),
        (["DELETE FROM events WHERE batch = 3 AND subject = 'A'"], "seal", 3),
        (SWAP_TWO_EVENTS, "seal", 1),
        (["DELETE FROM events WHERE position = (SELECT max(position) FROM events)"], "seal", 5),
        (["DELETE FROM events WHERE batch = 3", "DELETE FROM batches WHERE batch = 3"], "seal", 3),
        (["DELETE FROM batches WHERE batch = 5"], "seal", 5),
        (["UPDATE batches SET operator = 'another' WHERE batch = 2"], "seal", 2),
        (["UPDATE batches SET recorded_at = '2999' WHERE batch = 5"], "seal", 5),
        (["UPDATE view_margin SET equity = 0 WHERE day = '2025-03-04'"], "projection", 4),
        (["DELETE FROM view_positions WHERE day = '2025-03-05'"], "projection", 5),
        (["UPDATE view_accounts SET type = 'person'"], "projection", 2),
        ([f"INSERT INTO view_calls VALUES {STRAY_CALL}"], "projection", None),
        (["DROP TABLE view_margin"], "projection", None),
    ],
)
def test_an_edit_fails_verification_at_its_batch(any_desk, statements, check, batch):
    three_days(any_desk)
    run_sql(any_desk, *statements)
    ran = any_desk.run("verify", "--format", "json")
    assert (ran.status, ran.rows[0]["check"], ran.rows[0]["batch"]) == (1, check, batch)
    assert any_desk.run("rebuild").status == (0 if check == "projection" else 2)
    assert any_desk.run("verify").status == (0 if check == "projection" else 1)


def test_a_header_sealed_again_with_a_vast_count_is_not_taken_at_its_word(desk):
    three_days(desk)
    with closing(Database(desk.db)) as database, Book.reading(database) as book:
        *_, before, last = book.log.batches()
    seal = last._replace(events=10**15).seal_after(before.seal)
    run_sql(desk, f"UPDATE batches SET events = {10**15}, seal = '{seal}' WHERE batch = 5")
    assert [(row["check"], row["batch"]) for row in desk.ledger.verify()] == [("seal", 5)]


def test_only_a_noted_seal_catches_a_log_cut_at_a_batch(any_desk):
    three_days(any_desk)
    earlier, last = (row["seal"] for row in any_desk.show("batches")[-2:])
    run_sql(any_desk, "DELETE FROM events WHERE batch = 5", "DELETE FROM batches WHERE batch = 5")
    any_desk.ledger.rebuild()
    assert any_desk.run("verify", "--seal", earlier.upper()).status == 0
    assert [row["check"] for row in any_desk.ledger.verify(seal=last)] == ["noted_seal"]


@pytest.mark.parametrize("corrected_since", [False, True])
def test_a_wrong_settlement_under_a_good_seal_is_caught_by_recomputing(desk, monkeypatch, corrected_since):
    with monkeypatch.context() as faulty:
        faulty.setattr(trading_book, "apply_rate", lambda *_: 100)
        three_days(desk)
    if corrected_since:
        desk.correct(FILL.replace("3500", "3501"))
    first = desk.ledger.verify()[0]
    assert (first["check"], first["batch"]) == ("recomputation", 3)
    assert "margin (1.00, not 3,490.00)" in first["detail"]


def test_money_from_nowhere_fails_the_trial_balance(desk, monkeypatch):
    settle = Account.settle
    monkeypatch.setattr(Account, "settle", lambda *given: settle(*given).model_copy(update={"equity_fen": 1}))
    three_days(desk)
    assert {row["check"] for row in desk.ledger.verify()} == {"trial_balance"}


def test_a_view_of_a_damaged_ledger_is_refused_without_a_traceback(desk, monkeypatch):
    monkeypatch.delenv("STEELCLEAR_TRACEBACK")
    three_days(desk)
    run_sql(desk, "DELETE FROM events WHERE position = 2")
    ran = desk.run("show", "margin")
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "run `verify`" in ran.err


def test_a_flood_of_projection_findings_hides_no_forged_equity(desk, monkeypatch):
    monkeypatch.setattr(finding, "FINDINGS_KEPT", 2)
    accounts = "\n".join(f"B{n},company" for n in range(5))
    cash = "\n".join(f"2025-03-0{day},B{n},1" for n in range(5) for day in (3, 4))
    desk.record(
        f"account,type\nA,company\n{accounts}",
        f"trading_day,account,amount\n{cash}",
        FILL,
        flat_prices("2025-03-03", "2025-03-05", rb2510=3490),
    )
    desk.settle("2025-03-04")
    settle = Account.settle
    with monkeypatch.context() as forging:
        forged = {"equity_fen": 1}
        forging.setattr(
            Account,
            "settle",
            lambda me, *day: settle(me, *day).model_copy(update=forged if me.id == "A" else {}),
        )
        desk.settle("2025-03-05")
    run_sql(desk, "UPDATE view_margin SET equity = 5 WHERE day < '2025-03-05'", unguard=False)
    ran = desk.run("verify", "--format", "json")
    assert [(row["check"], row["batch"]) for row in ran.rows] == [
        ("recomputation", 5),
        *[("trial_balance", 5)] * 2,
        *[("projection", 3)] * 2,
    ]
    assert "The first bad batch is 5." in ran.err
    assert "10 more findings of the projection check" in ran.err
