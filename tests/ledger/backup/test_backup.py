"""Backup, export and restore."""

import gzip
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from steelclear.errors import Refused
from steelclear.ledger.backup import export_form
from tests.audit import stories
from tests.audit.stories import CASH, MON, WED
from tests.desk import Desk
from tests.store.test_format import last_seal

VIEWS = ("margin", "positions", "fills", "limits", "members", "contracts", "events", "batches")


def everything(desk):
    return [desk.show(view, MON, known_at=batch) for view in VIEWS for batch in (3, 5)]


@pytest.fixture(scope="module")
def exported(traded, tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "log.jsonl"
    traded.ledger.export(path)
    return path


@pytest.mark.parametrize(("command", "name"), [("backup", "b.db"), ("export", "e.jsonl"), ("export", "e.gz")])
def test_a_restored_ledger_has_the_same_seals_and_the_same_past(traded, desk, command, name):
    seal = traded.show("batches")[-1]["seal"]
    assert seal in traded.run(command, desk.folder / name).out
    assert seal in desk.run("restore", desk.folder / name, "--seal", seal).out
    assert everything(desk) == everything(traded)
    assert desk.ledger.verify(seal=seal) == []
    assert desk.record(f"{CASH}\n{WED},EAST1,1,").batch == 6


def test_a_ledger_moves_to_postgresql_and_back_with_its_seals(traded, exported, tmp_path, postgres_url):
    with Desk(tmp_path, postgres_url) as team, Desk(tmp_path, str(tmp_path / "copy.db")) as copy:
        team.ledger.restore(exported)
        assert everything(team) == everything(traded)
        assert team.ledger.verify() == []
        assert team.ledger.explain("EAST1") == traded.ledger.explain("EAST1")
        team.ledger.export(tmp_path / "again.jsonl")
        assert (tmp_path / "again.jsonl").read_bytes() == exported.read_bytes()
        team.ledger.backup(copy.db)
        assert everything(copy) == everything(traded)
        with pytest.raises(Refused, match="not empty"):
            team.ledger.restore(exported)


def test_the_seals_can_be_checked_from_the_export_alone_as_the_manual_describes(exported):
    heading, *lines = map(json.loads, exported.read_bytes().splitlines())
    seal = last_seal([line for line in lines if "seal" in line], [line for line in lines if "state" in line])
    assert heading == {"form": "steelclear export", "version": 2, "batches": 5, "seal": seal}


def replaced(old, new):
    return lambda lines: [line.replace(old, new) for line in lines]


def without_last_batch(lines):
    return lines[: max(number for number, line in enumerate(lines) if b'"seal"' in line)]


DAMAGE = {
    "an edited event": (replaced(b"331200", b"331100"), "events of batch 5 were altered"),
    "an edited reason": (replaced(b"keyed wrongly", b"keyed rightly"), "header of batch 5"),
    "a deleted event": (lambda lines: lines[:20] + lines[21:], "line 21: event 19 is out of place"),
    "two events swapped": (lambda lines: [*lines[:20], lines[21], lines[20], *lines[22:]], "out of place"),
    "a last line lost": (lambda lines: lines[:-1], "batch 5 has"),
    "a last batch lost": (without_last_batch, "does not end at batch 5"),
    "half a last line": (lambda lines: [*lines[:-1], lines[-1][:50]], "neither a batch nor an event"),
    "a field of another type": (replaced(b'"position":7,', b'"position":"7",'), "position"),
    "a later form": (lambda lines: [lines[0].replace(b":2,", b":3,"), *lines[1:]], "version 3"),
    "a later event": (replaced(b"CashMoved/1", b"CashMoved/9"), "CashMoved/9"),
    "another file": (lambda lines: [b"trading_day,account\n"], "neither a backup nor an export"),
    "an empty file": (lambda lines: [], "neither a backup nor an export"),
    "a cut archive": (lambda lines: [gzip.compress(b"".join(lines))[:-40]], "cannot be read"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_export_is_refused_and_leaves_nothing(exported, desk, damage):
    change, cause = DAMAGE[damage]
    path = desk.folder / "bad.jsonl"
    path.write_bytes(b"".join(change(exported.read_bytes().splitlines(keepends=True))))
    ran = desk.run("restore", path)
    assert ran.status == 2
    assert "bad.jsonl" in ran.err
    assert cause in ran.err
    assert list(desk.folder.iterdir()) == [path]


def test_a_refused_restore_leaves_a_postgresql_database_empty(exported, tmp_path, postgres_url):
    with Desk(tmp_path, postgres_url) as team:
        assert "is not in the chain" in team.run("restore", exported, "--seal", "ab" * 32).err
        assert team.ledger.restore(exported).batch == 5


def test_a_line_past_the_limit_is_refused(exported, desk, monkeypatch):
    monkeypatch.setattr(export_form, "LONGEST_LINE_BYTES", 1000)
    assert "the line is longer than" in desk.run("restore", exported).err


def test_restore_refuses_a_target_that_holds_anything(exported, desk):
    desk.ledger.init()
    assert "is not empty" in desk.run("restore", exported).err
    assert len(desk.show("batches")) == 1


@pytest.mark.parametrize("command", ["backup", "export"])
def test_a_copy_never_overwrites_a_file(traded, desk, command):
    kept = desk.file("precious")
    assert "already exists" in traded.run(command, kept).err
    assert "already exists" in traded.run(command, traded.db).err
    assert "cannot write" in traded.run(command, desk.folder / "no" / "copy").err
    assert traded.run(command, desk.folder / "x", "--output", desk.folder / "x").status == 2
    assert "there is no ledger" in desk.run(command, desk.folder / "copy").err
    assert (list(desk.folder.iterdir()), kept.read_text()) == ([kept], "precious\n")


def test_a_copy_is_as_private_as_its_ledger(desk):
    desk.ledger.init()
    (desk.folder / "ledger.db").chmod(0o600)
    desk.ledger.backup(desk.folder / "copy.db")
    assert (desk.folder / "copy.db").stat().st_mode & 0o777 == 0o600


def test_a_tampered_ledger_is_not_exported(desk):
    stories.trading(desk)
    with closing(sqlite3.connect(desk.db)) as raw:
        raw.executescript(
            "DROP TRIGGER events_no_update; UPDATE events SET subject = 'X' WHERE position = 12"
        )
    assert "batch 2 were altered" in desk.run("export", desk.folder / "log.jsonl").err
    assert not (desk.folder / "log.jsonl").exists()


WRITER = """
import sys, pathlib
from steelclear import Ledger
ledger, file = Ledger(sys.argv[1]), pathlib.Path(sys.argv[2])
for n in range(10**6):
    file.write_text(f"trading_day,account,amount,ref\\n2025-03-03,A,1,a{n}\\n2025-03-03,B,-1,b{n}")
    print(ledger.import_files(file, open_accounts=True).batch, flush=True)
"""


def test_a_backup_taken_while_another_process_writes_is_whole(any_desk):
    desk, copies = any_desk, {}
    command = [sys.executable, "-c", WRITER, desk.db, desk.folder / "cash.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as writer:
        try:
            while len(copies) < 3:
                committed = int(writer.stdout.readline())
                if committed > max((receipt.batch for receipt in copies.values()), default=0):
                    name = str(desk.folder / f"copy{len(copies)}.db")
                    copies[name] = desk.ledger.backup(name)
                    assert copies[name].batch >= committed
        finally:
            writer.kill()
    for name, receipt in copies.items():
        with Desk(desk.folder, name) as copy:
            assert copy.ledger.verify(seal=receipt.seal) == []
            moved = [row for row in copy.show("events") if row["type"] == "CashMoved"]
            assert len(moved) == 2 * (receipt.batch - 1)
