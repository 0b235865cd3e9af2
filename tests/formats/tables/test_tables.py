"""What any table may look like. Every file here is made up."""

from datetime import date, datetime, time

import openpyxl
import pytest

from tests.desk import TRADES
from tests.formats.made_up import edited, saved, xls, xlsx

ROW = "2025-03-03,7,A1,rb2510,buy,open,3500,1"
PLAIN = f"{TRADES}\n{ROW}\n"
CHINESE = "交易日,成交编号,账户,合约,买卖,开平,成交价,手数\n2025-03-03,7,A1,rb2510,买,开,3500,1\n"
FILL = ("2025-03-03", "A1", "7", "rb2510", "buy", "open", 350000, 1, "general")


def with_cell(column, cell):
    cells = dict(zip(TRADES.split(","), ROW.split(","), strict=True)) | {column: f'"{cell}"'}
    return f"{','.join(cells)}\n{','.join(cells.values())}\n"


@pytest.mark.parametrize("delimiter", [",", "\t", ";"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "gb18030", "utf-16", "utf-16-be"])
def test_any_encoding_and_delimiter_will_do(read, encoding, delimiter):
    assert read.fills(CHINESE.replace(",", delimiter).encode(encoding)) == [FILL]


SHAPES = {
    "title rows": "某某期货成交明细\n日期：2025-03-03,,,\n\n" + CHINESE,
    "empty rows": f"\n{TRADES}\n\n,,,,,,,\n{ROW}\n  \n\n",
    "a totals row": CHINESE + "合计,,,,,,,1\n",
    "a short totals row and a signature": CHINESE + "合计：,1\n制表人：某某\n",
    "an English totals row": PLAIN + "Total,,,,,,,1\n",
    "a repeated heading": PLAIN + TRADES + "\n",
    "capitals": PLAIN.upper(),
    "spaced headings": PLAIN.replace("trading_day,trade_id", "Trading Day,Trade ID"),
    "units in headings": edited(CHINESE, ("成交价", "成交价（元/吨）")),
    "padding": PLAIN.replace(",", " \u3000, "),
    "full-width characters": "".join(c if c in ",\n" else chr(ord(c) + 0xFEE0) for c in PLAIN),
    "columns in another order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in PLAIN.split()),
    "trailing commas": PLAIN.replace("\n", ",,\n"),
    **{f"line ends {end!r}": PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_shape_of_a_table_does_not_matter(read, shape):
    assert read.fills(SHAPES[shape]) == [FILL]


SPELLINGS = {
    "trading_day": ["20250303", "2025/3/3", "2025年3月3日", "45719", "2025-03-03 00:00:00", "3-Mar-2025"],
    "trade_id": ["00000007", "       7", "7.0", "'007"],
    "contract": ["RB2510", "SHFE.rb2510", "rb2510.SHFE", "RB2510.SHF"],
    "side": ["买", " 买入", "多", "B"],
    "offset": ["开", "开仓", "Open"],
    "price": ["3,500.00", "3500.0000000000005", "¥3500", "3.5e3"],
    "lots": ["1.0"],
}


@pytest.mark.parametrize("column", SPELLINGS)
def test_a_value_has_many_spellings(read, column):
    assert {cell: read.fills(with_cell(column, cell)) for cell in SPELLINGS[column]} == {
        cell: [FILL] for cell in SPELLINGS[column]
    }


@pytest.mark.parametrize(
    ("column", "words", "meaning"),
    [
        ("side", "卖 空 Sell", {"side": "sell"}),
        ("offset", "平 平仓 平昨", {"offset": "close", "forced": ""}),
        ("offset", "平今 CloseToday", {"offset": "close_today"}),
        ("offset", "强平", {"offset": "close", "forced": "liquidation"}),
        ("offset", "强减", {"offset": "close", "forced": "reduction"}),
        ("purpose", "投机 投 一般", {"purpose": "general"}),
        ("purpose", "套保 保", {"purpose": "hedge"}),
        ("purpose", "套利", {"purpose": "arbitrage"}),
    ],
)
def test_the_trades_words_are_understood(read, column, words, meaning):
    for word in words.split():
        ((fill,),) = read(with_cell(column, word)).fills.values()
        assert {name: getattr(fill, name) for name in meaning} == meaning


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("trading_day", "03/04/2025", "is ambiguous"),
        ("trading_day", "2025-02-30", "is not a day of the calendar"),
        ("price", "3500,5", "is ambiguous"),
        ("price", "3500.001", "is finer than a fen"),
        ("price", "#REF!", "is a spreadsheet error"),
        ("price", "1e999", "is beyond"),
        ("lots", "1.5", "is not a whole number"),
        ("lots", "-1", "is not between 1 and"),
        ("account", "1.23457E+11", "has lost digits in a spreadsheet"),
        ("account", "A\x1b[2J", "holds a control character"),
        ("contract", "rb251", "is not a contract such as rb2510"),
        ("side", "0", "is not one of buy, sell"),
    ],
)
def test_a_doubtful_value_is_refused_by_file_line_column_and_value(read, column, cell, cause):
    assert read.refusal(with_cell(column, cell)).startswith(f"{read.path}, line 2: {column} {cell!r} {cause}")


