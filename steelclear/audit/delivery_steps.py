"""An account's warrants, deliveries and charges at a day's close, found without reading anyone else's."""

from datetime import date

from sqlalchemy import select

from steelclear.domain.warrant.state import ENDED
from steelclear.projections.projection import Projection
from steelclear.projections.view import standing
from steelclear.store.book import Book
from steelclear.store.entry import Entry, entries_of
from steelclear.store.schema import events

# A warrant in one of these states has no more steps to take.


def last_steps(book: Book, projection: Projection, account: str, day: date) -> list[Entry]:
    table = projection.table
    steps = select(table.c.event).where(
        table.c.account == account, table.c.status.not_in(ENDED), standing(projection, book, day)
    )
    query = select(events).where(events.c.position.in_(steps)).order_by(events.c.subject)
    return entries_of(book.connection.execute(query))
