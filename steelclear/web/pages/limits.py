"""Position limits, quotas and members' reserves. A large ledger lists only the holders nearest a limit."""

from dataclasses import replace
from datetime import date
from functools import cache

from sqlalchemy import Select, case, func, literal, or_, select

from steelclear.ledger import showing
from steelclear.messages import say
from steelclear.projections.clearing import ACCOUNTS, BROKER_POSITIONS, CONTRACTS, POSITIONS, QUOTAS
from steelclear.projections.projection import believed_at
from steelclear.projections.selection import Selected
from steelclear.projections.view import Query, on_days
from steelclear.store.book import Book
from steelclear.table import Table
from steelclear.web.page import Page
from steelclear.web.panels import MEDIUM, Panel, view_panel
from steelclear.web.visit import Visit

_NEAREST = 200
_PARTS = 10**9  # in which shares of a limit are compared


def limits(visit: Visit) -> Page:
    nearest = cache(lambda search: _nearest_holders(visit.book, visit.day, search))

    def load(query: Query) -> Table:
        """Working out every holder's limit takes too long for a page, though not for a download."""
        if query.limit:
            if not (holders := frozenset(nearest(query.search))):
                return Table(())
            query = replace(query, selected=Selected(holders=holders, firms=holders))
        table = showing.show(visit.book, "limits", visit.day, None, query)
        if query.limit and table.total >= _NEAREST:
            table.notes.append(
                say(
                    "Only the holders of the {count} positions nearest a limit are listed; "
                    "search for others.",
                    count=_NEAREST,
                )
            )
        return table

    held = Panel(
        "limits",
        say("Limits"),
        load,
        empty=say("No lots were held at this close."),
        columns="holder holder_type contract side lots limit used next_limit note?",
        earlier=visit.earlier("limits"),
        sort="-used",
        rows=MEDIUM,
        searchable=True,
    )
    quotas = view_panel(visit, "quotas", say("No holder has a hedge or arbitrage quota."))
    members = view_panel(
        visit,
        "members",
        say("No account names an exchange member."),
        columns="member type accounts margin funds reserve minimum withdrawable may_open",
    )
    subtitle = say("Each holder's lots beside the limit in force on {day}", day=visit.day)
    return Page(say("Limits"), subtitle, panels=[held, quotas, members])


def _nearest_holders(book: Book, day: date, search: str | None) -> list[str]:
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
    held = held.limit(_NEAREST)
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
