"""A template imports: empty as no rows, and filled in as its kind."""

import io
from dataclasses import replace
from datetime import date
from itertools import takewhile

import pytest
from openpyxl import load_workbook

from steelclear import Ledger
from steelclear.formats import values, words
from steelclear.formats.files import read_file
from steelclear.formats.layouts.catalogue import TYPED_KINDS
from steelclear.formats.tables.headings import columns_of
from steelclear.formats.tables.layout import optional, required
from steelclear.formats.templates.columns import choices_of
from steelclear.ledger.contract_calendar import packaged
from steelclear.ledger.importing.reading import context_of

EXCELS_LONGEST_LIST = 255


def template(kind):
    return load_workbook(io.BytesIO(Ledger("absent.db").template(kind)))


def filled(kind, folder):
    """The example's rows, copied to the first sheet."""
    book, path = template(kind), folder / f"filled{len(list(folder.iterdir()))}.xlsx"
    rows = list(takewhile(any, book.worksheets[1].iter_rows(min_row=2, values_only=True)))
    for row in rows:
        book.worksheets[0].append(row)
    book.save(path)
    return path, len(rows)


def formats_and_lists(sheet):
    lists = {
        str(each.sqref).partition("2:")[0]: each.formula1 for each in sheet.data_validations.dataValidation
    }
    return {
        cell.value: (sheet.column_dimensions[cell.column_letter].number_format, lists.get(cell.column_letter))
        for cell in sheet[1]
    }


@pytest.mark.parametrize("kind", TYPED_KINDS)
def test_left_unfilled_it_imports_as_no_rows(desk, kind):
    desk.ledger.init()
    path = desk.folder / "t.xlsx"
    assert desk.run("template", kind, "--output", path).status == 0
    imported = desk.record(path)
    assert (imported.files[0]["kind"], imported.files[0]["recorded"], imported.added_a_batch) == (
        kind,
        0,
        False,
    )
    assert [note for note in imported.files.notes if "a template's example" not in note] == []


@pytest.mark.parametrize("kind", TYPED_KINDS)
def test_filled_with_its_example_it_reads_as_its_kind(tmp_path, kind):
    path, rows = filled(kind, tmp_path)
    reading = read_file(path, context_of(packaged("shfe")))
    assert (reading.kind, len(reading.records) + sum(map(len, reading.fills.values()))) == (kind, rows)
    assert rows


def test_the_examples_make_a_day_that_settles(desk):
    kinds = [kind for kind in TYPED_KINDS if kind not in ("orders", "charges", "deliveries")]
    desk.record(*(filled(kind, desk.folder)[0] for kind in kinds))
    desk.settle("2025-03-03")
    row = desk.one("margin", account="00101")
    # 4 lots of 10 t closed 20 higher, and 6 marked 10 higher.
    assert (row["cash"], row["close_pnl"], row["position_pnl"]) == ("480000.00", "800.00", "600.00")


def test_ids_are_text_days_are_dates_and_words_have_lists():
    assert formats_and_lists(template("cash").worksheets[0]) == {
        "交易日*": ("yyyy-mm-dd", None),
        "账户*": ("@", None),
        "金额*": ("General", None),
        "流水号": ("@", None),
        "出入金类型": ("General", '"入金,出金"'),
        "撤销": ("General", '"是,否"'),
    }


@pytest.mark.parametrize("kind", TYPED_KINDS)
def test_headings_and_lists_are_chinese_and_fit_excel(kind):
    sheet = template(kind).worksheets[0]
    assert [each for each in (sheet.title, *formats_and_lists(sheet)) if each.isascii()] == []
    for column in columns_of(TYPED_KINDS[kind]):
        choices = choices_of(column)
        assert len({column.parse(each) for each in choices}) == len(choices)
        assert len(",".join(choices)) <= EXCELS_LONGEST_LIST


def test_a_column_added_later_appears_by_itself(monkeypatch):
    more = (
        required("berth", values.text, "泊位"),
        required("sailed", values.day, "开航日"),
        optional("tide", words.OneOf({"high": "full 高潮", "low": "低潮"}), "潮位"),
    )
    monkeypatch.setitem(TYPED_KINDS, "ships", replace(TYPED_KINDS["cash"], name="ships", columns=more))
    blank, example = template("ships").worksheets
    found = formats_and_lists(blank)
    assert (found["泊位*"][0], found["开航日*"][0], found["潮位"][1]) == ("@", "yyyy-mm-dd", '"高潮,低潮"')
    assert (example["A2"].value, example["B2"].value.date()) == ("示例", date(2025, 3, 3))


def test_a_wrong_kind_or_file_is_refused_and_no_ledger_is_made(desk):
    assert (
        "choose from accounts, cash" in desk.run("template", "money", "--output", desk.folder / "t.xlsx").err
    )
    assert "ends in .xlsx" in desk.run("template", "cash", "--output", desk.folder / "t.csv").err
    assert "give --output" in desk.run("template", "cash").err
    assert list(desk.folder.iterdir()) == []
