"""Tables written out for a terminal, a script or a spreadsheet."""

import csv
import io
import json
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from steelclear.errors import Refused
from steelclear.formats import limits
from steelclear.formats.output.rendering import render
from steelclear.formats.output.saving import write
from steelclear.table import Table

COLUMNS = ("account", "day", "lots", "equity", "rate", "held")
TABLE = Table(
    COLUMNS,
    [
        ("钢贸", date(2025, 3, 3), 12, Decimal("-1234567.50"), Decimal("0.07"), True),
        ("00123", None, 3, Decimal("0.00"), Decimal("1E-7"), False),
    ],
)
AWKWARD = ["=1+1", "+86", "-A", "@SUM(A1)", "'=x", "'007", '="7"', 'a,"b"', "00123", "<b>钢</b>", "_x0041_"]


def test_a_terminal_table_lines_up_chinese_text_and_figures():
    assert render(TABLE, "table").decode().splitlines() == [
        "account  day         lots         equity       rate  held",
        "-------  ----------  ----  -------------  ---------  ----",
        "钢贸     2025-03-03    12  -1,234,567.50       0.07  yes",
        "00123                   3           0.00  0.0000001  no",
    ]


def test_json_has_decimal_strings_integers_iso_days_and_nulls():
    assert json.loads(render(TABLE, "json")) == [
        dict(zip(COLUMNS, row, strict=True))
        for row in [
            ("钢贸", "2025-03-03", 12, "-1234567.50", "0.07", True),
            ("00123", None, 3, "0.00", "0.0000001", False),
        ]
    ]


def test_a_csv_file_with_chinese_text_has_the_mark_that_spreadsheets_need(tmp_path):
    write(TABLE, "csv", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()[:2] == [
        "\ufeffaccount,day,lots,equity,rate,held",
        "钢贸,2025-03-03,12,-1234567.50,0.07,yes",
    ]


def test_a_workbook_has_figures_as_numbers_and_ids_as_text():
    sheet = openpyxl.load_workbook(io.BytesIO(render(TABLE, "xlsx"))).active
    assert [sheet[cell].value for cell in ("A3", "C2", "D2", "E2")] == ["00123", 12, -1234567.5, 0.07]
    assert (sheet["B2"].value.date(), sheet["D2"].number_format) == (date(2025, 3, 3), "#,##0.00")


def test_an_empty_table_keeps_its_columns():
    assert [render(Table(("a", "b")), format) for format in ("json", "csv")] == [b"[]\n", b"a,b\n"]


def test_a_users_text_is_never_a_formula():
    table = Table(("name",), [(text,) for text in ("=1+1", " +1", "-A", "@A", "#N/A")])
    cells = [row[0] for row in csv.reader(io.StringIO(render(table, "csv").decode()))]
    assert cells[1:] == ["'=1+1", "' +1", "'-A", "'@A", "#N/A"]
    sheet = openpyxl.load_workbook(io.BytesIO(render(table, "xlsx"))).active
    assert [(cell.data_type, cell.value) for cell in sheet["A"][1:]] == [("s", row["name"]) for row in table]


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_a_users_text_cannot_drive_a_terminal(format):
    text = render(Table(("name",), [("a\x1b[2J\r\x9b\u202eb",)]), format).decode()
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_awkward_text_reads_back_as_it_was(read, format):
    table = Table(("account", "type", "name"), [(text, "person", text) for text in AWKWARD])
    assert [(each.account, each.name) for each in read(render(table, format)).records] == [
        (text, text) for text in AWKWARD
    ]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_our_own_accounts_and_fills_read_back_as_nothing_new(desk, format):
    desk.record(
        "account,type,name\n00123,person,=某某",
        "trading_day,trade_id,account,contract,side,offset,price,lots,purpose\n"
        "2025-03-03,-7,00123,rb2510,buy,open,3500,2,hedge",
        "trading_day,contract,settlement\n2025-03-03,rb2510,3500",
    )
    desk.settle("2025-03-03")
    for view in ("accounts", "fills"):
        path = desk.folder / f"{view}.{format}"
        assert desk.run("show", view, "--format", format, "--output", path).status == 0
        (row,) = desk.record(path, day="2025-03-03").files
        assert (row["recorded"], row["skipped"]) == (0, 1)


def test_a_refused_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "out.xlsx"
    path.write_text("old")
    with pytest.raises(Refused, match="give --output"):
        write(TABLE, "xlsx", None)
    monkeypatch.setattr(limits, "SHEET_ROWS", 2)
    with pytest.raises(Refused, match="use --format csv"):
        write(TABLE, "xlsx", path)
    with pytest.raises(Refused, match="cannot write"):
        write(TABLE, "csv", tmp_path / "missing/out.csv")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.xlsx", "old")]
