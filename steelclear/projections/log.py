"""The events and batches views: the log's own table of contents."""

from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, CompoundSelect, and_, case, or_, select, union_all

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import type_name
from steelclear.domain.events import BEGINNING
from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.projections.projection import COUNT, DAY, TEXT, Kind
from steelclear.projections.view import Query, cut_page, select_page
from steelclear.store.book import Book
from steelclear.store.schema import Name, events
from steelclear.store.seals import Batch
from steelclear.table import Table

_EVENT = {
    "position": COUNT,
    "batch": COUNT,
    "trading_day": DAY,
    "type": Kind(Name, type_name),
    "subject": TEXT,
}


class Events:
    """Every event up to the day, superseded ones too. What holds from the start shows the first day."""

    settled_only = False

    def page(self, book: Book, query: Query) -> Table:
        first = book.settled_days[0] if book.settled_days else book.first_day()
        day = case(
            (events.c.trading_day == BEGINNING.isoformat(), first and first.isoformat()),
            else_=events.c.trading_day,
        )
        columns = events.c.position, events.c.batch, events.c.subject, events.c.aggregate
        rows = select(*columns, day.label("trading_day"), events.c.topic.label("type"), events.c.slot)
        through = query.days[-1] if query.days else date.max
        # The rules that a ledger starts with belong to every day, whenever they took effect.
        in_time = or_(events.c.trading_day <= through.isoformat(), events.c.batch == 1)
        if query.ranged:
            in_time = events.c.trading_day.in_([day.isoformat() for day in query.days])
        rows = rows.where(events.c.batch <= book.batch, in_time)
        if query.account or query.contract:
            rows = rows.where(events.c.position.in_(_positions(book, query, through)))
        return select_page(book, query, rows, {**_EVENT, "aggregate": TEXT, "slot": TEXT}, ["position"])


def _positions(book: Book, query: Query, through: date) -> CompoundSelect[Any]:
    """One subject's events, by a seek for each day rather than a scan of the log."""
    own = events.alias()

    def of(aggregate: str, subject: str | None, daily: bool = True) -> ColumnElement[bool]:
        chosen = and_(own.c.aggregate == aggregate, own.c.subject == subject)
        if not daily:
            return chosen
        last = book.last_settled or date.min
        days = query.days if query.ranged else [*book.settled_days, *book.log.days(aggregate, last)]
        return and_(chosen, own.c.trading_day.in_([day.isoformat() for day in days if day <= through]))

    parts = []
    if query.account:
        last_steps = [
            e.position
            for e in book.log.history(DELIVERY_AGGREGATES, through)
            if query.account in accounts_named(e.event)
        ]
        parts += [of("account", query.account), of("order", query.account), of("holder", query.holder)]
        parts.append(own.c.position.in_(last_steps))
        parts += [of(aggregate, query.account, daily=False) for aggregate in ("register", "reference")]
    if query.contract:
        parts += [of("contract", query.contract), of("reference", query.contract, daily=False)]
    return union_all(*(select(own.c.position).where(part) for part in parts))


class Batches:
    """Every batch known, whatever the day."""

    settled_only = False
    columns = (
        "batch",
        "recorded_at",
        "operator",
        "reason",
        "seal",
        "command",
        "events",
        "sources",
        "edition",
    )

    def page(self, book: Book, query: Query) -> Table:
        if query.account or query.contract:
            raise NotFound(say("this view cannot be narrowed to one account or contract"))
        rows = (
            (
                each.batch,
                recorded_at(each),
                each.operator,
                each.reason,
                each.seal,
                each.command,
                each.events,
                _files(each),
                each.cleared_by,
            )
            for each in book.log.batches()
        )
        return cut_page(query, self.columns, rows)


def recorded_at(batch: Batch) -> datetime:
    return datetime.fromisoformat(batch.recorded_at).astimezone(SHANGHAI)


def _files(batch: Batch) -> str | None:
    return "; ".join(f"{file.name} sha256:{file.sha256}" for file in batch.files) or None
