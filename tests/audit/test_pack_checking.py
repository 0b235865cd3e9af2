"""A pack verifies with no database, and no edit to it goes unnoticed."""

import io
import random
from dataclasses import replace
from pathlib import Path

import pytest

from steelclear.audit.inquiry import contents as form
from steelclear.audit.inquiry.checking import verify_pack
from steelclear.audit.inquiry.packing import contents_of, files_of
from steelclear.audit.inquiry.workbook import zipped as stored
from steelclear.errors import Refused
from tests.audit.packs import pack, unzipped, zipped
from tests.audit.stories import TUE


@pytest.fixture(scope="module")
def files(traded, tmp_path_factory):
    return pack(traded, tmp_path_factory.mktemp("pack"), "EAST1")


@pytest.fixture
def checks(tmp_path):
    return lambda files: {row["check"] for row in verify_pack(zipped(files, tmp_path / "edited.zip"))}


def test_a_pack_verifies_where_there_is_no_ledger(files, desk):
    ran = desk.run("verify", zipped(files, desk.folder / "pack.zip"))
    assert (ran.status, ran.out.splitlines()[0]) == (0, "Verified.")
    assert "give --seal" in ran.out
    assert [path.name for path in desk.folder.iterdir()] == ["pack.zip"]


def test_a_noted_seal_ties_the_pack_to_the_ledger_as_far_as_it_reaches(traded, files, desk):
    path, seals = zipped(files, desk.folder / "pack.zip"), [row["seal"] for row in traded.show("batches")]
    assert "that of batch 5." in desk.run("verify", path, "--seal", seals[4]).out
    assert "does not cover the pack's 3 later event(s)" in desk.run("verify", path, "--seal", seals[3]).out
    ran = desk.run("verify", path, "--seal", "ab" * 32, "--format", "json")
    assert (ran.status, [row["check"] for row in ran.rows]) == (1, ["noted_seal"])


@pytest.mark.parametrize("name", form.FILES)
def test_changing_any_byte_of_any_file_is_caught(delivered, tmp_path, name):
    files = pack(delivered, tmp_path, "MILL", first="2025-03-13", last="2025-03-13")
    content, dice = files[name], random.Random(name)
    edits = [content + b"\n", content[:-1], b""]
    edits += [
        content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]
        for at in dice.sample(range(len(content)), 25)
    ]
    for edited in edits:
        assert verify_pack(zipped({**files, name: edited}, tmp_path / "edited.zip"))


@pytest.mark.parametrize("name", [*form.FILES, "extra.html"])
def test_a_file_taken_out_or_put_in_is_caught(files, checks, name):
    changed = {each: files.get(each, b"trust me") for each in files.keys() ^ {name}}
    assert checks(changed) == {"file"}


def test_an_edited_figure_in_the_report_exits_1_and_names_the_file(files, desk):
    edited = {**files, "report.html": files["report.html"].replace(b"505,977.11", b"605,977.11")}
    ran = desk.run("verify", zipped(edited, desk.folder / "pack.zip"))
    assert ran.status == 1
    assert "report.html, from line" in ran.out


@pytest.mark.parametrize(
    ("old", "new"), [(b"505977.11", b"605977.11"), (b'<row r="3"', b'<row hidden="1" r="3"')]
)
def test_a_changed_number_or_a_hidden_row_in_the_workbook_is_caught(files, checks, old, new):
    parts = unzipped(io.BytesIO(files["tables.xlsx"]))
    assert stored(parts, 0) == files["tables.xlsx"]
    edited = stored({name: part.replace(old, new) for name, part in parts.items()}, 0)
    assert checks({**files, "tables.xlsx": edited}) == {"file"}


def forged(files, name, old, new):
    """An edit, with every other file written again to agree with it."""
    assert old in files[name]
    return files_of(contents_of({**files, name: files[name].replace(old, new)}))


