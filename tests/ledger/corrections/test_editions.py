"""A mended rule fails no old ledger, and is taken up only under its own reason.

In the stored ledger, PERSON is long and MILL short 30 wr2510 at 3,400. A person cannot take delivery,
so MILL is due 3,400 × 300 t × 20% = 204,000.00 on 2025-10-17, which release 1.0.0 did not pay.
"""

from decimal import Decimal

import pytest

from steelclear.domain.delivery import day as delivery_day
from steelclear.domain.warrant.inputs import Objection
from tests.desk import run_sql
from tests.golden.ledgers import stopped_at, stored
from tests.web.pages import client_of

AS_STORED = Decimal("499959.20")  # 500,000 less a fee of 1,020,000 × 0.004%
DUE = 204_000
CASH = "trading_day,account,amount"


@pytest.fixture
def old(desk):
    stored("undeliverable", desk.db)
    return desk


def equity(desk, account="MILL", **options):
    return desk.ledger.show("margin", account=account, **options)[0]["equity"]


def test_an_outdated_ledger_verifies_and_says_how_to_take_up_the_mend(old):
    ran = old.run("verify")
    assert (ran.status, equity(old)) == (0, AS_STORED)
    assert "2 result(s) on 1 day(s), from 2025-10-17, are outdated" in ran.out
    assert "restate" in ran.out


def test_restate_pays_what_was_due_and_keeps_the_old_figure_at_the_old_batch(any_desk, tmp_path):
    any_desk.ledger.restore(stored("undeliverable", tmp_path / "stored.db"))
    preview = any_desk.run("restate", "--reason", "edition 2", "--dry-run", "--format", "json").rows
    assert {row["change"] for row in preview} == {"204000.00"}
    assert equity(any_desk) == AS_STORED
    assert any_desk.ledger.restate(reason="edition 2").batch == 11
    assert (equity(any_desk), equity(any_desk, known_at=10)) == (AS_STORED + DUE, AS_STORED)
    assert equity(any_desk, "PERSON") == AS_STORED - DUE
    assert {row["reason"] for row in any_desk.ledger.diff(between=(10, 11))} == {"edition 2"}
    ran = any_desk.run("verify")
    assert (ran.status, "outdated" in ran.out) == (0, False)
    assert any_desk.ledger.restate(reason="again").batch == 11


def test_restate_from_a_later_day_leaves_the_earlier_ones(old):
    assert old.ledger.restate(reason="late", from_day="2025-10-20").results == 0


def test_restate_needs_a_reason_and_a_ledger(desk):
    assert [desk.run("restate", "--reason", reason).status for reason in (" ", "why")] == [2, 2]
    assert list(desk.folder.iterdir()) == []


def test_an_edited_event_of_an_earlier_edition_still_fails(old):
    run_sql(old, "UPDATE events SET subject = 'MILK' WHERE batch = 9 AND subject = 'MILL'")
    assert old.run("verify").status == 1


def test_settling_on_takes_up_nothing(old):
    old.settle("2025-10-22")
    assert (equity(old), old.ledger.verify()) == (AS_STORED, [])
    old.ledger.restate(reason="edition 2")
    assert (equity(old), old.ledger.verify()) == (AS_STORED + DUE, [])


@pytest.mark.parametrize(("account", "day"), [("OTHER", "2025-10-10"), ("MILL", "2025-10-20")])
def test_a_correction_beside_outdated_results_leaves_them(old, account, day):
    funds = old.ledger.show("members")[0]["funds"]
    before, corrected = equity(old, account), old.correct(f"{CASH}\n{day},{account},7")
    assert (corrected.batch, equity(old, account)) == (11, before + 7)
    assert {(row["subject"], row["change"]) for row in corrected.changes} == {(account, 7)}
    assert old.ledger.show("members")[0]["funds"] == funds  # a client's deposit is not the member's money
    assert old.ledger.verify() == []
    old.ledger.restate(reason="edition 2")
    assert (equity(old), old.ledger.verify()) == (AS_STORED + DUE + 7 * (account == "MILL"), [])


def test_a_correction_to_an_outdated_result_puts_the_mend_in_a_batch_of_its_own(old):
    late = old.file(f"{CASH}\n2025-10-10,MILL,7")
    assert "first restates" in old.run("import", late, "--correct", "--reason", "late", "--dry-run").err
    assert len(old.show("batches")) == 10
    old.correct(late, reason="a late deposit")
    mend, deposit = old.show("batches")[-2:]
    assert (mend["command"], mend["sources"], deposit["reason"]) == ("restate", None, "a late deposit")
    assert [equity(old, known_at=batch) - AS_STORED for batch in (10, 11, 12)] == [0, DUE, DUE + 7]
    assert old.ledger.verify() == []


def test_an_instruction_that_would_now_be_refused_stops_nothing_and_is_named(desk, monkeypatch):
    stopped_at(desk, "delivery", 4)
    carry_out = delivery_day.carry_out

    def stricter(book, instruction):
        if instruction.action in ("pledge", "release"):
            raise Objection("pledges are abolished")
        carry_out(book, instruction)

    monkeypatch.setattr(delivery_day, "carry_out", stricter)
    account = desk.show("accounts")[0]["account"]
    desk.correct(f"{CASH}\n2025-10-09,{account},7")
    desk.settle("2025-11-05")
    ran = desk.run("verify")
    assert (ran.status, "would be refused now" in ran.out) == (0, True)
    notes = desk.ledger.restate(reason="stricter").changes.notes
    assert notes
    assert all("(imported earlier), line" in note and "abolished" in note for note in notes)
    assert desk.ledger.verify() == []


def test_a_correction_may_not_strand_an_old_instruction(desk):
    stored("delivery", desk.db)
    issued = next(row for row in desk.ledger.events() if row["type"] == "TransferRecorded")
    table = f"trading_day,warrant,action\n2025-10-09,{issued['subject']},freeze"
    ran = desk.run("import", desk.file(table), "--correct", "--reason", "a court's order")
    assert (ran.status, "(imported earlier)" in ran.err) == (2, True)


def test_the_console_lists_a_restatement_with_its_reason(old):
    old.ledger.restate(reason="taking up the mend")
    with client_of(old) as browser:
        assert "taking up the mend" in browser.get("/changes").text
