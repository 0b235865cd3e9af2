import pytest

from tests.domain.delivery.books import open_book


@pytest.fixture
def book(desk):
    """Funded accounts B, C, S and T, with no lots."""
    return open_book(desk)
