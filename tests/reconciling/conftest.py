import pytest

from tests.desk import Desk
from tests.reconciling import broker


@pytest.fixture(scope="package")
def books(tmp_path_factory):
    """The ledger that the made-up broker's statement agrees with. Tests only read it."""
    with Desk(tmp_path_factory.mktemp("books")) as desk:
        desk.record(*broker.LEDGER)
        desk.settle("2025-03-04")
        yield desk
