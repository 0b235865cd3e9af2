"""A quick share of `python -m tests.faults`. Each trial checks what is left, then finishes the command."""

import os
import signal
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from steelclear.cli.main import main
from steelclear.ledger.draft import Draft
from tests.faults.children import Child
from tests.faults.crowd import crowd
from tests.faults.sites import small_disk
from tests.faults.story import JOBS
from tests.faults.trials import sound_batches


@pytest.mark.parametrize("command", JOBS)
def test_a_command_killed_on_sqlite_leaves_whole_batches_and_can_be_run_again(on_sqlite, command):
    assert on_sqlite.kill(command) in ("none", "some", "all", "nothing to add")


@pytest.mark.parametrize("command", ["import", "settle"])
def test_a_command_killed_on_postgresql_leaves_whole_batches_and_can_be_run_again(on_postgresql, command):
    assert on_postgresql.kill(command) in ("none", "some", "all")


@pytest.mark.parametrize("command", ["import, creating", "import --correct"])
def test_a_file_that_may_not_grow_refuses_the_batch_and_harms_nothing(on_sqlite, command):
    assert on_sqlite.limit_file_size(command, 40_000) == "refused"


def test_a_full_disk_refuses_the_batch_and_harms_nothing(trials):
    with small_disk() as disk:
        if disk is None:
            pytest.skip("this user may not mount a tmpfs")
        assert trials.fill_the_disk("import, creating", disk, leaving=20_000) == "refused"


def test_a_server_stopped_during_settlement_leaves_whole_days(on_postgresql):
    assert on_postgresql.stop_the_server("settle") in ("refused", "refused in doubt")


def test_four_writers_create_and_settle_one_ledger_and_no_reader_sees_half_a_batch(trials):
    assert crowd(trials.site.new(), trials.story) > 0


def test_what_a_killed_creation_leaves_is_cleared_by_the_next(on_sqlite):
    db = on_sqlite.site.new()

    def die_at_the_commit():
        event.listen(Engine, "commit", lambda _: os.kill(os.getpid(), signal.SIGKILL))
        main(["--db", db, "init"])

    assert Child(die_at_the_commit).end().status == -9
    assert list(Path(db).parent.iterdir())
    assert sound_batches(db) == []

    assert Child.running(db, "init").end().status == 0
    assert [path.name for path in Path(db).parent.iterdir()] == ["ledger.db"]


def test_the_trials_would_notice_events_committed_without_their_seal(on_sqlite):
    db = on_sqlite.site.new(on_sqlite.undisturbed("init").db)

    def half_book():
        Draft.seal = lambda draft: (draft.book.connection.commit(), os.kill(os.getpid(), signal.SIGKILL))
        main(["--db", db, "import", str(on_sqlite.story / "week")])

    assert Child(half_book).end().status == -9
    with pytest.raises(AssertionError):
        sound_batches(db)
