"""The daily statement. Its figures are those worked out by hand in broker.py."""

import csv
import io
import re

import pytest
from openpyxl import load_workbook

from steelclear.formats.output.wrapping import display_width
from steelclear.store.accounts import StoredRegister
from tests.desk import TRADES
from tests.reconciliation.broker import LEDGER


def funds_of(text):
    return dict(re.findall(r"([一-鿿]+) [A-Za-z/. ]+： +(\S+)", text))


def lines_of(desk, section, *columns, method="mark_to_market"):
    rows = desk.run("statement", "A1", "--method", method, "--format", "json").rows
    return [tuple(row[name] for name in columns) for row in rows if row["section"] == section]


def test_the_statement_is_text_marked_to_market_by_default(books):
    ran = books.run("statement", "A1", "--as-of", "2025-03-04")
    assert ran.status == 0
    assert "交易结算单(盯市)" in ran.out
    assert "客户名称 Client Name：虚构钢贸" in ran.out
    assert funds_of(ran.out) == {
        **{"期初结存": "100193.02", "出入金": "5000.00", "平仓盈亏": "100.00", "持仓盯市盈亏": "300.00"},
        **{"交割盈亏": "0.00", "交割收支": "0.00", "手续费": "17.63", "期末结存": "105575.39"},
        **{"质押金": "0.00", "客户权益": "105575.39", "保证金占用": "7020.00", "交割保证金": "0.00"},
        **{"可用资金": "98555.39", "风险度": "6.65%", "应追加资金": "0.00"},
    }
    assert books.show("batches")[-1]["seal"] in ran.out


def test_trade_for_trade_measures_from_opening_prices_and_reaches_the_same_equity(books):
    funds = funds_of(books.run("statement", "A1", "--method", "trade-for-trade").out)
    assert [funds[line] for line in ("期初结存", "平仓盈亏", "期末结存", "浮动盈亏", "客户权益")] == [
        *("99993.02", "100.00", "105075.39", "500.00", "105575.39")
    ]


def test_lots_show_margin_before_relief_and_the_summary_after_it(books):
    columns = ("open_day", "side", "held", "open_price", "position_pnl", "floating_pnl", "full_margin")
    assert lines_of(books, "open_lots", *columns) == [
        ("2025-03-03", "long", 2, "3490", "200.00", "400.00", "3510.00"),
        ("2025-03-04", "long", 2, "3520", "-200.00", "-200.00", "3510.00"),
        ("2025-03-04", "short", 1, "3540", "300.00", "300.00", "1755.00"),
    ]
    summary = lines_of(books, "positions", "long", "long_average", "short", "margin")
    assert summary == [(4, "3505.000", 1, "7020.00")]


def test_a_close_lists_each_lot_that_it_took_oldest_first(desk):
    desk.record(
        *LEDGER,
        "trading_day,contract,settlement\n2025-03-05,rb2510,3600",
        f"{TRADES}\n2025-03-05,1,A1,rb2510,sell,close,3550,3",
    )
    desk.settle("2025-03-05")
    columns = ("closed_lots", "open_price", "lots", "close_pnl")
    assert lines_of(desk, *columns) == [("3490", 2, "800.00"), ("3520", 1, "400.00")]
    assert lines_of(desk, *columns, method="trade_for_trade") == [
        ("3490", 2, "1200.00"),
        ("3520", 1, "300.00"),
    ]


def test_the_text_tables_line_up(books):
    for block in books.ledger.statement("A1").decode().split("\n\n"):
        assert len({display_width(line) for line in block.splitlines() if line.startswith("|")}) <= 1


def test_the_format_follows_the_output_files_name(books, tmp_path):
    for name in ("s.html", "s.xlsx", "s.csv", "s.txt"):
        assert books.run("statement", "A1", "--output", tmp_path / name).status == 0
    assert '<td class="number">105,575.39</td>' in (tmp_path / "s.html").read_text()
    assert funds_of((tmp_path / "s.txt").read_text())["客户权益"] == "105575.39"
    assert (
        next(csv.DictReader(io.StringIO((tmp_path / "s.csv").read_text("utf-8-sig"))))["equity"]
        == "105575.39"
    )
    book = load_workbook(tmp_path / "s.xlsx")
    assert book.sheetnames == ["资金状况", "出入金明细", "成交记录", "平仓明细", "持仓明细", "持仓汇总"]
    assert dict(book["资金状况"].values)["客户权益 Client Equity"] == 105575.39


def test_a_clients_own_words_stay_text_in_every_format(desk):
    name, ref = "<script>x</script> 资金状况 Date:20200101", "=1+1|a----------b"
    desk.record(
        f"account,type,name\nA 1,person,{name}", f"trading_day,account,amount,ref\n2025-03-03,A 1,9,{ref}"
    )
    desk.settle("2025-03-03")
    assert b"<script>" not in desk.ledger.statement("A 1", format="html")
    cell = load_workbook(io.BytesIO(desk.ledger.statement("A 1", format="xlsx")))["出入金明细"]["D2"]
    assert (cell.value, cell.data_type) == (ref, "s")
    assert desk.ledger.reconcile(desk.file(desk.ledger.statement("A 1").decode())) == []


def test_a_statement_can_be_issued_again_as_it_was_known(desk):
    desk.record(*LEDGER)
    batch = desk.settle("2025-03-04").batch
    issued = desk.ledger.statement("A1")
    desk.correct("trading_day,account,amount\n2025-03-04,A1,-100000")
    assert desk.ledger.statement("A1", known_at=batch) == issued
    assert "Please pay in 1,444.61" in desk.ledger.statement("A1").decode()


def test_one_statement_does_not_read_every_account(books, monkeypatch):
    monkeypatch.setattr(StoredRegister, "__iter__", lambda _: pytest.fail("the whole register was read"))
    assert books.ledger.reconcile(books.file(books.ledger.statement("A1").decode())) == []


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (("Z9",), "there is no account Z9"),
        (("A1", "--as-of", "2025-03-05"), "2025-03-05 is not settled"),
        (("A1", "--format", "xlsx"), "give --output"),
    ],
)
def test_a_statement_that_cannot_be_issued_is_refused(books, arguments, why):
    ran = books.run("statement", *arguments)
    assert (ran.status, ran.out, why in ran.err) == (2, "", True)
