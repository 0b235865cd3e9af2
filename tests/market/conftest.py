import shutil

import pytest

from tests.desk import Desk
from tests.market.practice import open_market


@pytest.fixture(scope="session")
def seeded_ledger(tmp_path_factory):
    with Desk(tmp_path_factory.mktemp("seeded")) as desk:
        return open_market(desk).db


@pytest.fixture
def market(desk, seeded_ledger):
    shutil.copy(seeded_ledger, desk.db)
    return desk
