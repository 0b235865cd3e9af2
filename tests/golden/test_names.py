"""A program written against a release keeps working. Each release's own code listed its names.

Never change a list. A release adds its own: `python tests/golden/names.py > tests/golden/names-VERSION.txt`.
"""

import pytest

from tests.golden.ledgers import HERE
from tests.golden.names import public_names


@pytest.mark.parametrize("listed", sorted(HERE.glob("names-*.txt")), ids=lambda path: path.stem)
def test_every_released_name_is_still_there_and_asks_for_nothing_more(listed):
    released, now = set(listed.read_text().splitlines()), public_names()
    assert {line.split()[0] for line in released} >= {"method", "argument", "flag", "column", "route"}
    assert sorted(line for line in released - now if not line.startswith("required ")) == []
    demanded = (line.split() for line in now - released if line.startswith("required "))
    assert [line for line in demanded if {f"method {line[1]}", f"command {line[1]}"} & released] == []
