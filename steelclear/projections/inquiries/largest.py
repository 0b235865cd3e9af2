"""The largest view: holders ranked by their lots in each contract and side."""

from sqlalchemy import case, func, select

from steelclear.messages import say
from steelclear.projections.clearing import POSITIONS
from steelclear.projections.inquiries.holders import widening_notes
from steelclear.projections.projection import COUNT, DAY, RATIO, TEXT, stored_ratio
from steelclear.projections.selection import among
from steelclear.projections.view import Query, on_days, select_page
from steelclear.store.book import Book
from steelclear.store.schema import Whole
from steelclear.table import Table

_KINDS = {
    **{"contract": TEXT, "side": TEXT, "rank": COUNT, "holder": TEXT},
    **{"lots": COUNT, "hedge_lots": COUNT, "share": RATIO},
}


class Largest:
    """Equal lots share a rank. A selected holder keeps its rank and share among all."""

    settled_only = True

    def page(self, book: Book, query: Query) -> Table:
        table = POSITIONS.table
        group = table.c.day, table.c.contract, table.c.side, table.c.holder
        hedged = case((table.c.purpose == "hedge", table.c.lots), else_=0)
        sums = (
            func.sum(table.c.lots).cast(Whole).label("lots"),
            func.sum(hedged).cast(Whole).label("hedge_lots"),
        )
        chosen = on_days(table, book, query), among(table.c.contract, query.selected.contracts)
        held = select(*group, *sums).where(*chosen).group_by(*group).subquery()
        side = held.c.day, held.c.contract, held.c.side
        ranked = select(
            held,
            func.rank().over(partition_by=side, order_by=held.c.lots.desc()).label("rank"),
            func.sum(held.c.lots).over(partition_by=side).cast(Whole).label("total"),
        ).subquery()
        share = stored_ratio(ranked.c.lots, ranked.c.total)
        rows = select(ranked, ranked.c.day.label("trading_day"), share.label("share"))
        rows = rows.where(among(ranked.c.holder, query.selected.holders))
        kinds = {"trading_day": DAY, **_KINDS} if query.ranged else _KINDS
        page = select_page(book, query, rows, kinds, ("trading_day", "contract", "side", "rank", "holder"))
        page.notes.append(say("ranks and shares are among this ledger's holders, not the whole market's"))
        page.notes += widening_notes(book, query.selected)
        return page
