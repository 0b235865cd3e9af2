"""A view of a day, or of a range of days."""

from dataclasses import replace
from datetime import date
from typing import cast

from steelclear.domain.inputs import AccountOpened
from steelclear.errors import NotFound, Refused
from steelclear.ledger.intraday import is_provisional, open_day_notes, show_provisional
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.view import Query
from steelclear.store.book import Book
from steelclear.store.log import believed
from steelclear.table import Table

EVERYTHING = Query(())


def show(
    book: Book, name: str, as_of: date | None = None, from_day: date | None = None, query: Query = EVERYTHING
) -> Table:
    """`query` narrows and pages the view; its days and holder are filled in here."""
    view = VIEWS.get(name)
    if view is None:
        raise NotFound(f"there is no view {name!r}; choose from {', '.join(VIEWS)}")
    provisional = as_of is not None and is_provisional(book, name, as_of)
    if as_of and view.settled_only and not provisional:
        day: date | None = settled_day(book, as_of)
    else:
        day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    days = [day] if day else []
    if from_day and day:
        if from_day > (as_of or day):
            raise Refused(f"the range starts on {from_day}, after its end on {as_of or day}")
        days = list(book.reference.calendar.days(max(from_day, book.first_day() or day), day))
    if query.contract and book.reference.life(query.contract, day or date.max) is None:
        raise NotFound(f"there is no contract {query.contract}")
    holder = holder_of(book, query.account) if query.account else None
    query = replace(query, days=days, ranged=from_day is not None, holder=holder)
    table = show_provisional(book, name, query) if provisional and days else view.page(book, query)
    if view.settled_only:
        table.notes += _caveats(book, days)
    if as_of is None:
        table.notes += open_day_notes(book, name)
    return table


def settled_day(book: Book, as_of: date | None) -> date:
    """The settled day that a date means: itself, or for a holiday the trading day before."""
    days = book.settled_days
    day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    if day is None or not days:
        raise NotFound(f"no day was settled as of batch {book.batch}; `settle` does that")
    if day not in days:
        raise NotFound(
            f"{day} is not settled as of batch {book.batch}; the settled days are {days[0]} to {days[-1]}"
        )
    return day


def opened(book: Book, account: str) -> AccountOpened | None:
    """One account, without reading the whole register."""
    for day in book.log.days("register"):
        for entry in believed(book.log.entries(["register"], day, [account])):
            return cast(AccountOpened, entry.event)
    return None


def holder_of(book: Book, name: str) -> str:
    """A holder's or member's own name is accepted too, for the views that are by holder."""
    if account := opened(book, name):
        return account.holder
    if not any(name in (each.holder, each.member) for each in book.register.values()):
        raise NotFound(f"there is no account {name} as of batch {book.batch}")
    return name


def _caveats(book: Book, days: list[date]) -> list[str]:
    if not days:
        return [] if book.settled_days else ["no day is settled yet"]
    early = [rules for rules in book.reference.rulebooks(days[0]) if rules.effective > days[0]]
    versions = ", ".join(f"{rules.product.upper()} {rules.effective}" for rules in early)
    return (
        [f"{days[0]} is cleared under later rulebooks ({versions}); real rates then may differ"]
        if early
        else []
    )
