"""Views of a day whose order book is still open: what they would show if it settled now."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import cast

from steelclear.domain.account.account import Account
from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import FillsMatched
from steelclear.domain.account.market import Market, Quote
from steelclear.domain.account.terms import TermsSet
from steelclear.domain.events import Event
from steelclear.ledger.open_days import OpenDay, days_with_orders, has_order_book, market_day, open_days
from steelclear.messages import say
from steelclear.projections import ranking
from steelclear.projections.catalogue import VIEWS
from steelclear.projections.fills_and_journal import FILLS
from steelclear.projections.selection import has
from steelclear.projections.view import Listing, Query, cut_page
from steelclear.store.book import Book
from steelclear.table import Row, Table

_VIEWS = ("margin", "positions", "fills", "orders", "market", "ranking")


class _BeforeExpiry(Market):
    """On its last day a contract's lots are held, and can be closed, until the day settles."""

    def quote(self, contract: str, terms: TermsSet | None) -> Quote:
        quote = super().quote(contract, terms)
        quote.expires = False
        return quote


def is_provisional(book: Book, name: str, as_of: date) -> bool:
    day = book.reference.calendar.on_or_before(as_of)
    return name in _VIEWS and has_order_book(book, day) and day >= (book.next_day() or day)


def open_day_notes(book: Book, name: str) -> list[str]:
    """For one who asked for no day, and so sees the last settled one while a later one trades."""
    days = days_with_orders(book) if name in _VIEWS and has_order_book(book) else []
    return [
        say("the market has reached {day}; give --as-of {day} to see it so far", day=day) for day in days[-1:]
    ]


def show_provisional(book: Book, name: str, query: Query) -> Table:
    """The last of the query's days is not settled. Those that are come from their projections."""
    settled = [day for day in query.days if day in book.settled_days]
    whole = VIEWS[name].page(book, replace(query, days=settled, search=None, sort=None, offset=0, limit=None))
    rows = [*whole, *_open_rows(book, name, query)]
    table = cut_page(query, whole.columns, ([row[column] for column in whole.columns] for row in rows))
    table.notes.append(
        say("{last} is not settled: its figures are provisional, as if it closed now", last=query.days[-1])
    )
    return table


def _open_rows(book: Book, name: str, query: Query) -> Iterator[Row]:
    reached = market_day(book) or date.min
    standings = ranking.standings(book, book.last_settled) if name == "ranking" else {}
    for each in open_days(book, query.days[-1]):
        standings = ranking.advanced(standings, each.close.accounts.values())
        if each.day not in query.days:
            continue
        if name == "ranking":
            rows: list[Row] = Table(ranking.COLUMNS, ranking.ranked(book, standings, query))
        elif name == "fills":
            rows = _fills(each, query)
        else:
            rows = _listed(cast(Listing, VIEWS[name]), _results(book, each), query)
        for row in rows:
            if name == "orders" and row["status"] == "expired" and each.day >= reached:
                row["status"] = "resting"
            yield {"trading_day": each.day, **row}


def _results(book: Book, day: OpenDay) -> list[Event]:
    accounts: Mapping[str, DaySettled] = day.close.accounts
    if any(each.outlook.last_trading_day == day.day for each in day.close.contracts.values()):
        market = _BeforeExpiry(book.reference, day.day, day.close.contracts)
        accounts = {
            name: Account(book.register[name], day.before.accounts.get(name)).settle(
                market, day.inputs.accounts.get(name, AccountDay()), DeliveryEffects()
            )
            for name in accounts
        }
    return [*day.close.others, *accounts.values()]


def _listed(view: Listing, events: Sequence[Event], query: Query) -> list[Row]:
    projection = view.projection
    kinds, shown = projection.columns.values(), []
    for event in events:
        if projector := projection.projectors.get(type(event)):
            for row in projector(event):
                cells = (v if v is None else kind.show(v) for kind, v in zip(kinds, row, strict=True))
                shown.append((event.subject, *cells))
    rows = Table((view.subject or "", *projection.columns), shown)
    wanted = {"account": query.selected.accounts, "contract": query.selected.contracts}
    return [row for row in rows if all(has(names, row.get(column)) for column, names in wanted.items())]


def _fills(day: OpenDay, query: Query) -> list[Row]:
    matched = {each.subject: each for each in day.close.others if type(each) is FillsMatched}
    rows: list[Row] = []
    for account, inputs in sorted(day.inputs.accounts.items()):
        if has(query.selected.accounts, account):
            events = [*inputs.parts, matched.get(account), day.close.accounts.get(account)]
            rows += Table(FILLS.columns, FILLS.rows_of(account, list(filter(None, events)), query))
    return rows
