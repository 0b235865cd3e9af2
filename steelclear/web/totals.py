"""Sums over every account, worked out in the database."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from sqlalchemy import ColumnElement, and_, case, func, literal, or_, select

from steelclear.projections.clearing import ACCOUNTS, BROKER_POSITIONS, CONTRACTS, MARGIN, POSITIONS
from steelclear.projections.projection import COUNT, MONEY, TEXT, believed_at
from steelclear.projections.view import Query, on_days, select_page
from steelclear.store.book import Book
from steelclear.table import Row, Table

_BASIS_POINTS_A_PERCENT = 100
_FINE = 10**9  # parts in which a share is compared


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


def nearest_limits(book: Book, day: date, search: str | None, most: int) -> list[str]:
    """The holders of the positions that come nearest to a client's limit, and every futures firm."""
    lots, contracts, firms, of_day = POSITIONS.table, CONTRACTS.table, BROKER_POSITIONS.table, Query([day])
    caps = select(contracts.c.stream, contracts.c.cap_client).where(on_days(contracts, book, of_day))
    group = lots.c.day, lots.c.holder, lots.c.contract, lots.c.side
    held = select(*group, func.sum(lots.c.lots).label("lots")).group_by(*group)
    held = held.where(on_days(lots, book, of_day), lots.c.purpose != "hedge", lots.c.kind != "broker")
    if search:
        held = held.where(or_(*(each.icontains(search, autoescape=True) for each in group[1:3])))
    # A join to the contracts would cost more than the grouping does.
    weights = {code: _FINE // cap for code, cap in book.connection.execute(caps) if cap}
    weight = case(weights, value=lots.c.contract, else_=0) if weights else literal(1)
    nearest = held.order_by((func.sum(lots.c.lots) * weight).desc(), *group).limit(most)
    named = select(firms.c.stream).where(on_days(firms, book, of_day))
    return sorted(
        {*(row.holder for row in book.connection.execute(nearest)), *book.connection.scalars(named)}
    )
