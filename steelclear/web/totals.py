"""Sums over every account, worked out in the database."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from sqlalchemy import and_, case, func, select

from steelclear.projections.clearing import ACCOUNTS, MARGIN, POSITIONS
from steelclear.projections.projection import COUNT, MONEY, TEXT, believed_at
from steelclear.projections.view import Query, on_days, select_page
from steelclear.store.book import Book
from steelclear.table import Row, Table

_BASIS_POINTS_A_PERCENT = 100


def day_totals(book: Book, day: date) -> Row:
    c = MARGIN.table.c
    amounts = {
        **{name: c[name] for name in ("equity", "margin", "available", "fees", "margin_call")},
        "pnl": c.close_pnl + c.position_pnl,
    }
    counts = func.count(), func.count(case((c.margin_call > 0, 1)))
    sums = select(*counts, *(func.coalesce(func.sum(amount), 0) for amount in amounts.values()))
    accounts, called, *fen = book.connection.execute(
        sums.where(on_days(MARGIN.table, book, Query([day])))
    ).one()
    return {"accounts": accounts, "called": called, **dict(zip(amounts, map(MONEY.show, fen), strict=True))}


def accounts_by_risk(book: Book, day: date, percents: Sequence[int]) -> list[int]:
    """How many are up to each percentage, then how many are beyond the last or have no equity."""
    risk = MARGIN.table.c.risk
    within = (func.count(case((risk <= each * _BASIS_POINTS_A_PERCENT, 1))) for each in percents)
    counts = select(*within, func.count()).where(on_days(MARGIN.table, book, Query([day])))
    return [more - fewer for fewer, more in pairwise([0, *book.connection.execute(counts).one()])]


def margin_by_contract(book: Book, day: date, most: int) -> Table:
    table = POSITIONS.table
    rows = select(table.c.contract, func.sum(table.c.margin).label("margin")).group_by(table.c.contract)
    query = Query([day], sort="-margin", limit=most)
    kinds = {"contract": TEXT, "margin": MONEY}
    return select_page(book, query, rows.where(on_days(table, book, query)), kinds, ["contract"])


def named_margin(book: Book, day: date, query: Query) -> Table:
    """The margin view beside each account's name and holder, so that a search finds those too."""
    margin, accounts = MARGIN.table, ACCOUNTS.table
    figures = {name: kind for name, kind in MARGIN.columns.items() if kind is not COUNT}
    rows = select(
        margin.c.stream.label("account"),
        *margin.c[tuple(figures)],
        *accounts.c["name", "type", "holder", "member"],
    )
    rows = rows.join_from(
        margin,
        accounts,
        and_(accounts.c.stream == margin.c.stream, believed_at(accounts, book.batch)),
        isouter=True,
    )
    kinds = dict.fromkeys(("account", "name", "type", "holder", "member"), TEXT) | figures
    return select_page(book, query, rows.where(on_days(margin, book, Query([day]))), kinds, ["account"])
