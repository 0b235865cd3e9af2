"""Cash by its references, and tables that contradict themselves."""

import pytest

from steelclear.formats.output.rendering import json_rows
from tests.desk import TRADES
from tests.reconciliation.broker import statement


def cash(movements):
    """From "500:a 70", which is 500 with the ref a, and 70 with none."""
    rows = (
        f"2025-03-04,A1,{amount},{ref}" for amount, _, ref in (m.partition(":") for m in movements.split())
    )
    return "\n".join(["trading_day,account,amount,ref", *rows])


@pytest.mark.parametrize(
    ("ledger", "outside", "expected"),
    [
        ("500:a", "500:a 1000000:b -1000000:c", [("b", 0, 1000000), ("c", 0, -1000000)]),
        ("500:a 70:b -70:c", "500:a", [("b", 70, 0), ("c", -70, 0)]),
        ("500:a 900:b", "900:a 500:b", [("a", 500, 900), ("b", 900, 500)]),
        ("500:a", "500:b", [("a", 500, 0), ("b", 0, 500)]),
        ("500", "500:a 70:b -70:c", [("b", 0, 70), ("c", 0, -70)]),
        ("400", "900:a -500:b 70:c -70:d", [("c", 0, 70), ("d", 0, -70)]),
        ("500:a 20", "500:a 30", [(None, 20, 30)]),
        ("500", "500:a 500:b", [("b", 0, 500)]),
        ("500:a 20", "500 20:b", []),
        ("900:a -500:b", "400", []),
        ("500:a", "500:a 500:a", []),
    ],
)
def test_movements_with_a_ref_are_matched_one_by_one(desk, ledger, outside, expected):
    desk.record("account,type\nA1,company", cash(ledger))
    rows = desk.ledger.reconcile(desk.file(cash(outside)))
    assert sorted((row["ref"], row["ledger"], row["outside"]) for row in rows) == expected


def test_cash_that_agrees_only_in_total_is_noted(books):
    result = books.ledger.reconcile(
        books.file("trading_day,account,amount\n2025-03-04,A1,5900\n2025-03-04,A1,-900")
    )
    assert result == []
    assert any("agrees only in total" in note for note in result.notes)
    assert not any("only in total" in note for note in books.ledger.reconcile(books.file(statement())).notes)


FILL = "2025-03-04,13,A1,rb2510,sell,open,3540"


@pytest.mark.parametrize(
    ("texts", "named"),
    [
        ([cash("900:a 5000:a")], "cash a"),
        ([cash("900:a"), cash("5000:a")], "cash a"),
        ([f"{TRADES}\n{FILL},2\n{FILL},1"], "fill 13"),
        ([f"{TRADES},fee\n{FILL},1,9.99", f"{TRADES},fee\n{FILL},1,3.54"], "fill 13"),
    ],
)
def test_a_record_given_twice_differently_is_refused(books, texts, named):
    files = [books.file(text) for text in texts]
    ran = books.run("reconcile", *files)
    assert ran.status == 2
    assert (
        f"{named} of account A1 on 2025-03-04 is given twice, differently (see {files[0].name}, line 2)"
        in ran.err
    )


def test_two_copies_of_half_a_position_do_not_make_it_whole(books):
    head, half = "trading_day,account,contract,side,lots", "2025-03-04,A1,rb2510,long,2"
    files = books.file(f"{head}\n{half}"), books.file(f"{head}\n{half}\n2025-03-04,A1,rb2510,short,1")
    assert [(row["ledger"], row["outside"]) for row in json_rows(books.ledger.reconcile(*files))] == [(4, 2)]


def test_a_cancel_row_is_said_not_to_be_compared(books):
    file = books.file("trading_day,account,amount,cancel\n2025-03-04,A1,5000,\n2025-03-03,A1,100000,yes")
    assert "1 row(s) that cancel a record were not compared" in books.ledger.reconcile(file).notes
