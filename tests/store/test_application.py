"""`Ledger.application()`, used as the library documents."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from threading import Timer

import pytest
from eventsourcing.application import AggregateNotFoundError
from eventsourcing.persistence import NotSupportedError, StoredEvent
from eventsourcing.system import Follower, NotificationLogReader

from steelclear import Unavailable
from tests.desk import flat_prices

ACCOUNT = "account,type\nA,company"


def deposit(amount):
    return f"trading_day,account,amount,ref\n2025-03-03,A,{amount},R1"


def stored_topics(desk):
    with closing(sqlite3.connect(desk.db)) as database:
        return [topic for (topic,) in database.execute("SELECT topic FROM events ORDER BY position")]


def test_every_notification_of_the_demo_decodes(demo):
    app = demo.ledger.application()
    events = map(app.mapper.to_domain_event, NotificationLogReader(app.notification_log).read(start=1))
    assert [f"{type(event).__name__}/" for event in events] == [topic[:-1] for topic in stored_topics(demo)]


def test_a_stock_follower_reads_the_whole_demo(demo):
    seen = []

    class Reader(Follower[str]):
        pull_section_size = 500

        def policy(self, domain_event, processing_event):
            seen.append((domain_event.topic, domain_event.trading_day.year))

    follower, app = Reader(), demo.ledger.application()
    follower.follow(app.name, app.notification_log)
    follower.pull_and_process(app.name)
    assert [topic for topic, _ in seen] == stored_topics(demo)
    assert {1990, 2025} <= {year for _, year in seen}


def test_a_subscription_yields_what_another_process_commits_later(any_desk):
    any_desk.record(ACCOUNT)
    app = any_desk.ledger.application()
    last = app.recorder.max_notification_id()
    command = [sys.executable, "-m", "steelclear", "--db", any_desk.db, "import", any_desk.file(deposit(7))]
    with (
        app.recorder.subscribe(gt=last) as subscription,
        subprocess.Popen(command, stdout=subprocess.DEVNULL),
    ):
        giving_up = Timer(60, subscription.stop)
        giving_up.start()
        notification = next(subscription)
        giving_up.cancel()
    assert (notification.id, app.mapper.to_domain_event(notification).amount_fen) == (last + 1, 700)


def test_the_repository_gives_an_account_at_any_day(any_desk):
    any_desk.record(ACCOUNT, deposit(100), flat_prices("2025-03-03", "2025-03-04", rb2510=3500))
    any_desk.settle("2025-03-04")
    repository = any_desk.ledger.application().repository
    assert repository.get("account/2025-03-04/A").state.settled.equity_fen == 100_00
    any_desk.correct(deposit(250))
    assert repository.get("account/2025-03-04/A").state.settled.equity_fen == 250_00
    assert repository.get("account/2025-03-04/A", version=1).state.settled.equity_fen == 100_00
    assert "account/2025-03-08/A" in repository
    for unknown in ("account/2025-03-04/B", "account/March/A", "A", "\0"):
        assert unknown not in repository
        with pytest.raises(AggregateNotFoundError):
            repository.get(unknown)


def test_it_cannot_write_and_needs_a_ledger(desk):
    with pytest.raises(Unavailable, match="there is no ledger"):
        desk.ledger.application()
    desk.ledger.init()
    with pytest.raises(NotSupportedError):
        desk.ledger.application().recorder.insert_events([StoredEvent("account/2025-03-03/A", 1, "x", b"{}")])
