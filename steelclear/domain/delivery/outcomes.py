"""Booking what a warrant's command gives."""

from collections.abc import Iterable

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_owner
from steelclear.domain.events import Breach
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.warrant import Outcome


def enact(book: DeliveryBook, outcomes: Iterable[Outcome]) -> None:
    """All of it, or nothing if the command objects."""
    for outcome in list(outcomes):
        if isinstance(outcome, Owed):
            charge_owner(book, outcome)
        elif isinstance(outcome, Breach):
            book.flag(outcome)
        else:
            book.record(outcome)
