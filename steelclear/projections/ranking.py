"""The ranking view: accounts by return on their opening funds."""

from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from sqlalchemy import func, select

from steelclear.domain.account.events import DaySettled
from steelclear.domain.money import ratio, to_fen, yuan
from steelclear.messages import say
from steelclear.projections.clearing import ACCOUNTS, MARGIN
from steelclear.projections.margin import margin_rows
from steelclear.projections.projection import believed_at
from steelclear.projections.selection import has
from steelclear.projections.view import Query, cut_daily_page, refuse_contracts
from steelclear.store.book import Book
from steelclear.table import Table, Value

COLUMNS = ("rank", "account", "name", "type", "opening_funds", "withdrawn", "equity", "profit", "return")


class Standing(NamedTuple):
    first_day: date
    paid_in_fen: int  # the opening funds, less withdrawals
    equity_fen: int

    @property
    def profit_fen(self) -> int:
        return self.equity_fen - self.paid_in_fen


Standings = dict[str, Standing]


def standings(book: Book, day: date | None) -> Standings:
    """At a settled day's close."""
    if day is None:
        return {}
    rows, accounts, first = margin_rows(book, [day]), ACCOUNTS.table, book.settled_days[0]
    table = MARGIN.table
    paid_in = select(table.c.stream, func.sum(table.c.cash)).group_by(table.c.stream)
    paid_in = paid_in.where(table.c.day <= day.isoformat(), believed_at(table, book.batch))
    paid_in_fen = dict(book.connection.execute(paid_in).tuples().all())
    found = select(rows.c.stream, accounts.c.day, rows.c.equity).where(
        accounts.c.stream == rows.c.stream, believed_at(accounts, book.batch)
    )
    first_day = book.reference.calendar.on_or_after
    return {
        name: Standing(first_day(max(date.fromisoformat(opened), first)), int(paid_in_fen.get(name, 0)), fen)
        for name, opened, fen in book.connection.execute(found)
    }


def advanced(before: Standings, accounts: Iterable[DaySettled]) -> Standings:
    """A day later."""
    after = {}
    for day in accounts:
        first, paid_in_fen, _ = before.get(day.account) or (day.trading_day, 0, 0)
        after[day.account] = Standing(first, paid_in_fen + day.cash_fen, day.equity_fen)
    return after


def ranked(book: Book, accounts: Standings, query: Query) -> Iterator[tuple[Value, ...]]:
    """Equal returns share a rank. One account's row keeps its rank among all."""
    register = book.register.pick(accounts)
    funds = {
        name: to_fen(funding.opening_funds[register[name].type])
        for name, standing in accounts.items()
        if (funding := book.reference.funding(standing.first_day))
    }
    returns = {name: Fraction(accounts[name].profit_fen, fen) for name, fen in funds.items()}
    ranks: dict[Fraction, int] = {}
    for place, name in enumerate(sorted(returns, key=lambda name: (-returns[name], name)), 1):
        rank = ranks.setdefault(returns[name], place)
        if has(query.selected.accounts, name):
            opened, own = register[name], accounts[name]
            money = map(yuan, (funds[name], funds[name] - own.paid_in_fen, own.equity_fen, own.profit_fen))
            yield rank, name, opened.name, opened.type, *money, ratio(own.profit_fen, funds[name])


class Ranking:
    settled_only = True

    def page(self, book: Book, query: Query) -> Table:
        refuse_contracts(query.selected)
        funded = [day for day in query.days if book.reference.funding(day)]
        rows = ((day, row) for day in funded for row in ranked(book, standings(book, day), query))
        table = cut_daily_page(query, COLUMNS, rows)
        if query.days and not funded:
            table.notes.append(say("only the simulated market has opening funds to rank by"))
        return table
