"""Input beyond a stated limit is refused before it is parsed."""

import io
import os
import struct
import zipfile

import pytest

from steelclear.formats import limits
from tests.formats.made_up import xlsx

ACCOUNTS = "account,type,name\n"
SHEET = "xl/worksheets/sheet1.xml"


def repacked(change):
    """A small workbook whose sheet has been changed, and is the last part of its archive."""
    source = zipfile.ZipFile(io.BytesIO(xlsx({"accounts": [["account", "type"], ["A1", "person"]]})))
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in sorted(source.namelist(), key=SHEET.__eq__):
            archive.writestr(name, change(source.read(name)) if name == SHEET else source.read(name))
    return content.getvalue()


def stating(size, content):
    """The archive, with this as the unpacked size of its last part."""
    at = content.rindex(b"PK\x01\x02") + 24
    return content[:at] + struct.pack("<I", size) + content[at + 4 :]


def padded(sheet):
    return sheet.replace(b"<sheetData>", b"<sheetData>" + b" " * (8 << 20))


def test_a_file_beyond_a_gibibyte_is_refused(read):
    read.path.touch()
    os.truncate(read.path, (1 << 30) + 1)
    assert "larger than 1,024 MiB" in read.refusal(read.path)


def test_a_workbook_that_unpacks_to_gigabytes_is_refused_unopened(read):
    assert "it unpacks to more than 1,024 MiB" in read.refusal(stating(4_000_000_000, repacked(padded)))


def test_a_workbook_packed_beyond_reason_is_refused(read):
    assert "more than 200 times its size" in read.refusal(repacked(padded))


def test_a_workbook_that_understates_its_size_is_refused_as_damaged(read):
    assert "it is damaged" in read.refusal(stating(5_000, repacked(padded)))


def test_a_workbook_cannot_grow_through_xml_entities(read):
    entities = b'<!DOCTYPE w [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]><worksheet'
    assert "it is damaged" in read.refusal(repacked(lambda sheet: sheet.replace(b"<worksheet", entities)))


def test_a_sheet_cannot_run_on_past_its_last_row(read, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 2_000)
    content = repacked(lambda sheet: sheet.replace(b'<row r="2"', b'<row r="2000000000"'))
    assert "a sheet has more than 2,000 rows" in read.refusal(content)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ACCOUNTS + "\n" * 20_000_000, "more than 20,000,000 rows"),
        (ACCOUNTS + "A1,person," + "x" * 2_001 + "\n", "is longer than 2,000 characters"),
        (ACCOUNTS + "A1,person," + "x" * 200_000 + "\n", "a cell is too long"),
        (ACCOUNTS + "x" * (3 << 20), "a line of more than 1,048,576 characters"),
        (ACCOUNTS + "A1,person," + "," * 1_500_000 + "\n", "a line of more than 1,048,576 characters"),
        (ACCOUNTS + "A" * 65 + ",person,\n", "is longer than 64 characters"),
        ("account,type" + ",x" * 499 + "\n", "more than 500 columns"),
        ("a title\n" * 50 + ACCOUNTS, "none of its first 50 rows"),
        ('{"a":' * 100_000, "nested too deeply"),
    ],
    ids=lambda value: value if len(value) < 50 else "",
)
def test_text_beyond_a_limit_is_refused(read, text, cause):
    assert cause in read.refusal(text)


def test_values_at_the_limits_are_read(read):
    (account,) = read("a title\n" * 49 + ACCOUNTS + f"{'A' * 64},person,{'x' * 2_000}\n").records
    assert (len(account.account), len(account.name)) == (64, 2_000)


def test_reading_stops_after_200_problems(read):
    assert read.refusal(ACCOUNTS + "A1,robot,\n" * 5_000).endswith("... and 151 more")


def test_a_pipe_is_refused_and_not_waited_for(desk):
    os.mkfifo(desk.folder / "rules.toml")
    assert "it is not an ordinary file" in desk.run("import", desk.folder / "rules.toml").err
