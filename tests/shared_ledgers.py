"""Made-up ledgers that are built once, for tests that only read or copy them."""

import shutil

import pytest

from tests.audit import stories
from tests.desk import Desk
from tests.domain.matching.practice import open_market
from tests.reconciliation import broker


def _told(story, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, Desk(tmp_path_factory.mktemp(story.__name__)) as desk:
        patch.setenv("STEELCLEAR_OPERATOR", "clerk")
        story(desk)
    with desk:
        yield desk


@pytest.fixture(scope="session")
def traded(tmp_path_factory):
    yield from _told(stories.trading, tmp_path_factory)


@pytest.fixture(scope="session")
def delivered(tmp_path_factory):
    yield from _told(stories.delivery, tmp_path_factory)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    def demo(desk):
        desk.ledger.demo(desk.folder / "files")

    yield from _told(demo, tmp_path_factory)


@pytest.fixture(scope="session")
def books(tmp_path_factory):
    """The ledger that the made-up broker's statement agrees with."""

    def books(desk):
        desk.record(*broker.LEDGER)
        desk.settle("2025-03-04")

    yield from _told(books, tmp_path_factory)


@pytest.fixture(scope="session")
def seeded_ledger(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("seeded")) as desk:
        return open_market(desk).db


@pytest.fixture
def market(desk, seeded_ledger):
    shutil.copy(seeded_ledger, desk.db)
    return desk
