"""The recorder against the library's own tests of a recorder, on both databases."""

from contextlib import closing, contextmanager
from uuid import uuid4

import pytest
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.tests import persistence

from steelclear.store.database import Database
from steelclear.store.recorder import Recorder
from steelclear.store.schema import create_log


@pytest.fixture
def connect(any_desk):
    """Each use is a writer's turn that commits, as the library's own recorders have it."""

    @contextmanager
    def committing():
        with database.writing() as connection:
            yield connection
            connection.commit()

    with closing(Database(any_desk.db)) as database:
        with committing() as connection:
            create_log(connection)
        yield committing


class Unnumbered(Recorder):
    """The library's tests of streams alone expect no positions back."""

    def insert_events(self, stored_events, **kwargs):
        super().insert_events(stored_events, **kwargs)


def stream():
    return f"account/2025-03-03/{uuid4()}"


@pytest.mark.parametrize(
    ("case", "test"),
    [
        (persistence.AggregateRecorderTestCase, "test_insert_and_select"),
        (persistence.ApplicationRecorderTestCase, "test_insert_select"),
        (persistence.ApplicationRecorderTestCase, "test_concurrent_no_conflicts"),
        (persistence.ApplicationRecorderTestCase, "optional_test_insert_subscribe"),
    ],
)
def test_it_passes_the_librarys_tests(connect, case, test):
    class Ours(case):
        def new_originator_id(self):
            return stream()

        def create_recorder(self):
            return (Unnumbered if case is persistence.AggregateRecorderTestCase else Recorder)(connect, 1)

    getattr(Ours(test), test)()


def test_bound_to_a_batch_it_knows_nothing_later(connect):
    name = stream()
    for batch in (1, 2):
        Recorder(connect, batch).insert_events([StoredEvent(name, batch, "topic", b"{}")])
    for batch, known in ((1, [1]), (2, [1, 2]), (None, [1, 2])):
        recorder = Recorder(connect, batch)
        assert [each.id for each in recorder.select_notifications(1, 10)] == known
        assert [each.originator_version for each in recorder.select_events(name)] == known
        assert recorder.max_notification_id() == known[-1]


def test_a_doubled_version_spoils_neither_the_transaction_nor_the_seal(connect):
    first, second = (StoredEvent(stream(), 1, "topic", b"{}") for _ in range(2))
    with connect() as connection:
        recorder = Recorder(contextmanager(lambda: (yield connection)), batch=1)
        recorder.insert_events([first])
        with pytest.raises(IntegrityError):
            recorder.insert_events([second, first])
        assert recorder.insert_events([second]) == [2]
        assert len(recorder.leaves) == 2
