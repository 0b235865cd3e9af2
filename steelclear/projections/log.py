"""The events and batches views: the log's own table of contents."""

import json
import re
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, CompoundSelect, and_, case, or_, select, union_all

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import type_name
from steelclear.domain.events import BEGINNING
from steelclear.messages import say
from steelclear.projections.projection import COUNT, DAY, TEXT, Kind
from steelclear.projections.selection import ALL, Names, among
from steelclear.projections.view import Query, cut_page, refuse_accounts, refuse_contracts, select_page
from steelclear.store.book import Book
from steelclear.store.entry import entries_of
from steelclear.store.schema import Name, events
from steelclear.store.seals import Batch
from steelclear.table import Table

RESTATE = "restate"  # the command, as a batch records it

_ACCOUNT = re.compile(rb'"(?:account|former)":("(?:[^"\\]+|\\.)*+")')
_EVENT_COLUMNS = {
    "position": COUNT,
    "batch": COUNT,
    "trading_day": DAY,
    "type": Kind(Name, type_name),
    "subject": TEXT,
    "aggregate": TEXT,
    "slot": TEXT,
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
        # The rules that a ledger starts with belong to every day, whenever they took effect.
        in_time = or_(events.c.trading_day <= query.through.isoformat(), events.c.batch == 1)
        if query.ranged:
            in_time = events.c.trading_day.in_([day.isoformat() for day in query.days])
        rows = rows.where(events.c.batch <= book.batch, in_time)
        selected, notes = query.selected, []
        if selected.accounts is not None and selected.contracts is not None:
            rows = rows.where(among(events.c.position, _naming_a_contract(book, query)))
            notes.append(say("these are the accounts' events that name the contract"))
        elif selected != ALL:
            rows = rows.where(events.c.position.in_(_positions(book, query)))
        page = select_page(book, query, rows, _EVENT_COLUMNS, ["position"])
        page.notes += notes
        return page


def _positions(book: Book, query: Query) -> CompoundSelect[Any]:
    """The accounts' events, or else the contracts', by a seek for each day rather than a scan of the log."""
    own, selected = events.alias(), query.selected

    def of(aggregate: str, subjects: Names, daily: bool = True) -> ColumnElement[bool]:
        chosen = and_(own.c.aggregate == aggregate, among(own.c.subject, subjects))
        if not daily:
            return chosen
        last = book.last_settled or date.min
        days = query.days if query.ranged else [*book.settled_days, *book.log.days(aggregate, last)]
        return and_(chosen, own.c.trading_day.in_([day.isoformat() for day in days if day <= query.through]))

    if (accounts := selected.accounts) is None:
        parts = [of("contract", selected.contracts), of("reference", selected.contracts, daily=False)]
    else:
        parts = [
            *(of(each, selected.subjects(each)) for each in ("account", "order", "holder", "member")),
            of("register", accounts, daily=False),
            of("reference", accounts.union(selected.firms or ()), daily=False),
            among(own.c.position, _in_deliveries(book, query, accounts)),
        ]
    return union_all(*(select(own.c.position).where(part) for part in parts))


def _in_deliveries(book: Book, query: Query, accounts: frozenset[str]) -> list[int]:
    """No heading names the account. Searching the stored bytes first spares decoding the others' events."""
    log = book.log
    days = query.days if query.ranged else {day for each in DELIVERY_AGGREGATES for day in log.days(each)}
    stored = {json.dumps(name, ensure_ascii=False).encode() for name in accounts}
    return [
        entry.position
        for day in days
        if day <= query.through
        for entry in log.entries(DELIVERY_AGGREGATES, day)
        if not stored.isdisjoint(_ACCOUNT.findall(entry.json))
        and not accounts.isdisjoint(accounts_named(entry.event))
    ]


def _naming_a_contract(book: Book, query: Query) -> list[int]:
    rows = select(events).where(events.c.position.in_(_positions(book, query)))
    contents = (
        (each.position, each.event.model_dump_json()) for each in entries_of(book.connection.execute(rows))
    )
    quoted = [f'"{code}"' for code in query.selected.contracts or ()]
    return [position for position, content in contents if any(code in content for code in quoted)]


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
        "operator_verified",
        "approved_by",
    )

    def page(self, book: Book, query: Query) -> Table:
        refuse_accounts(query.selected)
        refuse_contracts(query.selected)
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
                bool(each.operator_verified),
                each.approved_by,
            )
            for each in book.log.batches()
        )
        return cut_page(query, self.columns, rows)


def recorded_at(batch: Batch) -> datetime:
    return datetime.fromisoformat(batch.recorded_at).astimezone(SHANGHAI)


def is_declared_correction(batch: Batch) -> bool:
    return "--correct" in batch.command or batch.command == RESTATE


def _files(batch: Batch) -> str | None:
    return "; ".join(f"{file.name} sha256:{file.sha256}" for file in batch.files) or None
