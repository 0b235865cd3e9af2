"""Which holders the limits page lists. Their figures come from the limits view."""

from datetime import date

from sqlalchemy import Select, case, func, literal, or_, select

from steelclear.projections.clearing import ACCOUNTS, BROKER_POSITIONS, CONTRACTS, POSITIONS, QUOTAS
from steelclear.projections.projection import believed_at
from steelclear.projections.view import Query, on_days
from steelclear.store.book import Book

_PARTS = 10**9  # in which shares of a limit are compared


def nearest_limits(book: Book, day: date, search: str | None, most: int) -> list[str]:
    """The holders of the positions that come nearest to a client's limit, and every futures firm."""
    lots, contracts, firms, of_day = POSITIONS.table, CONTRACTS.table, BROKER_POSITIONS.table, Query([day])
    caps = select(contracts.c.stream, contracts.c.cap_client).where(on_days(contracts, book, of_day))
    weights = {code: _PARTS // cap for code, cap in book.connection.execute(caps) if cap}
    weight = case(weights, value=lots.c.contract, else_=0) if weights else literal(1)
    held = select(lots.c.holder).where(
        on_days(lots, book, of_day), lots.c.purpose != "hedge", lots.c.kind != "broker"
    )
    if search:
        held = held.where(
            or_(*(each.icontains(search, autoescape=True) for each in lots.c["holder", "contract"]))
        )
    held = held.limit(most)
    # Adding up everyone's lots means sorting them all, and most holders have only one row in a position.
    alone = held.order_by((lots.c.lots * weight).desc(), lots.c.holder)
    summed = (
        held.where(lots.c.stream.in_(_sharing_a_position(book, of_day)))
        .group_by(lots.c.holder, lots.c.contract, lots.c.side)
        .order_by((func.sum(lots.c.lots) * weight).desc(), lots.c.holder)
    )
    every_firm = select(firms.c.stream).where(on_days(firms, book, of_day))
    return sorted({name for each in (alone, summed, every_firm) for name in book.connection.scalars(each)})


def _sharing_a_position(book: Book, of_day: Query) -> Select[tuple[str]]:
    """The accounts of holders that have several, or that may hold arbitrage lots beside general ones."""
    accounts, quotas = ACCOUNTS.table, QUOTAS.table
    several = select(accounts.c.holder).group_by(accounts.c.holder).having(func.count() > 1)
    holders = several.union(select(quotas.c.stream).where(on_days(quotas, book, of_day)))
    return select(accounts.c.stream).where(believed_at(accounts, book.batch), accounts.c.holder.in_(holders))
