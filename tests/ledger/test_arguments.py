"""What people type for a state of knowledge."""

from datetime import UTC, datetime

import pytest

from steelclear.ledger.arguments import knowledge_of


@pytest.mark.parametrize(
    ("typed", "day", "hour"),
    [
        ("2025-03-05+08:00", 5, 15),
        ("2025-03-05Z", 5, 23),
        ("2025-03-05-05:00", 6, 4),
        ("20250305+0800", 5, 15),
    ],
)
def test_a_day_with_a_zone_is_the_end_of_that_day_there(typed, day, hour):
    assert knowledge_of(typed) == datetime(2025, 3, day, hour, 59, 59, 999999, UTC)
