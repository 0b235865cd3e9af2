"""Busy, stopped, newer and mistyped databases: a clear message, no password, and nothing changed."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date

import pytest
from sqlalchemy import event, make_url

from steelclear.domain.account.inputs import AccountOpened
from steelclear.errors import Unavailable
from steelclear.ledger.writer import Writer
from steelclear.store import database as store
from steelclear.store.book import Book
from steelclear.store.database import Database
from tests.desk import Desk
from tests.faults.sites import PASSWORD
from tests.faults.trials import sound_batches

ACCOUNTS = "account,type\nA1,company"


@pytest.fixture
def desk(trials, tmp_path):
    with Desk(tmp_path, trials.site.new(trials.undisturbed("init").db)) as desk:
        yield desk


def refusal(ran):
    assert ran.status == 2
    assert PASSWORD not in ran.out + ran.err
    return ran.err


def opening(name):
    return [AccountOpened(trading_day=date(1990, 1, 1), account=name, type="company", holder=name)]


def test_a_busy_ledger_says_so_and_can_still_be_read(desk, monkeypatch):
    monkeypatch.setattr(store, "WAIT_SECONDS", 0.2)
    with closing(Database(desk.db)) as other, other.writing():
        assert "is busy: another writer" in refusal(desk.run("import", desk.file(ACCOUNTS)))
        assert len(desk.show("batches")) == 1
    assert desk.run("import", desk.file(ACCOUNTS)).status == 0


def test_a_newer_format_is_refused_by_readers_and_writers(desk):
    with closing(Database(desk.db)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE ledger_format SET version = 3")
        connection.commit()
    for command in (("show", "batches"), ("import", desk.file(ACCOUNTS)), ("rebuild",)):
        assert "has format 3; this steelclear reads formats up to 2" in refusal(desk.run(*command))


@pytest.mark.parametrize("isolation", ["read committed", "repeatable read"])
def test_a_writer_that_starts_later_cannot_commit_first_so_a_reader_skips_no_event(desk, trials, isolation):
    if desk.db.startswith("postgresql"):
        name = make_url(desk.db).database
        trials.site.sql(f"ALTER DATABASE {name} SET default_transaction_isolation = '{isolation}'")
    drafted, release, seen = threading.Event(), threading.Event(), []

    def write(name, before_commit):
        def work(draft):
            draft.add(opening(name))
            before_commit()
            return draft.commit().batch

        return Writer(database).write("import", work)

    def follow():
        with database.reading() as connection:
            log = Book.known_at(connection).application.notification_log
            seen.extend(log.select(seen[-1].id + 1 if seen else 1, 1000))
        return [each.originator_id.split("/")[-1] for each in seen if each.topic.startswith("AccountOpened")]

    with closing(Database(desk.db)) as database, ThreadPoolExecutor() as pool:
        slow = pool.submit(write, "slow", lambda: (drafted.set(), release.wait(60)))
        assert drafted.wait(60)
        quick = pool.submit(write, "quick", lambda: None)
        with pytest.raises(TimeoutError):
            quick.result(0.3)
        assert follow() == []
        release.set()
        assert (slow.result(), quick.result()) == (2, 3)
        assert follow() == ["slow", "quick"]
    assert [each.id for each in seen] == list(range(1, len(seen) + 1))


def test_a_stopped_server_is_named_without_its_password_and_a_lost_commit_is_called_doubtful(on_postgresql):
    server = on_postgresql.site
    db = server.new(on_postgresql.undisturbed("init").db)

    def work(draft):
        draft.add(opening("A1"))
        event.listen(draft.book.connection, "commit", lambda _: server.stop())
        draft.commit()

    try:
        with (
            closing(Database(db)) as database,
            pytest.raises(Unavailable, match="whole or not at all") as lost,
        ):
            Writer(database).write("import", work)
        assert PASSWORD not in str(lost.value)
        in_the_query = make_url(db)._replace(password=None).update_query_dict({"password": PASSWORD})
        for url in (db, in_the_query.render_as_string(False)):
            desk = Desk(on_postgresql.story, url)
            assert "cannot reach the ledger at postgresql://" in refusal(desk.run("show", "margin"))
            assert make_url(db).database in refusal(desk.run("settle", "--through", "2025-03-03"))
    finally:
        server.start()
    assert len(sound_batches(db)) == 1


@pytest.mark.parametrize(
    "location",
    [
        "postgresql:/clerk:{password}@/ledger?host={socket}",
        "postgresql://clerk:p@{password}@/ledger?host={socket}",
        "postgresql://clerk:p@ss/{password}@/ledger?host={socket}",
        "host={socket} dbname=ledger password={password}",
    ],
)
def test_a_mistyped_url_is_refused_unread_and_is_not_taken_for_a_file(location, tmp_path):
    with pytest.raises(Unavailable, match="URL cannot be read") as refused:
        Database(location.format(password=PASSWORD, socket=tmp_path))
    assert PASSWORD not in str(refused.value)


def test_a_file_that_is_no_database_is_left_as_it_was(tmp_path):
    desk = Desk(tmp_path)
    file = desk.file(ACCOUNTS * 100, "ledger.db")
    before = file.read_bytes()
    assert "file is not a database" in refusal(desk.run("import", desk.file(ACCOUNTS)))
    assert file.read_bytes() == before


def test_a_writer_waits_for_another_that_is_making_a_ledger_of_an_empty_file(tmp_path):
    with Desk(tmp_path) as desk, closing(sqlite3.connect(desk.db, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")
        timer = threading.Timer(0.5, other.rollback)
        timer.start()
        ran = desk.run("init")
        timer.join()
    assert (ran.status, ran.err) == (0, "")


def test_a_connection_lost_after_the_work_is_done_refuses_nothing(on_postgresql):
    server = on_postgresql.site
    with closing(Database(server.new(on_postgresql.undisturbed("init").db))) as database:
        with database.reading() as connection:
            batch = Book.known_at(connection).batch
            backend = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
            server.sql(f"SELECT pg_terminate_backend({backend}, 60000)")
        with database.reading() as connection:
            assert Book.known_at(connection).batch == batch


def test_a_server_lost_during_a_copy_is_not_blamed_on_the_copy(on_postgresql, tmp_path):
    server = on_postgresql.site
    source, copy = Database(server.new(on_postgresql.undisturbed("init").db)), Database(tmp_path / "copy.db")

    def copy_across():
        with source.reading() as connection, copy.writing():
            backend = connection.exec_driver_sql("SELECT pg_backend_pid()").scalar()
            server.sql(f"SELECT pg_terminate_backend({backend}, 60000)")
            Book.known_at(connection)

    with (
        closing(source),
        closing(copy),
        pytest.raises(Unavailable, match="connection to the ledger at postgres"),
    ):
        copy_across()
