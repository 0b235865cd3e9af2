from contextlib import closing

import pytest

from tests.faults.sites import Files, Server
from tests.faults.trials import Trials

SEED = 7


@pytest.fixture(scope="session")
def server(postgres_installed):
    """Apart from the other tests' server, because these stop it."""
    with closing(Server()) as server:
        yield server


@pytest.fixture(scope="session")
def on_sqlite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sqlite")
    return Trials(Files(folder), folder, SEED)


@pytest.fixture(scope="session")
def on_postgresql(server, tmp_path_factory):
    return Trials(server, tmp_path_factory.mktemp("postgresql"), SEED)


@pytest.fixture(params=["sqlite", "postgresql"])
def trials(request):
    return request.getfixturevalue(f"on_{request.param}")
