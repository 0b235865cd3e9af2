"""The margin rows of every open account: those recorded, and a quiet day's from the last one recorded."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from sqlalchemy import Subquery, and_, case, exists, func, literal, select, union_all

from steelclear.projections.clearing import ACCOUNTS, MARGIN
from steelclear.projections.projection import believed_at
from steelclear.store.book import Book
from steelclear.store.schema import events, is_settlement

# What `quiet_day` keeps, and the last row's column that gives it. Every other figure is nil.
_STANDING = {"opening_balance": "equity", **{name: name for name in ("equity", "available", "other_margin")}}


def margin_rows(book: Book, days: Sequence[date]) -> Subquery:
    """With the columns `day` and `stream`, and the projection's own."""
    table, on = MARGIN.table, [day.isoformat() for day in sorted(set(days).intersection(book.settled_days))]
    recorded = select(*table.c["day", "stream", *MARGIN.columns])
    recorded = recorded.where(table.c.day.in_(on), believed_at(table, book.batch))

    settled = select(events.c.trading_day).where(events.c.aggregate == "day", events.c.trading_day.in_(on))
    each_day, accounts, last = settled.distinct().subquery(), ACCOUNTS.table, table.alias()
    day, account = each_day.c.trading_day, accounts.c.stream
    figures: dict[str, Any] = dict.fromkeys(MARGIN.columns, literal(0))
    figures |= {name: func.coalesce(last.c[source], 0) for name, source in _STANDING.items()}
    # A risk that is null, for want of equity, stays so.
    figures["risk"] = case((last.c.day.is_(None), 0), else_=last.c.risk)
    quiet = select(day, account, *(each.label(name) for name, each in figures.items()))
    quiet = quiet.join_from(each_day, accounts, (accounts.c.day <= day) & believed_at(accounts, book.batch))
    quiet = quiet.outerjoin(last, _is_row(last, book, _last_day(book, account, day), account))
    own = table.alias()
    return union_all(recorded, quiet.where(~exists().where(_is_row(own, book, day, account)))).subquery()


def _is_row(rows: Any, book: Book, day: Any, account: Any) -> Any:
    return and_(rows.c.day == day, rows.c.stream == account, believed_at(rows, book.batch))


def _last_day(book: Book, account: Any, before: Any) -> Any:
    """By the log's index of settlements, since the projection is ordered by day."""
    log, rows = events.alias(), MARGIN.table.alias()
    days = select(log.c.trading_day).where(
        is_settlement(log),
        log.c.subject == account,
        log.c.trading_day < before,
        exists().where(_is_row(rows, book, log.c.trading_day, log.c.subject)),
    )
    return days.order_by(log.c.trading_day.desc()).limit(1).correlate_except(log).scalar_subquery()
