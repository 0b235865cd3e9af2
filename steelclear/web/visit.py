"""One request for a page: its address, its language, and the books at its two clocks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial
from urllib.parse import urlencode

from steelclear.errors import NotFound, Refused
from steelclear.formats.output.text import printable
from steelclear.ledger.rate_caveats import minimums_only
from steelclear.ledger.showing import settled_in
from steelclear.messages import say
from steelclear.projections.log import recorded_at
from steelclear.store.book import Book
from steelclear.store.log import last_batch
from steelclear.table import Table
from steelclear.web.access import Caller
from steelclear.web.restated import Earlier, earlier_values, restating_batches

_CARRIED = ("as_of", "known_at", "lang")
_NAMING = (
    *(
        "account",
        "holder",
        "contract",
        "subject",
        "batch",
        "position",
        "method",
        "format",
        "from_day",
        "to_day",
    ),
    *("job", "number", "kind", "day", "trade_id", "side"),
    *("holder", "text", "sha256"),
)
_OF_A_TABLE = (".sort", ".page", ".search")
_MOST_DIGITS = 12


class Address:
    """Where a page is. Parameters that no page reads are dropped, so no link passes them on."""

    def __init__(self, path: str, given: Mapping[str, str]) -> None:
        self.path = path
        self.given = {
            name: value
            for name, value in given.items()
            if value and (name in _CARRIED or name in _NAMING or name.endswith(_OF_A_TABLE))
        }

    def to(self, path: str, **parameters: object) -> str:
        """Another page, at the same two clocks."""
        return _url(path, {name: self.given.get(name) for name in _CARRIED} | parameters)

    def live(self, path: str, **parameters: object) -> str:
        """Another page, of the ledger as it is now."""
        return self.to(path, as_of=None, known_at=None, **parameters)

    def changed(self, **parameters: object) -> str:
        """This page again. None removes a parameter."""
        return _url(self.path, {**self.given, **parameters})

    def others(self, *replaced: str) -> dict[str, str]:
        """What a form must carry along. It goes back to each table's first page."""
        return {k: v for k, v in self.given.items() if k not in replaced and not k.endswith(".page")}

    def check(self) -> None:
        for name, value in self.given.items():
            if printable(value) != value:
                raise Refused(say("{name} holds a control character", name=name))

    def text(self, name: str) -> str:
        if name not in self.given:
            raise Refused(say("the address names no {name}", name=name))
        return self.given[name]

    def number(self, name: str, default: int | None = None) -> int:
        if default and name not in self.given:
            return default
        text = self.text(name)
        if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS and int(text)):
            raise Refused(say("{name} must be a whole number, from 1 up", name=name))
        return int(text)


def _url(path: str, parameters: Mapping[str, object]) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{path}?{query}" if query else path


@dataclass
class Visit:
    address: Address
    language: str
    book: Book
    as_of: date | None  # None while nothing is settled
    download: str = ""  # the file asked for in place of the page
    caller: Caller = field(default_factory=Caller)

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

    def neighbour(self, step: int) -> date | None:
        """The settled day before (-1) or after (1)."""
        days = self.book.settled_days[::step]
        return (
            next((each for each in days if (each - self.day).days * step > 0), None) if self.as_of else None
        )

    def on_day(self, day: date) -> str:
        return self.address.changed(as_of=day)

    def batch_before(self) -> str:
        """This page a batch earlier. If its day was not settled then, the last one that was."""
        keeps_day = self.as_of and settled_in(self.book, self.as_of) < self.book.batch
        return self.address.changed(known_at=self.book.batch - 1, as_of=self.as_of if keeps_day else None)

    def days_back(self, most: int) -> list[date]:
        return [each for each in self.book.settled_days if each <= self.day][-most:]
