"""Drawing up statements: of one account or of all, for a day or a period."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, cast, get_args

from steelclear.errors import NotFound, Refused
from steelclear.formats.statement import Method
from steelclear.ledger.arguments import require_in_order
from steelclear.ledger.firm import firm_of
from steelclear.ledger.showing import opening_of, settled_day
from steelclear.messages import joined, say
from steelclear.statements.books import DayBooks
from steelclear.statements.document import Document
from steelclear.statements.layout import Layout
from steelclear.statements.period import extended
from steelclear.store.book import Book

METHODS = get_args(Method)
_ACCOUNTS_A_READ = 500


class Wanted(NamedTuple):
    days: Sequence[date]  # settled ones, in a row
    method: Method = "mark_to_market"
    firm: str | None = None

    @classmethod
    def of(
        cls,
        book: Book,
        as_of: date | None,
        from_day: date | None = None,
        method: str = "mark_to_market",
        firm: str | None = None,
    ) -> "Wanted":
        """As a person asks: by default the last settled day, under the recorded name of the firm."""
        require_one_of(method, METHODS)
        last = settled_day(book, as_of)
        require_in_order(from_day, last)
        days = [day for day in book.settled_days if (from_day or last) <= day <= last]
        return cls(days, cast(Method, method), firm_of(book, firm))


def require_one_of(given: str, choices: Sequence[str]) -> None:
    if given not in choices:
        raise Refused(say("{given!r} is not one of {choices}", given=given, choices=joined(", ", choices)))


def draw_up(book: Book, account: str, wanted: Wanted) -> Document:
    opened = opening_of(book, account)
    for document in documents(book, [account], wanted):
        return document
    raise NotFound(
        say(
            "account {account} was opened on {opened}, after {day}",
            account=account,
            opened=opened.trading_day,
            day=wanted.days[-1],
        )
    )


def draw_up_all(book: Book, wanted: Wanted) -> Iterator[Document]:
    return documents(book, sorted(book.register), wanted)


def documents(book: Book, accounts: Sequence[str], wanted: Wanted) -> Iterator[Document]:
    """For those of the accounts that were open by the last day. Their books are read in bulk."""
    for start in range(0, len(accounts), _ACCOUNTS_A_READ):
        some = accounts[start : start + _ACCOUNTS_A_READ]
        drawn: dict[str, Document] = {}
        for day in wanted.days:
            day_books = DayBooks(book, day, some)
            for account in some:
                if books := day_books.of(account):
                    daily = Layout(books, wanted.method).document(book.register[account].name, wanted.firm)
                    drawn[account] = extended(drawn[account], daily) if account in drawn else daily
        yield from (drawn[account] for account in some if account in drawn)
