"""Imports are atomic and idempotent, and refuse what cannot be true."""

import pytest
from freezegun import freeze_time

from steelclear import BadInput, Refused, Unavailable
from tests.desk import TRADES, Desk, flat_prices

ACCOUNT = "account,type\nA,company"
FILL = f"{TRADES}\n2025-03-03,1,A,rb2510,buy,open,3500,1"
PRICES = flat_prices("2025-03-03", "2025-03-04", rb2510=3500)


def counts(imported):
    return [(row["recorded"], row["skipped"]) for row in imported.files]


def test_files_may_come_in_any_order_and_make_one_batch(any_desk):
    any_desk.record(FILL, PRICES, ACCOUNT, reason="Monday's files")
    batch = any_desk.show("batches")[-1]
    assert (batch["batch"], batch["operator"], batch["reason"]) == (2, "clerk", "Monday's files")
    assert batch["sources"].count("sha256:") == 3


def test_one_trade_id_on_a_buy_and_a_sell_is_two_fills_however_often_sent(desk):
    both = f"{FILL}\n2025-03-03,1,A,rb2510,sell,open,3500,1"
    assert counts(desk.record(ACCOUNT, both, both))[1:] == [(2, 0), (0, 2)]
    assert counts(desk.record(both)) == [(0, 2)]
    assert len(desk.show("fills", "2025-03-03")) == 2


def test_files_sent_again_after_their_day_settled_change_nothing(any_desk):
    files = ACCOUNT, FILL, PRICES, "trading_day,account,amount\n2025-03-03,A,50\n2025-03-03,A,50"
    any_desk.record(*files)
    settled = any_desk.settle("2025-03-04")
    again = any_desk.record(*files)
    assert (again.batch, again.seal) == (settled.batch, settled.seal)
    assert any_desk.one("margin", "2025-03-03")["cash"] == "100.00"


def test_the_same_trade_id_on_the_next_day_is_a_new_fill(desk):
    desk.record(ACCOUNT, FILL)
    assert counts(desk.record(FILL.replace("03-03", "03-04"))) == [(1, 0)]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("2025-03-04,2,B,rb2510,buy,open,3500,1", "account B is unknown"),
        ("2025-03-04,2,A,ss2510,buy,open,13002,1", "off the tick"),
        ("2025-03-08,2,A,rb2510,buy,open,3500,1", "not a trading day"),
        ("2025-03-04,2,A,rb2502,buy,open,3500,1", "did not trade on 2025-03-04"),
        ("2025-03-04,2,A,rb2510,sell,close,3500,2", "then holds 1"),
        ("2025-03-03,1,A,rb2510,buy,open,3501,1", "already recorded with other content"),
        ("2025-03-03,2,A,rb2510,buy,open,3500,1", "settled through 2025-03-03"),
    ],
)
def test_what_cannot_be_true_refuses_the_whole_import(desk, row, cause):
    desk.record(ACCOUNT, FILL, PRICES)
    desk.settle("2025-03-03")
    before = desk.show("batches")
    with pytest.raises(BadInput, match=rf"bad\.csv, line 2: .*{cause}"):
        desk.record("trading_day,account,amount\n2025-03-04,A,5", desk.file(f"{TRADES}\n{row}", "bad.csv"))
    assert desk.show("batches") == before


def test_one_identity_given_twice_differently_is_refused_even_in_a_correction(desk):
    with pytest.raises(BadInput, match=r"line 3: .* given twice, differently"):
        desk.correct(ACCOUNT, f"{FILL}\n2025-03-03,1,A,rb2510,buy,open,3500,2")
    with pytest.raises(BadInput, match=r"given twice, differently \(on line 2, settlement was 3500\)"):
        desk.correct(PRICES, PRICES.replace("3500", "3501"))


def test_a_refused_import_or_a_dry_run_leaves_no_ledger(desk):
    fill, account = desk.file(FILL), desk.file(ACCOUNT)
    with pytest.raises(BadInput):
        desk.record(fill)
    assert desk.record(fill, account, dry_run=True).batch is None
    with pytest.raises(Unavailable, match="no ledger"):
        desk.show("margin")
    assert sorted(desk.folder.iterdir()) == [fill, account]


def test_open_accounts_opens_companies_and_says_so(desk):
    imported = desk.record(FILL, open_accounts=True)
    assert desk.one("accounts")["type"] == "company"
    assert "opened A as type company" in imported.files.notes[0]
    assert counts(imported) == [(2, 0)]  # the fill and the account, as release 1.0.0 counts them


def test_an_account_opened_later_leaves_settled_days_alone(desk):
    desk.record(ACCOUNT, PRICES)
    desk.settle("2025-03-03")
    desk.record("account,type\nB,person")
    desk.settle("2025-03-04")
    assert [len(desk.show("margin", day)) for day in ("2025-03-03", "2025-03-04")] == [1, 2]


def test_a_richer_price_adds_to_a_poorer_one_and_a_poorer_one_is_skipped(desk):
    desk.record(PRICES)
    desk.record("trading_day,contract,settlement,open_interest\n2025-03-03,rb2510,3500,1000")
    assert counts(desk.record(PRICES)) == [(0, 2)]
    desk.settle("2025-03-03")
    assert desk.one("contracts", contract="rb2510")["open_interest"] == 1000


def test_a_ledger_is_created_once_and_adopts_nothing_from_the_same_package(desk):
    receipt = desk.ledger.init()
    with pytest.raises(Refused, match="already a ledger"):
        desk.ledger.init("sim2009")
    assert desk.ledger.adopt().seal == receipt.seal


def test_a_statement_that_agrees_with_a_settled_day_adds_nothing(desk):
    desk.record(ACCOUNT, FILL, PRICES, "trading_day,account,amount,ref\n2025-03-04,A,5000,r1")
    settled = desk.settle("2025-03-04")
    statement = desk.file(desk.ledger.statement("A").decode(), "statement.txt")
    assert desk.record(statement).batch == settled.batch


def test_cash_that_may_have_been_meant_to_replace_and_a_far_date_are_pointed_out(desk):
    cash = "trading_day,account,amount\n2025-03-03,A,100"
    desk.record(ACCOUNT, cash)
    assert "is added to the 100.00 already there" in desk.correct(cash.replace("100", "90")).files.notes[0]
    with freeze_time("2025-03-04"):
        assert (
            "2052-03-04, which is far ahead"
            in desk.record(cash.replace("2025-03-03", "2052-03-04")).files.notes[0]
        )


def test_a_deposit_on_a_statement_and_in_a_table_is_booked_once_in_either_order(desk, tmp_path):
    cash = "trading_day,account,amount,ref\n2025-03-03,A,5000,r1"
    desk.record(ACCOUNT, cash)
    desk.settle("2025-03-03")
    statement = desk.file(desk.ledger.statement("A").decode(), "statement.txt")
    with Desk(tmp_path / "other") as other:
        for file in (statement, cash, statement, cash, cash.replace("r1", "r2")):
            other.record(file)
        other.settle("2025-03-03")
        assert other.one("margin")["cash"] == "10000.00"  # r1 and r2


@pytest.mark.parametrize(
    ("name", "product", "kind"),
    [("rates.csv", "rb", "notices"), ("rates.csv", "", "terms"), ("Terms.csv", "rb", "terms")],
)
def test_a_heading_that_fits_terms_and_notices_is_decided_and_noted(desk, name, product, kind):
    files = desk.record(desk.file(f"from_day,product,margin_rate\n2025-01-01,{product},9%", name)).files
    assert files[0]["kind"] == kind
    assert f"read as {kind}" in files.notes[0]
