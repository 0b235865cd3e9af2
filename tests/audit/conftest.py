"""Ledgers that are built once, for tests that only read them."""

import pytest

from tests.audit import stories
from tests.desk import Desk


def _told(story, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, Desk(tmp_path_factory.mktemp(story.__name__)) as desk:
        patch.setenv("STEELCLEAR_OPERATOR", "clerk")
        story(desk)
    return desk


@pytest.fixture(scope="session")
def traded(tmp_path_factory):
    with _told(stories.trading, tmp_path_factory) as desk:
        yield desk


@pytest.fixture(scope="session")
def delivered(tmp_path_factory):
    with _told(stories.delivery, tmp_path_factory) as desk:
        yield desk
