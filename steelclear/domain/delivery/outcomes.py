"""Booking what a warrant's command gives."""

from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.charges import charge_owner
from steelclear.domain.events import Breach
from steelclear.domain.warrant.charges import Owed
from steelclear.domain.warrant.warrant import Outcomes


def enact(book: DeliveryBook, outcomes: Outcomes) -> None:
    """All of it, or nothing if the command objects."""
    for outcome in list(outcomes):
        if isinstance(outcome, Owed):
            charge_owner(book, outcome)
        elif isinstance(outcome, Breach):
            book.flag(outcome)
        else:
            book.record(outcome)