def test_every_faulty_line_is_named_even_after_a_cell_of_two_lines(read):
    text = 'account,type,name\nA1,person,"two\nlines"\nA2,robot,\n\nA3,person,\n,person,\n'
    assert [line.split(": ")[0][-6:] for line in read.refusal(text).splitlines()] == ["line 4", "line 7"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (edited(PLAIN, ("price", "amount")), "it looks like a table of trades, but has no price column"),
        (f"{TRADES},purpse\n{ROW},hedge\n", "the column 'purpse' looks like purpose"),
        (f"{TRADES},手数\n{ROW},2\n", "'lots' and '手数' both give lots"),
        (edited(PLAIN, ("3500", "3,500")), "is a comma unquoted?"),
        (PLAIN + ROW[:-7], "it was cut off"),
        (CHINESE.encode()[:-10], "it was cut off"),
        (PLAIN.encode() + b"\xff\xff\n", "line 3: it is not a workbook, nor text"),
        ("trading_day,account,金额(千泰铢)\n2025-03-03,A1,5\n", "has no amount column"),
        ("", "it is empty"),
        ("Dear clerk, good morning.\n", "the heading of a table"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(read, content, cause):
    assert cause in read.refusal(content)


def test_other_products_are_counted_and_are_not_errors(read):
    others = ["cu2505", "TA505", "rb2510C3500", "m2505-C-2700", "SP a2505&a2509"]
    reading = read(PLAIN + "".join(ROW.replace("rb2510", code) + ".5\n" for code in others))
    assert (reading.out_of_scope, sum(map(len, reading.fills.values()))) == (5, 1)


def test_a_totals_row_is_never_taken_for_an_account(read):
    reading = read("账户,金额\nA1,600\nA2,400\n合计,1000\n", day=date(2025, 3, 3))
    assert [each.account for each in reading.records] == ["A1", "A2"]


def test_a_name_may_hold_a_rare_character(read):
    assert read("account,type,name\nA1,person,刘\ue863\n").records[0].name == "刘\ue863"


def test_a_long_table_keeps_every_row_and_its_line(read):
    rows = [ROW.replace(",7,", f",{number},") + "\n" * (1 + (number == 700)) for number in range(1, 1501)]
    (fills,) = read(TRADES + "\n" + "".join(rows)).fills.values()
    assert [(fill.trade_id, fill.line) for fill in fills] == [
        (str(number), number + 1 + (number > 700)) for number in range(1, 1501)
    ]


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_workbook_gives_dates_and_numbers_as_its_cells_show_them(read, save):
    row = [date(2025, 3, 3), 7.0, "A1", "RB2510", " 买", "开", 3499.9999999999995, 1.0]
    rows = [["成交明细"], [], CHINESE.split()[0].split(","), row, ["合计", *[""] * 6, 1]]
    assert read.fills(save({"Sheet1": rows})) == [FILL]


def test_a_workbooks_times_and_padded_numbers_are_kept(read):
    book = openpyxl.Workbook()
    book.active.append([*TRADES.split(","), "time"])
    book.active.append([None, 1, 123, *ROW.split(",")[3:], datetime.fromisoformat("2025-03-03 21:30")])
    book.active.append(["20250304", 2, "00123", *ROW.split(",")[3:], time(9, 5)])
    book.active["C2"].number_format = "00000"
    fills = read(saved(book)).fills[date(2025, 3, 4), "00123"]
    assert [fill.time for fill in fills] == ["21:30:00", "09:05:00"]


def test_each_visible_sheet_is_a_table_and_the_others_are_reported(read):
    book = openpyxl.Workbook()
    sheets = {"accounts": "account,type A1,person", "fills": PLAIN, "old": PLAIN, "memo": "hello"}
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split():
            sheet.append(line.split(","))
    book["old"].sheet_state = "hidden"
    reading = read(saved(book))
    assert (reading.kind, sum(map(len, reading.fills.values()))) == ("accounts, trades", 1)
    assert reading.notes == [
        "sheet 'old': it is hidden, and was not read",
        "sheet 'memo': it has no known heading, and was not read",
    ]


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(read):
    content = xlsx({"terms": [["from_day", "margin_rate"], ["2025-03-03", "=0.05+0.04"]]})
    assert "is a formula with no saved value" in read.refusal(content)


def test_a_full_row_labelled_total_is_passed_over_unless_it_could_be_an_accounts(read):
    reading = read("product,delivery,date,settlement\nrb,2510,20250303,3500\nTotal,2510,20250303,3500\n")
    assert (len(reading.records), reading.out_of_scope) == (1, 0)
    assert "line 2: type 'robot'" in read.refusal("account,type\nTotal,robot\n")