def test_an_edited_event_is_caught_though_the_report_is_made_to_match(files, checks):
    assert checks(forged(files, "events.jsonl", b"50597711", b"60597711")) == {"proof"}


def test_an_edited_reason_or_time_is_caught_though_the_report_is_made_to_match(files, checks):
    assert checks(forged(files, "batches.jsonl", b"keyed wrongly", b"keyed rightly")) == {"seal"}
    assert checks(forged(files, "batches.jsonl", b'"recorded_at":"20', b'"recorded_at":"19')) == {"seal"}


def test_words_put_in_the_place_of_a_withheld_text_are_caught(files, checks):
    assert checks(forged(files, "events.jsonl", b"[withheld]", b"a made-up source")) == {"proof"}


def test_a_pack_cannot_be_passed_off_as_another_accounts_or_another_periods(files, checks):
    assert checks(forged(files, "pack.json", b"EAST1", b"EAST2")) == {"gap"}
    assert checks(forged(files, "pack.json", b"2025-", b"2024-")) == {"gap"}


@pytest.mark.parametrize(
    "dropped",
    [
        lambda event: event.topic == "CashMoved/1" and event.trading_day == TUE,
        lambda event: event.topic == "FillsRecorded/1" and event.batch == 5,
        lambda event: event.batch == 5 and event.trading_day == TUE,
    ],
    ids=["a withdrawal", "a corrected fill", "a restated day"],
)
def test_an_event_left_out_is_caught_though_the_report_is_made_to_match(files, checks, dropped):
    contents = contents_of(files)
    rest = [each for each in contents.proved if not dropped(each.event)]
    assert checks(files_of(replace(contents, proved=rest))) == {"gap"}


def test_what_is_no_pack_or_too_large_or_of_a_later_form_is_refused(files, desk, monkeypatch):
    later = {**files, "pack.json": files["pack.json"].replace(b'"version":2', b'"version":3')}
    for path, cause in (
        (desk.folder / "missing.zip", "cannot read"),
        (desk.file("words"), "not a zip file"),
        (zipped({"a.txt": b""}, desk.folder / "other.zip"), "not an inquiry pack"),
        (zipped(later, desk.folder / "later.zip"), "of form 3"),
    ):
        with pytest.raises(Refused, match=cause):
            verify_pack(path)
    monkeypatch.setattr(form, "LARGEST_UNPACKED_BYTES", 10_000)
    with pytest.raises(Refused, match="unpacks to more than"):
        verify_pack(zipped(files, desk.folder / "large.zip"))


@pytest.mark.parametrize("name", ["1-trading", "1-delivery", "2-trading", "2-delivery", "2-letter"])
def test_packs_of_every_form_verify_for_good(name):
    """Their books are made up. If this fails, mend the code: regulators hold such packs."""
    assert verify_pack(Path(__file__).with_name(f"form{name}.zip")) == []


def test_a_scope_beyond_its_limit_is_refused_unread(files, tmp_path):
    with pytest.raises(Refused, match=r"its pack\.json is larger than 4 MiB"):
        verify_pack(zipped({**files, "pack.json": b" " * ((4 << 20) + 1)}, tmp_path / "pack.zip"))


def test_a_pack_of_countless_files_is_refused_unlisted(files, tmp_path):
    with pytest.raises(Refused, match="too many files"):
        verify_pack(zipped({**files, **{str(n): b"" for n in range(10_100)}}, tmp_path / "pack.zip"))


@pytest.mark.parametrize(
    ("line", "too_many"),
    [(b"[" + b"0," * 200_001 + b"0]", True), (b'["' + b'\\",' * 200_001 + b'"]', False)],
    ids=["values", "text"],
)
def test_a_line_of_countless_values_is_not_parsed(files, tmp_path, line, too_many):
    (finding,) = verify_pack(zipped({**files, "events.jsonl": line}, tmp_path / "pack.zip"))
    assert ("line 1: the line holds more than 200,000 values" in finding["detail"]) == too_many
