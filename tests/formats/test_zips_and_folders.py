"""A zip gives the same books as its files, and a folder may hold its own ledger."""

import hashlib
import io
import zipfile

import pytest

from steelclear.formats import limits
from steelclear.rulebooks.loading import PACKAGED
from tests.formats.made_up import xlsx
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, Office, fill, prices


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text + "\n" if isinstance(text, str) else text)
    return content.getvalue()


def encrypted(content):
    at = content.rindex(b"PK\x01\x02") + 8
    return content[:at] + b"\x01" + content[at + 1 :]


def test_each_member_is_a_file_with_its_own_name_and_hash(desk):
    book = xlsx({"a": [["account", "type"], ["A1", "company"], ["A2", "company"]]})
    files = {"a.xlsx": book, "d/XXXX.csv": CASH, "__MACOSX/._a": "x", "d/Thumbs.db": "x", "d/": b""}
    path = desk.folder / "week.zip"
    path.write_bytes(zipped(files).replace(b"XXXX", "资金".encode("gbk")))
    rows = [(row["file"], row["recorded"]) for row in desk.record(path).files]
    assert rows == [(f"{path}/a.xlsx", 2), (f"{path}/d/资金.csv", 2)]
    assert hashlib.sha256(f"{CASH}\n".encode()).hexdigest() in str(desk.show("batches"))
    assert desk.record(CASH).files[0]["recorded"] == 0


def test_a_zip_may_hold_a_rulebook(desk):
    rules = next(PACKAGED.rglob("rb*.toml")).read_bytes()
    (desk.folder / "r.zip").write_bytes(zipped({"rules.txt": rules, "a.csv": ACCOUNTS}, zipfile.ZIP_STORED))
    assert [row["kind"] for row in desk.record(desk.folder / "r.zip").files] == ["rulebook", "accounts"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": "account,type\nA1,robot"}), "input/a.csv, line 2"),
        (zipped({"in.zip": zipped({"a.csv": ACCOUNTS})}), "input/in.zip: it is a zip within a zip"),
        (encrypted(zipped({"a.csv": ACCOUNTS})), "input/a.csv: it is protected by a password"),
        (zipped({"a.csv": ACCOUNTS})[:-30], "damaged or cut off"),
        (zipped({"a.csv": ACCOUNTS}, zipfile.ZIP_STORED).replace(b"A1", b"A7"), "damaged or cut off"),
        (zipped({"a.csv": ACCOUNTS}, zipfile.ZIP_BZIP2), "an unusual method"),
        (zipped({"a.csv": " " * (2 << 20)}), "more than 200 times its size"),
        (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "not an xlsx workbook"),
        (zipped({}), "holds no files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_zip_that_cannot_be_read_says_why(read, content, cause):
    assert cause in read.refusal(content)


def test_a_zip_has_limits_that_its_workbooks_share(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 40_000)
    book = xlsx({"a": [["account", "type"], ["A1", "company"]]})
    assert "it unpacks to more than" in read.refusal(zipped(dict.fromkeys("abc", book)))
    monkeypatch.setattr(limits, "MEMBERS", 2)
    assert "more than 2 files" in read.refusal(zipped(dict.fromkeys("abc", ACCOUNTS)))


def test_reconcile_names_the_member_that_differs(desk):
    desk.record(ACCOUNTS, CASH, fill(MONDAY), prices(MONDAY))
    desk.settle(MONDAY)
    path = desk.folder / "day.zip"
    path.write_bytes(zipped({"fills.csv": fill(MONDAY), "prices.csv": prices(MONDAY, 3501)}))
    assert {row["file"] for row in desk.ledger.reconcile(path)} == {f"{path}/prices.csv"}


def test_the_inbox_files_a_zip_away_or_sets_it_aside_whole(desk):
    office = Office(desk)
    (office.inbox / "good.zip").write_bytes(zipped({"a.csv": ACCOUNTS, "c.csv": CASH}))
    (office.inbox / "bad.zip").write_bytes(zipped({"a.csv": "account,type\nB,robot"}))
    outcome = office.once()
    assert (outcome.imported, outcome.refused, office.names()) == (2, 1, [])
    assert office.names("refused") == ["bad.zip", "bad.zip.reason.txt"]


def test_the_inbox_reconciles_a_zip_of_statements(desk):
    desk.record(ACCOUNTS, CASH, fill(MONDAY), prices(MONDAY))
    desk.settle(MONDAY)
    office = Office(desk)
    statements = {f"{account}.txt": desk.ledger.statement(account) for account in ("A1", "A2")}
    (office.inbox / "day.zip").write_bytes(zipped(statements))
    outcome = office.once()
    assert (outcome.reconciled, outcome.breaks, office.names(), office.names("reconcile")) == (1, 0, [], [])


def test_steelclears_own_files_are_passed_over_in_a_folder_and_refused_by_name(desk):
    desk.record(ACCOUNTS, CASH, fill(MONDAY), prices(MONDAY))
    desk.settle(MONDAY)
    desk.ledger.backup(desk.folder / "copy")
    desk.ledger.export(desk.folder / "log.jsonl")
    desk.ledger.inquiry("A1", from_day=MONDAY, to_day=MONDAY, output=desk.folder / "pack.zip")
    files = desk.record(desk.folder).files
    assert len(files) == 4
    for name in ("ledger.db", "ledger.db-wal", "copy", "log.jsonl", "pack.zip"):
        assert any(note.startswith(f"{desk.folder / name}: it is") for note in files.notes)
        assert "not input: leave it out" in desk.run("import", desk.folder / name).err
