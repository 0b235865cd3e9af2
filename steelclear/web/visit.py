"""One request for a page: its address, its language, and the books at its two clocks."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial

from steelclear.errors import NotFound
from steelclear.ledger.rate_caveats import minimums_only
from steelclear.messages import say
from steelclear.projections.log import recorded_at
from steelclear.store.book import Book
from steelclear.store.log import last_batch
from steelclear.table import Table
from steelclear.web.access import Caller
from steelclear.web.address import Address
from steelclear.web.restated import Earlier, earlier_values, restating_batches


@dataclass
class Visit:
    address: Address
    language: str
    book: Book
    as_of: date | None  # None while nothing is settled
    download: str  # the file asked for in place of the page, if any
    caller: Caller

    @property
    def day(self) -> date:
        if self.as_of is None:
            raise NotFound(
                say("no day was settled as of batch {batch}; `settle` does that", batch=self.book.batch)
            )
        return self.as_of

    @cached_property
    def latest_batch(self) -> int:
        head = last_batch(self.book.connection)
        return head.batch if head else 0

    @cached_property
    def restated_by(self) -> list[int]:
        """The batches that have restated the day, newest first."""
        return restating_batches(self.book, self.as_of) if self.as_of else []

    @property
    def takes_orders(self) -> bool:
        return self.book.reference.general_rules(self.as_of or date.max).matching is not None

    @cached_property
    def rate_warnings(self) -> list[str]:
        return list(minimums_only(self.book.reference))

    def earlier(self, view: str) -> Callable[[Table], list[Earlier]]:
        """Tells what some rows of a view were, before they were restated."""
        return partial(earlier_values, self.book, self.day, view)

    def book_at(self, batch: int) -> Book:
        return Book(self.book.connection, batch)

    def recorded(self, batch: int) -> str:
        return f"{recorded_at(self.book.log.header(batch)):%Y-%m-%d %H:%M:%S}"

    @property
    def previous_day(self) -> date | None:
        return max(
            (each for each in self.book.settled_days if self.as_of and each < self.as_of), default=None
        )

    @property
    def next_day(self) -> date | None:
        return min(
            (each for each in self.book.settled_days if self.as_of and each > self.as_of), default=None
        )

    def on_day(self, day: date) -> str:
        return self.address.changed(as_of=day)

    def batch_before(self) -> str:
        """This page a batch earlier. If its day was not settled then, the last one that was."""
        keeps_day = self.as_of and self.book.log.settled_in(self.as_of) < self.book.batch
        return self.address.changed(known_at=self.book.batch - 1, as_of=self.as_of if keeps_day else None)

    def days_back(self, most: int) -> list[date]:
        return [each for each in self.book.settled_days if each <= self.day][-most:]
