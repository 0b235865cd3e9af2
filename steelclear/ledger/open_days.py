"""The days of an order book that are not yet settled, cleared in memory as they now stand."""

from collections.abc import Iterator
from datetime import date
from itertools import islice
from typing import NamedTuple, cast

from steelclear.domain.clearing import clear_day
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import CannotBeTrue, Input
from steelclear.domain.matching.events import OrderInput
from steelclear.domain.matching.opening import is_open, trading_hours
from steelclear.errors import NotReady
from steelclear.ledger.refusal import refusal
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind

# More than a contract's whole life. Each is cleared again for every question asked.
MOST_OPEN_DAYS = 300


class OpenDay(NamedTuple):
    day: date
    before: Close
    inputs: DayInputs  # with the fills and prices that its orders made
    close: Close


def has_order_book(book: Book, day: date = date.max) -> bool:
    return book.reference.general_rules(day).matching is not None


def open_days(book: Book, through: date) -> Iterator[OpenDay]:
    first = book.next_day() or through
    days = list(islice(book.reference.calendar.days(first, through), MOST_OPEN_DAYS + 1))
    if len(days) > MOST_OPEN_DAYS:
        raise NotReady(
            say(
                "{through} is more than {most_open_days} trading days past {first}, which is not yet settled",
                through=through,
                most_open_days=MOST_OPEN_DAYS,
                first=first,
            )
        )
    before = book.close(book.last_settled)
    for day in days:
        inputs = book.inputs(day)
        try:
            close = clear_day(book.reference, book.register, day, before, inputs)
        except CannotBeTrue as error:
            raise refusal(book, error) from None
        yield OpenDay(day, before, inputs, close)
        before = close


def requests_of(book: Book, day: date) -> list[OrderInput]:
    return cast(list[OrderInput], list(of_kind(Input, believed(book.log.entries(["order"], day)))))


def days_with_orders(book: Book) -> list[date]:
    """Those not yet settled."""
    days = book.log.days("order", book.last_settled or date.min)
    return [day for day in days if believed(book.log.entries(["order"], day, with_state=False))]


def market_day(book: Book) -> date | None:
    """The day that the market has reached: the latest with orders, else the first not yet settled."""
    return max(days_with_orders(book), default=None) or book.next_day()


def market_time(book: Book, day: date) -> str:
    """The time of the day's latest order, else the open. Orders outside hours never reach the book."""
    hours = trading_hours(book.reference, day)
    return max(
        (each.time for each in requests_of(book, day) if is_open(hours, each.time)), default=hours[0][0]
    )
