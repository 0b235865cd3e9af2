"""SQLite ledgers as people keep them: read-only, shared in a group, and named by URL."""

import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from steelclear.errors import Unavailable
from steelclear.store import sqlite
from steelclear.store.creation import created_whole
from steelclear.store.database import Database
from tests.desk import Desk

ACCOUNTS, MORE = "account,type\nA1,company", "account,type\nB2,person"
# Root passes every check of a file's mode unless it gives up these two rights.
ORDINARY = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] if os.geteuid() == 0 else []


def as_an_ordinary_user(db, *arguments):
    command = [*ORDINARY, sys.executable, "-m", "steelclear", "--db", db, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.fixture
def kept(desk):
    desk.record(ACCOUNTS)
    desk.ledger.close()
    return desk


@pytest.fixture
def shelf(tmp_path):
    (folder := tmp_path / "shelf #1?").mkdir()
    yield folder
    folder.chmod(0o755)


def test_a_backup_is_one_file_not_in_wal_mode(any_desk, shelf):
    any_desk.record(ACCOUNTS)
    assert any_desk.run("backup", shelf / "copy.db").status == 0
    assert names_in(shelf) == ["copy.db"]
    # SQLite's header: 1 is a rollback journal, and 2 is WAL.
    assert (shelf / "copy.db").read_bytes()[18:20] == b"\1\1"


@pytest.mark.parametrize("mode", ["delete", "wal"])  # release 1.0.0 left its backups in WAL mode
def test_a_backup_in_a_read_only_folder_is_verified_and_restored(kept, shelf, mode):
    copy = shelf / "copy.db"
    kept.run("backup", copy)
    with closing(sqlite3.connect(copy)) as connection:
        connection.execute(f"PRAGMA journal_mode={mode}")
    shelf.chmod(0o555)
    assert as_an_ordinary_user(copy, "verify").stdout.startswith("Verified.")
    restored = as_an_ordinary_user(kept.folder / "new.db", "restore", copy)
    assert kept.show("batches")[-1]["seal"] in restored.stdout


def test_one_who_may_only_read_leaves_no_side_file_to_lock_the_writers_out(kept):
    (kept.folder / "ledger.db").chmod(0o444)
    more, before = kept.file(MORE), names_in(kept.folder)
    assert as_an_ordinary_user(kept.db, "show", "batches").returncode == 0
    assert "this user may not write" in as_an_ordinary_user(kept.db, "import", more).stderr
    assert names_in(kept.folder) == before


def test_a_read_without_locks_is_refused_if_a_writer_came_meanwhile(kept, monkeypatch):
    monkeypatch.setattr(sqlite, "may_write", lambda _: False)
    os.utime(kept.db, (0, 0))

    def read_across_a_write():
        with Database(kept.db).reading():
            monkeypatch.undo()
            with Desk(kept.folder) as other:
                other.record(MORE)

    with pytest.raises(Unavailable, match="changed while it was being read"):
        read_across_a_write()


def test_one_who_may_only_read_sees_what_is_still_in_the_wal_file(kept, monkeypatch):
    kept.record(MORE)
    monkeypatch.setattr(sqlite, "may_write", lambda _: False)
    assert len(kept.run("show", "batches", "--format", "json").rows) == 3


def test_a_folder_that_cannot_be_listed_takes_a_backup_and_a_new_ledger(kept, shelf):
    shelf.chmod(0o333)
    assert as_an_ordinary_user(kept.db, "backup", shelf / "copy.db").returncode == 0
    assert as_an_ordinary_user(shelf / "new.db", "init").returncode == 0
    shelf.chmod(0o755)
    assert names_in(shelf) == ["copy.db", "new.db"]


@pytest.mark.parametrize(("umask", "mode"), [(0o007, 0o660), (0o022, 0o644), (0o077, 0o600)])
def test_a_new_ledger_and_its_side_files_have_the_mode_that_the_umask_allows(desk, umask, mode):
    earlier = os.umask(umask)
    try:
        desk.record(ACCOUNTS)
        desk.show("batches")
    finally:
        os.umask(earlier)
    assert [path.stat().st_mode & 0o777 for path in desk.folder.glob("ledger.db*")] == [mode] * 3


def test_a_ledger_being_built_is_not_cleared_away_by_another_creation(tmp_path):
    def attempt(aside):
        assert Desk(tmp_path).run("init").status == 0
        return aside.path.exists(), False

    assert created_whole(Database(tmp_path / "slow.db"), attempt)
    assert names_in(tmp_path) == ["ledger.db"]


@pytest.mark.parametrize("url", ["{}?mode=ro", "{}?immutable=1", "file:{}?mode=ro&uri=true"])
def test_a_read_only_url_reads_and_never_writes(kept, url):
    reader = Desk(kept.folder, "sqlite:///" + url.format(kept.db))
    for command in (("import", kept.file(MORE)), ("settle", "--through", "2025-03-03"), ("rebuild",)):
        assert "only to be read" in reader.run(*command).err
    assert len(reader.run("show", "batches", "--format", "json").rows) == 2


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("sqlite:///a.db?mode=rw", "forbids creating"),
        ("sqlite:///a.db?mode=ro", "forbids creating"),
        ("sqlite:///a.db?mode=memory", "mode in the ledger's URL cannot be honoured"),
        ("sqlite:///a.db?mode=ro&mode=rwc", "cannot be honoured"),
        ("sqlite:///a.db?readonly", "readonly in the ledger's URL"),
        ("sqlite:///a.db?nolock=1", "nolock in the ledger's URL"),
        ("sqlite:///a.db?timeout=soon", "timeout in the ledger's URL"),
        ("sqlite:///:memory:", "names a file and no more"),
        ("sqlite://books/a.db", "names a file and no more"),
        ("sqlite+pysqlcipher://:key@/a.db", "names a file and no more"),
    ],
)
def test_a_url_that_cannot_be_honoured_creates_nothing(tmp_path, monkeypatch, url, cause):
    monkeypatch.chdir(tmp_path)
    desk = Desk(tmp_path)
    desk.db = url
    assert cause in desk.run("init").err
    assert names_in(tmp_path) == []


def test_a_url_says_how_long_to_wait(kept):
    with closing(Database(kept.db)) as other, other.writing():
        ran = Desk(kept.folder, f"sqlite:///{kept.db}?timeout=0.2").run("import", kept.file(MORE))
    assert "held it for 0.2 seconds" in ran.err


def test_ctrl_c_ends_the_wait_for_another_writer(any_desk):
    any_desk.record(ACCOUNTS)
    # It speaks as it starts to wait. Were Ctrl-C ignored, it would outlast this test's patience.
    waiting = (
        "import sys, sqlalchemy; from steelclear.cli.main import main\n"
        "def hear(_, __, statement, *___):\n"
        "    if 'IMMEDIATE' in statement or 'advisory' in statement: print(flush=True)\n"
        "sqlalchemy.event.listen(sqlalchemy.Engine, 'before_cursor_execute', hear)\n"
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "sys.exit(main())"
    )
    command = [sys.executable, "-c", waiting, "--db", any_desk.db, "import", any_desk.file(MORE)]
    with closing(Database(any_desk.db)) as other, other.writing():
        process = subprocess.Popen(command, stdout=subprocess.PIPE)
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.3)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 130


def test_a_damaged_file_is_called_damaged(kept):
    file = kept.folder / "ledger.db"
    file.write_bytes(file.read_bytes()[:6000])
    assert "is damaged" in kept.run("show", "batches").err
