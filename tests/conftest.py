"""Fixtures: a clerk's desk, either database, and the real files."""

import itertools
import os
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from tests import postgres
from tests.desk import Desk

pytest_plugins = ["tests.shared_ledgers"]
SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"
_databases = itertools.count()

settings.register_profile(
    "suite",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    phases=[Phase.explicit, Phase.generate, Phase.shrink],
    report_multiple_bugs=False,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.large_base_example],
)
# pytest --hypothesis-profile long
settings.register_profile("long", settings.get_profile("suite"), max_examples=2000)
settings.load_profile("suite")
# Hypothesis also draws on the constants of whichever of our modules are loaded. A test would then get
# other examples alone than in the suite, and no setting turns that off.
providers.is_local_module_file = lambda path: False


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch):
    monkeypatch.delenv("STEELCLEAR_DB", raising=False)
    monkeypatch.delenv("STEELCLEAR_WORKERS", raising=False)
    monkeypatch.delenv("STEELCLEAR_ALERTS", raising=False)
    monkeypatch.delenv("STEELCLEAR_LANG", raising=False)
    monkeypatch.delenv("STEELCLEAR_KEY_PASSPHRASE", raising=False)
    monkeypatch.setenv("STEELCLEAR_OPERATOR", "clerk")
    # A crash must fail a test, not pass for a refusal.
    monkeypatch.setenv("STEELCLEAR_TRACEBACK", "1")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("the real data in ../shared/data are not here")
    return SHARED


@pytest.fixture
def desk(tmp_path):
    with Desk(tmp_path) as desk:
        yield desk


@pytest.fixture(scope="session")
def postgres_installed():
    if postgres.programs() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(postgres.NOT_INSTALLED)


@pytest.fixture(scope="session")
def postgres_server(postgres_installed):
    with closing(postgres.Cluster()) as cluster:
        yield cluster


@pytest.fixture
def postgres_url(postgres_server):
    """An empty database on a real server, owned by a role with no special rights."""
    name = f"ledger{next(_databases)}"
    postgres_server.sql(f"CREATE ROLE {name} LOGIN", f"CREATE DATABASE {name} OWNER {name}")
    return postgres_server.url(name, user=name)


@pytest.fixture(params=["sqlite", "postgresql"])
def any_desk(request, tmp_path):
    """A desk on each database in turn."""
    url = request.getfixturevalue("postgres_url") if request.param == "postgresql" else None
    with Desk(tmp_path, url) as desk:
        yield desk
