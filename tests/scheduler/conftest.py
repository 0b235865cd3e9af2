import time

import pytest
from freezegun import freeze_time

from tests.scheduler.office import Office, shanghai


@pytest.fixture
def office(desk, monkeypatch):
    """On a Wednesday evening in Shanghai, on a machine set to Los Angeles."""
    with monkeypatch.context() as machine:
        machine.setenv("TZ", "America/Los_Angeles")
        time.tzset()
        with freeze_time(shanghai("2025-03-05 18:00"), ignore=["_pytest"]) as clock:
            yield Office(desk, clock)
    time.tzset()
