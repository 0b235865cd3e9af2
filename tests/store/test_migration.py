"""From format 1 to format 2, on both databases."""

import os
import signal
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from steelclear import Unavailable
from steelclear.ledger import draft
from steelclear.store.database import Database
from steelclear.store.schema import format_of
from tests.desk import run_sql
from tests.faults.children import Child
from tests.golden.ledgers import as_format_1, stored

DEPOSIT = "trading_day,account,amount\n2025-10-21,MILL,1"


@pytest.fixture
def old(any_desk):
    as_format_1(any_desk, "undeliverable")
    return any_desk


def format_in(desk):
    with closing(Database(desk.db)) as database, database.reading() as connection:
        return format_of(connection)


def test_reading_and_dry_runs_leave_format_1_as_it_is(old, tmp_path):
    on_disk = None if "://" in old.db else Path(old.db).read_bytes()
    for command in (
        ("verify",),
        ("show", "batches"),
        ("explain", "MILL"),
        ("statement", "MILL"),
        ("events",),
        ("export", tmp_path / "log.jsonl"),
        ("backup", tmp_path / "copy.db"),
        (
            "inquiry",
            "--account",
            "MILL",
            "--from",
            "2025-10-09",
            "--to",
            "2025-10-20",
            "--output",
            tmp_path / "p.zip",
        ),
        ("import", old.file(DEPOSIT), "--dry-run"),
        ("restate", "--reason", "a look", "--dry-run"),
        ("settle", "--through", "2025-10-20"),
    ):
        assert old.run(*command).status == 0, command
    assert format_in(old) == 1
    assert on_disk is None or Path(old.db).read_bytes() == on_disk


def test_the_first_write_migrates_and_chains_on(old):
    before = old.show("batches")
    old.record(DEPOSIT)
    assert (format_in(old), old.show("batches")[:-1]) == (2, before)
    assert [row["edition"] for row in old.show("batches")[-2:]] == [1, draft.EDITION]
    assert old.ledger.verify(seal=before[-1]["seal"]) == []


@pytest.mark.parametrize("after", ["ADD COLUMN secret", "UPDATE ledger_format", "INSERT INTO batches"])
def test_a_kill_during_the_migration_leaves_format_1_whole(old, after):
    file, before = old.file(DEPOSIT), old.show("batches")
    old.ledger.close()

    def work():
        @event.listens_for(Engine, "after_cursor_execute")
        def die(connection, cursor, statement, *_):
            if after in statement:
                os.kill(os.getpid(), signal.SIGKILL)

        old.record(file)

    assert Child(work).end().status == -signal.SIGKILL
    assert (format_in(old), old.show("batches"), old.ledger.verify()) == (1, before, [])
    assert old.record(file).batch == len(before) + 1


@pytest.mark.parametrize(
    ("change", "batch"),
    [
        ("edition = 2", 3),
        ("approved_by = 'another'", 3),
        ("edition = 1", 11),
        ("edition = NULL", 11),
        ("secret = 'ab'", 11),
        ("operator_verified = 1", 11),
        ("approved_by = 'another'", 11),
        ("sources = sources || ' '", 11),
        ("sources = '['", 11),
    ],
)
def test_what_format_2_adds_to_a_header_is_under_its_seal(desk, change, batch):
    stored("undeliverable", desk.db)
    desk.record(DEPOSIT)
    run_sql(desk, f"UPDATE batches SET {change} WHERE batch = {batch}")
    assert [(row["check"], row["batch"]) for row in desk.ledger.verify()] == [("seal", batch)]


def test_a_later_editions_ledger_is_read_but_neither_written_nor_judged(desk, monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(draft, "EDITION", draft.EDITION + 1)
        desk.ledger.init()
    assert len(desk.show("batches")) == 1
    for command in (desk.ledger.verify, lambda: desk.record("account,type\nA,company")):
        with pytest.raises(Unavailable, match="Upgrade steelclear"):
            command()


def test_an_edition_never_falls(desk, monkeypatch):
    desk.ledger.init()
    with monkeypatch.context() as earlier:
        earlier.setattr(draft, "EDITION", 1)
        earlier.setattr(draft, "require_known_edition", lambda _: None)
        desk.record("account,type\nA,company")
    assert [(row["check"], row["batch"]) for row in desk.ledger.verify()] == [("seal", 2)]
