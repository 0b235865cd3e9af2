import pytest

from tests.market.practice import open_market


@pytest.fixture
def market(desk):
    return open_market(desk)
