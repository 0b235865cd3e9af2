"""Trade exports, prices, positions and cash against the ledger; and files that cannot be compared."""

from pathlib import Path

import pytest

from steelclear.formats.output.rendering import json_rows
from tests.desk import TRADES, flat_prices
from tests.reconciliation.broker import LEDGER, statement

DAY = (
    "2025-03-04,11,A1,rb2510,buy,open,3520,3",
    "2025-03-04,12,A1,rb2510,sell,close_today,3530,1",
    "2025-03-04,13,A1,rb2510,sell,open,3540,1",
)
PRICES = "trading_day,contract,settlement"
HELD = "trading_day,account,contract,side,lots"


def table(*lines):
    return "\n".join(lines)


def breaks(desk, *texts, **options):
    rows = json_rows(desk.ledger.reconcile(*map(desk.file, texts), **options))
    return [(row["kind"], row["ledger"], row["outside"]) for row in rows]


def test_the_files_that_were_imported_agree(books):
    assert breaks(books, *LEDGER[1:4]) == []


def test_two_exports_may_each_hold_part_of_a_day(books):
    assert breaks(books, table(TRADES, *DAY[:2]), table(TRADES, *DAY[1:])) == []
    assert breaks(books, table(TRADES, *DAY[:2])) == [("fill", 1, 0)]


@pytest.mark.parametrize(
    ("row", "found"),
    [
        ("13,A1,rb2510,sell,open,3541,1", ("3540", "3541")),
        ("13,A1,rb2510,sell,open,3540,10", (1, 10)),
        ("31,A1,rb2510,sell,open,3540,1", ("13", "31")),
        ("13,A1,rb2510,buy,open,3540,1", ("sell", "buy")),
        ("13,A1,rb2601,sell,open,3540,1", ("rb2510", "rb2601")),
        ("13,A1,rb2510,sell,close,3540,1", ("open", "close")),
    ],
)
def test_a_fill_keyed_wrongly_is_one_break(books, row, found):
    assert breaks(books, table(TRADES, *DAY[:2], f"2025-03-04,{row}")) == [("fill", *found)]


def test_a_wrong_price_is_found_among_fills_numbered_otherwise(books):
    rows = [row.replace(",1", ",X", 1).replace("3540", "3541") for row in DAY]
    assert breaks(books, table(TRADES, *rows)) == [("fill", "3540", "3541")]


def test_a_fill_that_the_export_gives_in_parts_agrees(books):
    parts = [f"2025-03-04,{number},A1,rb2510,buy,open,3520,{lots}" for number, lots in ((11, 1), (14, 2))]
    assert breaks(books, table(TRADES, *parts, *DAY[1:])) == []


def test_a_back_office_export_with_no_trade_numbers_is_matched_by_its_terms(books):
    heading = "交易日,投资者代码,交易所,合约,买卖,开平,投保,成交手数,成交价格,成交金额,手续费"
    rows = [
        "买,开仓,投机,3,3520,105600,10.56",
        "卖,平今,投机,1,3530,35300,3.53",
        "卖,开仓,投机,1,3540,35400,3.54",
    ]
    export = table(heading, *(f"20250304,A1,上期所,rb2510,{row}" for row in rows))
    assert breaks(books, export) == []
    assert breaks(books, export.replace("3540,35400", "3541,35410")) == [("fill", "3540", "3541")]


def test_an_export_with_no_day_or_account_is_given_them(books):
    rows = ["11,rb2510,多,开,3520,3", "12,rb2510,空,平今,3530,1", "13,rb2510,空,开,3540,1"]
    export = books.file(table("成交号,代码,方向,开平,价格,数量", *rows))
    ran = books.run("reconcile", export, "--day", "2025-03-04", "--account", "A1")
    assert (ran.status, ran.out) == (0, "No breaks.\n")
    assert "the fees of 3 fill(s) were not compared" in ran.err


def test_an_exports_fees_are_compared(books):
    rows = [f"{row},{fee}" for row, fee in zip(DAY, ("6.00", "2.00", "2.00"), strict=True)]
    assert breaks(books, table(f"{TRADES},fee", *rows)) == [("fees", "17.63", "10.00")]


def test_an_account_that_a_table_leaves_out_is_a_break_only_if_the_table_is_complete(desk):
    desk.record(*LEDGER, "account,type\nB2,company", table(TRADES, "2025-03-04,7,B2,rb2510,buy,open,3500,2"))
    result = desk.ledger.reconcile(desk.file(table(TRADES, *DAY)))
    assert result == []
    assert any("--complete" in note for note in result.notes)
    assert breaks(desk, table(TRADES, *DAY), complete=True) == [("fill", 2, 0)]


def test_an_account_that_the_ledger_lacks_is_a_break(books):
    assert breaks(books, statement(account="Z9")) == [("account", None, None)]


