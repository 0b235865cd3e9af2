"""Sums over every account, worked out in the database."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from sqlalchemy import ColumnElement, and_, case, func, select

from steelclear.projections.clearing import ACCOUNTS, MARGIN
from steelclear.projections.margin import margin_rows
from steelclear.projections.projection import COUNT, MONEY, TEXT, believed_at
from steelclear.projections.view import Query, on_days, select_page
from steelclear.store.book import Book
from steelclear.table import Row, Table

_BASIS_POINTS_A_PERCENT = 100


def day_totals(book: Book, day: date, percents: Sequence[int] = ()) -> tuple[Row, list[int]]:
    """And how many accounts' risk is up to each percentage, then how many are beyond or have no equity."""
    c = margin_rows(book, [day]).c
    amounts = {
        **{name: c[name] for name in ("equity", "margin", "available", "fees", "margin_call")},
        "pnl": c.close_pnl + c.position_pnl,
    }
    sums = (func.coalesce(func.sum(amount), 0) for amount in amounts.values())
    within = (func.count(case((c.risk <= each * _BASIS_POINTS_A_PERCENT, 1))) for each in percents)
    query = select(func.count(), func.count(case((c.margin_call > 0, 1))), *sums, *within)
    accounts, called, *rest = book.connection.execute(query).one()
    fen, counts = rest[: len(amounts)], rest[len(amounts) :]
    totals = {"accounts": accounts, "called": called, **dict(zip(amounts, map(MONEY.show, fen), strict=True))}
    return totals, [more - fewer for fewer, more in pairwise([0, *counts, accounts])]


def named_margin(book: Book, day: date, query: Query) -> Table:
    """The margin view beside each account's name and holder, so that a search finds those too."""
    margin, accounts = margin_rows(book, [day]), ACCOUNTS.table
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
    return select_page(book, query, rows, kinds, ["account"])


def restated_accounts(book: Book, day: date, query: Query) -> Table:
    """Each account whose funds were restated: its figures now, and how far they are from the first ones."""
    now, first = MARGIN.table, MARGIN.table.alias()
    figures: dict[str, ColumnElement[int]] = {}
    for name in ("equity", "margin", "available"):
        figures |= {name: now.c[name], f"{name}_change": now.c[name] - first.c[name]}
    rows = select(
        now.c.stream.label("account"),
        now.c.from_batch.label("batch"),
        *(each.label(name) for name, each in figures.items()),
    )
    earlier = MARGIN.table.alias()
    its_first = select(func.min(earlier.c.event)).where(
        earlier.c.day == now.c.day, earlier.c.stream == now.c.stream
    )
    same_day = (
        first.c.day == now.c.day,
        first.c.stream == now.c.stream,
        first.c.event == its_first.scalar_subquery(),
    )
    rows = rows.where(on_days(now, book, Query([day])), *same_day, first.c.event < now.c.event)
    return select_page(
        book, query, rows, {"account": TEXT, "batch": COUNT, **dict.fromkeys(figures, MONEY)}, ["account"]
    )
