"""A view of a day, or of a range of days."""

from dataclasses import replace
from datetime import date
from typing import cast

from sqlalchemy import exists, or_, select

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.life import product_of
from steelclear.errors import NotFound, Refused
from steelclear.ledger.market.intraday import is_provisional, open_day_notes, show_provisional
from steelclear.messages import joined, say
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.clearing import ACCOUNTS
from steelclear.projections.projection import believed_at
from steelclear.projections.view import Query
from steelclear.store.book import Book
from steelclear.store.entry import believed
from steelclear.table import Table

EVERYTHING = Query(())


def show(
    book: Book, name: str, as_of: date | None = None, from_day: date | None = None, query: Query = EVERYTHING
) -> Table:
    """`query` narrows and pages the view; its days and holder are filled in here."""
    view = VIEWS.get(name)
    if view is None:
        raise NotFound(
            say("there is no view {name!r}; choose from {names}", name=name, names=joined(", ", VIEWS))
        )
    provisional = as_of is not None and is_provisional(book, name, as_of)
    if as_of and view.settled_only and not provisional:
        day: date | None = settled_day(book, as_of)
    else:
        day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    days = [day] if day else []
    if from_day and day:
        if from_day > (as_of or day):
            raise Refused(
                say(
                    "the range starts on {from_day}, after its end on {as_of}",
                    from_day=from_day,
                    as_of=as_of or day,
                )
            )
        first = book.settled_days[0] if book.settled_days else book.first_day()
        days = list(book.reference.calendar.days(max(from_day, first or day), day))
    if query.contract and book.reference.life(query.contract, day or date.max) is None:
        raise NotFound(say("there is no contract {contract}", contract=query.contract))
    holder = holder_of(book, query.account) if query.account else None
    query = replace(query, days=days, ranged=from_day is not None, holder=holder)
    table = show_provisional(book, name, query) if provisional and days else view.page(book, query)
    if view.settled_only:
        table.notes += _caveats(book, days, query.contract)
    if as_of is None:
        table.notes += open_day_notes(book, name)
    return table


def settled_day(book: Book, as_of: date | None) -> date:
    """The settled day that a date means: itself, or for a holiday the trading day before."""
    days = book.settled_days
    day = book.reference.calendar.on_or_before(as_of) if as_of else book.last_settled
    if day is None or not days:
        raise NotFound(say("no day was settled as of batch {batch}; `settle` does that", batch=book.batch))
    if day not in days:
        raise NotFound(
            say(
                "{day} is not settled as of batch {batch}; the settled days are {first} to {last}",
                day=day,
                batch=book.batch,
                first=days[0],
                last=days[-1],
            )
        )
    return day


def opened(book: Book, account: str) -> AccountOpened | None:
    """One account, without reading the whole register."""
    table = ACCOUNTS.table
    days = select(table.c.day).where(table.c.stream == account, believed_at(table, book.batch))
    for day in book.connection.scalars(days).all():
        for entry in believed(book.log.entries(["register"], day, [account])):
            return cast(AccountOpened, entry.event)
    return None


def holder_of(book: Book, name: str) -> str:
    """A holder's or member's own name is accepted too, for the views that are by holder."""
    if account := opened(book, name):
        return account.holder
    table = ACCOUNTS.table
    named = or_(table.c.holder == name, table.c.member == name)
    if not book.connection.scalar(select(exists().where(named, believed_at(table, book.batch)))):
        raise NotFound(say("there is no account {name} as of batch {batch}", name=name, batch=book.batch))
    return name


def _caveats(book: Book, days: list[date], contract: str | None) -> list[str]:
    if not days:
        return [] if book.settled_days else [say("no day is settled yet")]
    shown = [
        rules
        for rules in book.reference.rulebooks(days[0])
        if not contract or rules.product == product_of(contract)
    ]
    early = [rules for rules in shown if rules.effective > days[0]]
    versions = ", ".join(f"{rules.product.upper()} {rules.effective}" for rules in early)
    return (
        [
            say(
                "{first} is cleared under later rulebooks ({versions}); real rates then may differ",
                first=days[0],
                versions=versions,
            )
        ]
        if early
        else []
    )


def opening_of(book: Book, account: str) -> AccountOpened:
    if (found := opened(book, account)) is None:
        raise NotFound(
            say("there is no account {account} as of batch {batch}", account=account, batch=book.batch)
        )
    return found
