"""One day's orders, matched."""

from collections.abc import Sequence
from datetime import date

from steelclear.domain.day import Close, DayInputs, Register
from steelclear.domain.events import Event
from steelclear.domain.reference import Reference


def match_day(
    reference: Reference, register: Register, day: date, before: Close, inputs: DayInputs
) -> Sequence[Event]:
    """The order book's results. Its fills and prices are added to `inputs`, to be cleared like any others."""
    return ()