def test_a_price_file_names_a_stale_price_and_counts_what_the_ledger_lacks(books):
    file = books.file(table(PRICES, "2025-03-04,rb2510,3500", "2025-03-04,rb2601,3550"))
    result = books.ledger.reconcile(file)
    ((account, cause, line),) = [(row["account"], row["cause"], row["line"]) for row in result]
    assert (account, line) == (None, 2)
    assert cause.endswith("the file has 3500, the ledger 3510; 3500 is the previous day's")
    assert any(note.startswith("1 price(s) were not compared") for note in result.notes)


def test_open_interest_counted_on_both_sides_is_named(desk):
    desk.record(table(f"{PRICES},volume,open_interest", "2025-03-04,rb2510,3510,10,400"))
    (row,) = desk.ledger.reconcile(desk.file(f"{PRICES},volume,open_interest\n2025-03-04,rb2510,3510,10,800"))
    assert (row["kind"], row["cause"][:21]) == ("open_interest", "one counts both sides")


def test_settlement_parameters_show_a_missing_notice(books):
    parameters = table(f"{PRICES},long_margin_rate", "2025-03-04,rb2510,3510,7%")
    assert breaks(books, parameters) == [("margin_rate", "0.05", "0.07")]


def test_a_position_table_needs_no_opening_prices(books):
    long, short = "2025-03-04,A1,rb2510,long,4", "2025-03-04,A1,rb2510,short,1"
    assert breaks(books, table(HELD, long, short, "2025-03-04,A1,rb2601,long,0")) == []
    assert breaks(books, table(HELD, long)) == [("position", 1, 0)]


def test_a_position_tables_opening_prices_are_compared(books):
    lots = [f"2025-03-04,A1,rb2510,{lot}" for lot in ("long,2,3490", "long,2,3520", "short,1,3545")]
    assert breaks(books, table(f"{HELD},open_price", *lots)) == [("cost", "35400.00", "35450.00")]


def test_a_table_with_no_purposes_has_the_opening_prices_of_hedges_compared_too(desk):
    day = "2025-03-03"
    fills = f"{day},1,A1,rb2510,buy,open,3500,2,hedge", f"{day},2,A1,rb2510,buy,open,3530,1,general"
    desk.record(LEDGER[0], table(f"{TRADES},purpose", *fills), flat_prices(day, day, rb2510=3500))
    desk.settle(day)
    held = table(f"{HELD},open_price", f"{day},A1,rb2510,long,3,")
    assert breaks(desk, f"{held}3510") == []
    assert breaks(desk, f"{held}3400") == [("cost", "105300.00", "102000.00")]  # 30 t at each price


def test_a_position_break_follows_from_a_fill_break_in_another_file(books):
    files = map(books.file, (table(HELD, "2025-03-04,A1,rb2510,long,4"), table(TRADES, *DAY[:2])))
    rows = books.ledger.reconcile(*files)
    assert [(row["kind"], row["root"]) for row in rows] == [("fill", True), ("position", False)]


def test_a_cash_table_is_compared(books):
    assert breaks(books, "trading_day,account,amount\n2025-03-04,A1,500") == [("cash", "5000.00", "500.00")]


NOTHING = {
    "2025-03-05 is not settled": statement(day="20250305"),
    "the ledger has none of its prices": f"{PRICES}\n2024-01-05,rb2410,3900",
    "no rows of the ledger's products": f"{TRADES}\n2025-03-04,1,A1,cu2510,buy,open,70000,1",
    "it holds terms": LEDGER[4],
}


@pytest.mark.parametrize("why", NOTHING)
def test_a_file_of_which_nothing_can_be_compared_does_not_look_like_agreement(books, why):
    file = books.file(NOTHING[why])
    alone = books.run("reconcile", file, "--format", "json")
    assert (alone.status, alone.out) == (2, "")
    assert f"{file}: nothing could be compared" in alone.err
    assert why in alone.err
    among = books.run("reconcile", books.file(statement()), file, "--format", "json")
    assert among.status == 1
    assert [(row["kind"], row["file"]) for row in among.rows] == [("unchecked", str(file))]


def test_reconciling_writes_nothing_and_creates_no_ledger(desk, books):
    assert desk.run("reconcile", desk.file(statement())).status == 2
    assert not Path(desk.db).exists()
    before = books.show("batches")
    assert books.run("reconcile", books.file(statement(cash=0))).status == 1
    assert books.show("batches") == before


def test_known_at_compares_with_the_books_before_a_correction(desk):
    desk.record(*LEDGER)
    batch = desk.settle("2025-03-04").batch
    desk.correct(f"{PRICES}\n2025-03-04,rb2510,3511")
    assert breaks(desk, statement())[0] == ("price", "3511", "3510")
    assert desk.run("reconcile", desk.file(statement()), "--known-at", batch).status == 0


def test_implied_terms_never_overwrite_a_file(books):
    own = books.file("from_day,margin_rate\n2025-01-01,8%")
    assert books.run("reconcile", books.file(statement(margin="12636")), "--write-terms", own).status == 2
    assert "8%" in own.read_text()
