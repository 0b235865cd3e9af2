"""What changed about a day, in which batch, by whom and why."""

import pytest

from steelclear import Ledger
from steelclear.formats.output.rendering import json_rows
from tests.audit import stories
from tests.audit.stories import CASH, MON, PRICES, TUE, WED
from tests.desk import TRADES


def changes(desk, day, first, second, **options):
    return json_rows(desk.ledger.diff(as_of=day, between=(first, second), **options))


def by_item(rows, subject):
    return {row["item"]: (row["before"], row["after"]) for row in rows if row["subject"] == subject}


def test_a_corrected_fill_shows_with_its_figures_its_author_and_its_reason(traded):
    rows = traded.run("diff", "--as-of", MON, "--between", 4, 5, "--format", "json").rows
    assert {(row["batch"], row["operator"], row["reason"]) for row in rows} == {
        (5, "clerk", "price keyed wrongly")
    }
    first = rows[0]
    assert (first["kind"], first["item"], first["change"]) == ("input", "fill 2 buy price", "2")
    assert (first["file"], first["line"]) == ("fix.csv", 2)
    # 2 yuan on 60 t, and a fen more in fees.
    assert by_item(rows, "EAST1")["equity"] == ("501326.94", "501206.93")
    assert {row["subject"] for row in rows} == {"EAST1", "FIRM"}


def test_a_later_days_change_is_shown_with_the_earlier_input_that_caused_it(traded):
    rows = changes(traded, TUE, 4, 5, account="EAST1")
    assert [(row["trading_day"], row["item"]) for row in rows if row["kind"] == "input"] == [
        (MON, "fill 2 buy price")
    ]
    assert next(row["change"] for row in rows if row["item"] == "opening_balance") == "-120.01"


def test_a_first_settlement_has_no_before(traded):
    assert by_item(changes(traded, MON, 2, 3), "EAST2")["equity"] == (None, "50193.38")


def test_an_untouched_account_or_contract_has_no_rows(traded):
    assert changes(traded, TUE, 4, 5, account="WANG7") == []
    assert changes(traded, TUE, 4, 5, contract="rb2505") == []
    assert "nothing changed" in traded.run("diff", "--between", 5, 5).err


def test_each_batch_answers_for_its_own_part_even_when_one_undoes_another(desk):
    stories.trading(desk)
    desk.correct(f"{PRICES}\n{TUE},rb2505,3290,,", reason="a rumour")
    with Ledger(desk.db, operator="chief") as ledger:
        ledger.import_files(desk.file(f"{PRICES}\n{TUE},rb2505,3285,,"), correct=True, reason="it was right")
    rows = changes(desk, TUE, 5, 7, account="EAST1", contract="rb2505")
    assert [(row["operator"], row["reason"], row["item"], row["change"]) for row in rows] == [
        ("clerk", "a rumour", "published settlement", "5"),
        ("clerk", "a rumour", "rb2505 short position_pnl", "-100.00"),
        ("chief", "it was right", "published settlement", "-5"),
        ("chief", "it was right", "rb2505 short position_pnl", "100.00"),
    ]
    assert changes(desk, TUE, 5, 7, account="WANG7") == []


def test_cancelled_and_late_inputs_and_back_dated_terms_are_listed(any_desk):
    desk = any_desk
    stories.trading(desk)
    desk.correct(
        f"{TRADES},cancel\n{TUE},6,EAST1,rb2505,buy,close_today,3280,1,yes",
        f"{CASH}\n{TUE},WANG7,5000,LATE",
        "from_day,account,margin_add\n2025-03-01,EAST1,0.04",
    )
    rows = changes(desk, TUE, 5, 6)
    east, wang = by_item(rows, "EAST1"), by_item(rows, "WANG7")
    assert east["fill 6 buy"] == (
        "offset close_today, contract rb2505, lots 1, price 3280, purpose general",
        None,
    )
    assert (east["rb2505 short lots"], east["terms set margin_add"]) == ((2, 3), ("0.03", "0.04"))
    assert (wang["cash LATE"], wang["margin_call"]) == ((None, "5000.00"), ("3674.00", "0.00"))


def test_a_day_that_became_a_holiday_shows_its_settlement_withdrawn(desk):
    desk.record(f"{CASH}\n{MON},A,100,", open_accounts=True)
    last = desk.settle(WED).batch
    desk.correct(f"day,market\n{TUE},closed")
    rows = changes(desk, TUE, last, last + 1, account="A")
    assert by_item(rows, "A")["equity"] == ("100.00", None)
    assert rows[0]["item"] == "calendar amended"


def test_a_corrected_warrant_shows_the_payment_that_changed(desk):
    stories.delivery(desk)
    heading = "trading_day,action,warrant,account,product,kind,site,weight,premium"
    batch = desk.correct(f"{heading}\n2025-03-12,issue,W1,MILL,rb,warehouse,Dock,298.5,30").batch
    rows = changes(desk, "2025-03-19", batch - 1, batch, account="MILL")
    assert by_item(rows, "W1")["issue recorded premium"] == ("20", "30")
    assert next(row["change"] for row in rows if row["item"] == "equity") == "2985.00"


def test_the_terminal_heads_each_batch_with_who_and_why(traded):
    heading = traded.run("diff", "--between", 4, 5).out.splitlines()[0]
    assert heading.startswith("Batch 5, 20")
    assert heading.endswith(", by clerk: price keyed wrongly")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([5, 4], "give the earlier one first"),
        ([4, 99], "there is no batch 99"),
        ([4, "soon"], "not a batch number"),
        ([4, 5, "--account", "NOBODY"], "there is no account NOBODY"),
        ([4, 5, "--contract", "cu2510"], "cu2510"),
    ],
)
def test_a_question_that_has_no_answer_is_refused(traded, arguments, cause):
    ran = traded.run("diff", "--between", *arguments)
    assert ran.status == 2
    assert cause in ran.err
