"""The warrants and deliveries that may have a deadline, picked by their rows so that no others are read."""

from datetime import date
from itertools import takewhile
from typing import Any

from sqlalchemy import ColumnElement, and_, false, or_, select

from steelclear.domain.calendar import ONE_DAY, add_months
from steelclear.domain.contract.inputs import RulebookAdopted
from steelclear.domain.delivery.state import DeliveryState
from steelclear.domain.warrant.periods import end_of
from steelclear.domain.warrant.state import FINISHED, WarrantState
from steelclear.projections.delivery import DELIVERIES, WARRANTS
from steelclear.projections.projection import Projection, believed_at
from steelclear.projections.selection import Names, among
from steelclear.projections.view import standing
from steelclear.store.book import Book
from steelclear.store.entry import entries_of
from steelclear.store.schema import events


def deliveries_with_deadlines(book: Book, day: date, accounts: Names) -> list[DeliveryState]:
    c = DELIVERIES.table.c
    uninvoiced = and_(c.side == "short", c.invoice.is_(None), c.status != "exchanged")
    return _states(book, DELIVERIES, day, accounts, or_(c.open_lots > 0, uninvoiced))


def warrants_with_deadlines(book: Book, day: date, accounts: Names) -> list[WarrantState]:
    c = WARRANTS.table.c
    unfinished = or_(c.status.not_in(FINISHED), c.note.contains('"queued"'), _may_be_disputed(book, day))
    return _states(book, WARRANTS, day, accounts, and_(c.account.is_not(None), unfinished))


def _may_be_disputed(book: Book, day: date) -> ColumnElement[bool]:
    """Under any version of the rules, since a warrant keeps the window that it was given."""
    c, reference, calendar = WARRANTS.table.c, book.reference, book.reference.calendar
    versions = [(each.subject, each.rules.delivery) for each in reference.every(RulebookAdopted)]
    periods = [
        each for _, rules in versions if rules for each in (rules.factory_claims, rules.exchange_claims)
    ]

    def is_recent(step: date) -> bool:
        # A delivery's window ends in the month after the contract's, which may itself be the next.
        ends = calendar.on_or_after(add_months(step, 3))
        return day < max([ends, *(end_of(period, step, calendar) for period in periods)])

    recent = [
        each.isoformat() for each in takewhile(is_recent, book.log.days_before("warrant", day + ONE_DAY))
    ]
    deliveries = DELIVERIES.table
    exchanged = select(deliveries.c.contract).where(
        deliveries.c.status == "exchanged", believed_at(deliveries, book.batch)
    )
    heard_once_collected = {
        name for name, rules in versions if rules and not rules.warehouse_claims.goods_in_store
    }
    bought = and_(
        c.contract.is_not(None),
        or_(c.status != "collected", among(c.product, heard_once_collected), c.contract.in_(exchanged)),
    )
    # The window of a pick-up that ended short runs from the end of its plan, however far off.
    ended_short = and_(c.picked_up > 0, c.status != "collected")
    return or_(ended_short, and_(c.day >= min(recent), or_(bought, c.picked_up > 0)) if recent else false())


def _states(
    book: Book, projection: Projection, day: date, accounts: Names, wanted: ColumnElement[bool]
) -> list[Any]:
    c = projection.table.c
    steps = select(c.event).where(wanted, among(c.account, accounts), standing(projection, book, day))
    found: list[Any] = entries_of(book.connection.execute(select(events).where(events.c.position.in_(steps))))
    return [entry.event.state for entry in found]
