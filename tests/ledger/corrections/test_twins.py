"""A correction cannot double a record unnoticed. All data are made up."""

import pytest

from steelclear import BadInput
from tests.desk import TRADES, flat_prices

CASH = "trading_day,account,amount,ref"
BUY = f"{TRADES}\n2025-03-04,71,A,rb2510,buy,open,3300,8"


@pytest.fixture
def sold(desk):
    desk.record(
        "account,type\nA,company\nB,company\n00801,company",
        f"{TRADES}\n2025-03-04,71,A,rb2510,sell,open,3300,8",
        f"{CASH}\n2025-03-03,A,500000,R1\n2025-03-03,B,400,",
        flat_prices("2025-03-03", "2025-03-05", rb2510=3300),
    )
    desk.settle("2025-03-05")
    return desk


def held(desk):
    return [(row["account"], row["side"], row["lots"]) for row in desk.show("positions")]


def test_a_changed_side_is_refused_and_the_printed_row_mends_it(sold):
    ran = sold.run("import", sold.file(BUY), "--correct", "--reason", "wrong side")
    assert (ran.status, held(sold)) == (2, [("A", "short", 8)])
    cancelling = ran.err[ran.err.index("trading_day,") :]
    assert sold.correct(BUY, cancelling).files.notes == []
    assert held(sold) == [("A", "long", 8)]


def test_a_file_with_both_sides_is_a_self_trade(sold):
    sold.correct(f"{BUY}\n2025-03-04,71,A,rb2510,sell,open,3300,8")
    assert held(sold) == [("A", "long", 8), ("A", "short", 8)]


def test_the_other_side_in_a_plain_import_is_booked_with_a_warning(sold):
    sold.record(f"{TRADES}\n2025-03-06,72,A,rb2510,sell,open,3300,1")
    (note,) = sold.record(f"{TRADES}\n2025-03-06,72,A,rb2510,buy,open,3300,1").files.notes
    assert "two sides of a self-trade" in note


@pytest.mark.parametrize(
    ("table", "twin"),
    [
        (f"{TRADES}\n2025-03-04,71,B,rb2510,sell,open,3300,8", "sell fill 71 of account A on 2025-03-04"),
        (f"{TRADES}\n2025-03-05,71,A,rb2510,sell,open,3300,8", "sell fill 71 of account A on 2025-03-04"),
        (f"{CASH}\n2025-03-03,B,500000,R1", "cash R1 of account A on 2025-03-03"),
        (f"{CASH}\n2025-03-04,A,500000,R1", "cash R1 of account A on 2025-03-03"),
        (f"{CASH}\n2025-03-03,B,4000,", "cash 400.00 of account B on 2025-03-03"),
    ],
)
def test_a_twin_under_another_account_or_day_is_named(sold, table, twin):
    note = sold.correct(table).files.notes[-1]
    assert f"may double {twin}" in note


@pytest.mark.parametrize(
    "table",
    [
        f"{TRADES}\n2025-03-04,71,B,rb2510,buy,open,3300,8",
        f"{TRADES}\n2025-03-04,71,A,rb2510,sell,open,3301,8",
        f"{CASH}\n2025-03-03,A,600000,R1",
        f"{TRADES},cancel\n2025-03-04,71,A,rb2510,sell,open,3300,8,yes\n2025-03-04,71,B,rb2510,sell,open,3300,8,",
    ],
    ids=["counterparty", "amended fill", "amended cash", "moved"],
)
def test_a_sound_correction_gets_no_warning(sold, table):
    assert sold.correct(table).files.notes == []


def test_an_account_that_lost_its_zeros_is_named(sold):
    table = f"{CASH}\n2025-03-06,801,100,R2"
    with pytest.raises(BadInput, match="801 is unknown, but 00801 is known"):
        sold.record(table)
    assert any("though 00801 is known" in note for note in sold.record(table, open_accounts=True).files.notes)
