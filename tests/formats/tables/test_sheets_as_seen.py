"""A sheet reads as a person sees it, whichever way it was saved."""

import io
import zipfile
from datetime import date
from html import escape

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

from steelclear.formats.tables.number_formats import TrueValue
from steelclear.formats.tables.workbooks import sheets_of, sheets_of_markup
from tests.formats.made_up import FILLS, monitoring, saved, xls

XML = (
    '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
    'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">{}</Workbook>'
)
CASH = "<tr><th>交易日<th>账户<th>金额<tr><td>2025-03-05<td>007<td>1,200.50"


def rows(sheet):
    return [row for run in sheet.runs for row in run.rows]


def repacked(content, part, old, new):
    source, packed = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert old in source.read(part)
    with zipfile.ZipFile(packed, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new) if name == part else source.read(name))
    return packed.getvalue()


def in_xlsx(value, code, is_1904=False):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH if is_1904 else book.epoch
    book.active["A1"] = value
    book.active["A1"].number_format = code if isinstance(code, str) else "0.00"
    if isinstance(code, str):
        return sheets_of(saved(book))[0]
    return sheets_of(repacked(saved(book), "xl/styles.xml", b'numFmtId="2"', b'numFmtId="%d"' % code))[0]


def in_xls(value, code, is_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    if isinstance(code, int):
        book._Workbook__styles._num_formats[str(code)] = code
    book.add_sheet("s").write(0, 0, value, xlwt.easyxf(num_format_str=str(code)))
    return sheets_of(saved(book))[0]


def in_xml(value, code):
    style = f'<Styles><Style ss:ID="s"><NumberFormat ss:Format="{escape(code)}"/></Style></Styles>'
    cell = f'<Cell ss:StyleID="s"><Data ss:Type="Number">{value}</Data></Cell>'
    return sheets_of_markup(XML.format(f"{style}<Worksheet><Table><Row>{cell}</Row></Table></Worksheet>"))[0]


def in_html(value, code):
    code = code.replace("\\", "\\\\").replace('"', "\\0022")
    style = f'<style><!-- .xl65 {{mso-number-format:"{code}";}} --></style>'
    return sheets_of_markup(f'{style}<table><tr><td class=xl65 x:num="{value}">###</table>')[0]


@pytest.mark.parametrize("save", [in_xlsx, in_xls, in_xml, in_html])
@pytest.mark.parametrize(
    ("value", "code", "text", "is_scaled"),
    [
        (45721, 'yyyy"年"m"月"d"日"', "2025-03-05 00:00:00", False),
        (0.875, 'h"时"mm"分"', "21:00:00", False),
        (37, "00000", "00037", False),
        (37, "0000_ ", "0037", False),
        (37, '"A"000', "A037", False),
        (1.5, "0000", "1.5", False),
        (1200.5, "#,##0.00_);[Red](#,##0.00)", "1200.5", False),
        (0.085, "0.0%", "0.085", True),
        (25000, '0\\.0,"万"', "25000", True),
        (25000, '0"."0000"万元"', "25000", True),
        (0.5, '0.0"%"', "0.5%", False),
    ],
)
def test_a_number_reads_alike_in_every_form(save, value, code, text, is_scaled):
    ((cell,),) = rows(save(value, code))
    assert (cell, isinstance(cell, TrueValue)) == (text, is_scaled)


@pytest.mark.parametrize("save", [in_xlsx, in_xls])
@pytest.mark.parametrize("number", [14, 27, 31, 36, 50, 57, 58])
def test_chinese_excels_own_date_formats_are_known_in_both_date_systems(save, number):
    assert rows(save(45721, number)) == rows(save(44259, number, True)) == [["2025-03-05 00:00:00"]]
    assert rows(save(0.4375, 33)) == [["10:30:00"]]


def test_a_formula_gives_its_saved_value_or_is_marked():
    assert rows(in_xls(xlwt.Formula("1+2"), "0")) == rows(in_xlsx("=1+2", "0")) == [["#UNCALCULATED!"]]
    book = openpyxl.Workbook()
    book.active["A1"] = "=1+2"
    content = repacked(saved(book), "xl/worksheets/sheet1.xml", b"<v />", b"<v>3</v>")
    assert rows(sheets_of(content)[0]) == [["3"]]


def merged_xlsx():
    book = openpyxl.Workbook()
    for row in (["H", None, "a"], [None, None, "b"], [], ["G", "x", "c"]):
        book.active.append(row)
    book.active.merge_cells("A1:B3")
    book.active.row_dimensions[4].hidden = book.active.column_dimensions["C"].hidden = True
    return sheets_of(saved(book))


def merged_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("s")
    sheet.write_merge(0, 2, 0, 1, "H")
    for cell in ((0, 2, "a"), (1, 2, "b"), (3, 0, "G"), (3, 1, "x"), (3, 2, "c")):
        sheet.write(*cell)
    sheet.row(3).hidden = sheet.col(2).hidden = True
    return sheets_of(saved(book))


def merged_xml():
    table = (
        '<Column ss:Index="3" ss:Hidden="1"/><Row><Cell ss:MergeDown="2" ss:MergeAcross="1"><Data>H</Data>'
        "<Comment><Data>note</Data></Comment></Cell><Cell><Data>a</Data></Cell></Row>"
        '<Row><Cell ss:Index="3"><Data>b</Data></Cell></Row><Row ss:Index="4" ss:Hidden="1">'
        "<Cell><Data>G</Data></Cell><Cell><Data>x</Data></Cell><Cell><Data>c</Data></Cell></Row>"
    )
    return sheets_of_markup(XML.format(f"<Worksheet><Table>{table}</Table></Worksheet>"))


def merged_html():
    return sheets_of_markup(
        "<table><col span=2><col style='display:none'><tr><td rowspan=3 colspan=2>H<td>a<tr><td>b<tr>"
        "<tr style='display: none'><td>&#71;<td>x<span hidden>y</span><td>c&nbsp;</table>"
    )


@pytest.mark.parametrize("save", [merged_xlsx, merged_xls, merged_xml, merged_html])
def test_a_merged_cell_fills_the_rows_below_but_makes_no_new_row(save):
    (sheet,) = save()
    shown = [row if any(row) else [] for row in rows(sheet)]
    assert shown == [["H", "", "a"], ["H", "", "b"], [], ["G", "x", "c"]]
    assert (sheet.merged, sheet.hidden_lines, sheet.hidden_columns) == ({(2, 0)}, {4}, {2})


@pytest.mark.parametrize(
    "page",
    [
        "<p>单位：万元</p><table>{}</table>",
        "<table><caption>单位：万元</caption>{}</table>",
        "<table><tr><td>单位：万元</table><table>{}</table>",
        "<table><tr><td>单位：万元<tr><td><table>{}</table></table>",
    ],
)
def test_a_title_outside_its_table_stays_above_it(page):
    (sheet,) = sheets_of_markup(page.format(CASH))
    assert rows(sheet)[:2] == [["单位：万元"], ["交易日", "账户", "金额"]]


@pytest.mark.parametrize(("declared", "codec"), [("gb2312", "gbk"), ("gb2312", "utf-8"), ("x", "utf-16")])
def test_each_table_of_a_web_page_is_read(read, declared, codec):
    accounts = "<tr><td>account<td>type<tr><td>007<td>person"
    page = f"<html><meta charset={declared}><table>{accounts}</table><table>{CASH}</table></html>"
    _, cash = read(page.encode(codec)).records
    assert (cash.trading_day, cash.account, cash.amount_fen) == (date(2025, 3, 5), "007", 120050)


def test_a_monitoring_centre_workbook_is_read_from_either_markup(read):
    def table(sheet, row, cell):
        return "".join(row.format("".join(map(cell.format, each))) for each in rows(sheet))

    book = xls(monitoring())
    html = "".join(f"<table>{table(each, '<tr>{}', '<td>{}')}</table>" for each in sheets_of(book))
    parts = "<Row>{}</Row>", "<Cell><Data>{}</Data></Cell>"
    xml = "".join(
        f'<Worksheet ss:Name="{each.name}"><Table>{table(each, *parts)}</Table></Worksheet>'
        for each in sheets_of(book)
    )
    assert read.fills(html) == read.fills(XML.format(xml)) == FILLS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<html><body>Please sign in</body></html>", "it is a web page, not data"),
        (f"<table>{CASH}", "it was cut off"),
        (XML.format("<Worksheet><Table>")[:-11], "it is damaged"),
        (XML.format("&a;").replace("?>", '?><!DOCTYPE w [<!ENTITY a "a">]>'), "it is damaged"),
        ("<table><tr><td colspan=600>a<td>b</table>", "more than 500 columns"),
    ],
)
def test_markup_that_is_not_a_whole_table_is_refused(read, content, cause):
    assert cause in read.refusal(content)
