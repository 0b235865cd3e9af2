"""The accounts and days that recorded runs compared, and whether that still stands. Read from the log."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple, cast

from sqlalchemy import func, select

from steelclear.domain.event_types import topic_of, type_name
from steelclear.domain.reconciliation import BreakClosed, BreakFound, DayReconciled, kind_of_file
from steelclear.projections.breaks import days_beyond, listed_days
from steelclear.projections.selection import Names, among
from steelclear.projections.view import Query, cut_page, refuse_contracts
from steelclear.store.book import Book
from steelclear.store.entry import Entry, believed
from steelclear.store.schema import events
from steelclear.table import Table

# Beside the day's settlement, what each kind of file was compared with.
_INPUTS = {"statement": ("FillsRecorded", "CashMoved"), "trades": ("FillsRecorded",), "cash": ("CashMoved",)}
_REPLACEABLE = ("DaySettled", "PriceRecorded", "ContractSettled")
_c = events.c


class _Comparison(NamedTuple):
    account: str | None
    trading_day: date
    kind: str
    batch: int
    status: str


class Reconciled:
    settled_only = False

    def page(self, book: Book, query: Query) -> Table:
        refuse_contracts(query.selected)
        runs = select(_c.trading_day, _c.subject, _c.slot).distinct()
        runs = runs.where(
            _c.aggregate == "reconciliation", _c.topic == topic_of(DayReconciled), _c.batch <= book.batch
        )
        found = runs.where(among(_c.subject, query.selected.accounts)).subquery()
        day = found.c.trading_day
        by_day = select(day, func.count()).where(listed_days(day, book, query)).group_by(day).order_by(day)
        counts = {date.fromisoformat(text): count for text, count in book.connection.execute(by_day)}
        days = list(counts)
        if query.sort == "-trading_day":  # so that the newest page needs only its own days
            days, query = days[::-1], replace(query, sort=None)
        rows = (row for day in days for row in _rows(book, day, query.selected.accounts))
        table = cut_page(query, _Comparison._fields, rows, sum(counts.values()))
        table.notes += days_beyond(select(found), day, book, query)
        return table


def restated_days(book: Book) -> list[date]:
    """The days on which an account's books, or a price, changed after they were last reconciled."""
    firsts = select(_c.trading_day, func.min(_c.position).label("position"))
    first = firsts.where(_c.aggregate == "reconciliation").group_by(_c.trading_day).subquery()
    on_day = _c.aggregate.in_(("account", "contract")), _c.trading_day == first.c.trading_day
    later = select(_c.position).where(*on_day, _c.position > first.c.position)
    days = select(first.c.trading_day).where(later.exists()).order_by(first.c.trading_day)
    touched = map(date.fromisoformat, book.connection.scalars(days).all())
    return [day for day in touched if any(row.status == "restated" for row in _rows(book, day, None))]


def _rows(book: Book, day: date, accounts: Names) -> Iterator[_Comparison]:
    entries = believed(book.log.entries(["reconciliation"], day, accounts))
    runs = [(cast(DayReconciled, each.event), each.batch) for each in entries if each.kind is DayReconciled]
    closed = {cast(BreakClosed, each.event).number for each in entries if each.kind is BreakClosed}
    breaks = (cast(BreakFound, each.event) for each in entries if each.kind is BreakFound)
    unresolved = {(each.account, kind_of_file(each.against)) for each in breaks if each.number not in closed}
    streams: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for aggregate, subjects in (("account", {run.account for run, _ in runs}), ("contract", None)):
        for entry in book.log.entries([aggregate], day, subjects, with_state=False):
            streams[aggregate, entry.subject].append(entry)
    for run, batch in sorted(runs, key=lambda each: (each[0].account, each[0].against)):
        compared = [("account", run.account), *(("contract", code) for code in run.contracts)]
        status = "breaks" if run.breaks or (run.account, run.against) in unresolved else "clean"
        if any(_changed(streams[each], run.against, batch) for each in compared):
            status = "restated"
        yield _Comparison(
            account=run.account or None, trading_day=day, kind=run.against, batch=batch, status=status
        )


def _changed(stream: Iterable[Entry], against: str, batch: int) -> bool:
    """Settling a day for the first time changes nothing that was compared before it."""
    filled = set[str]()
    for entry in sorted(stream):
        kind = type_name(entry.slot)
        replaces = kind in _REPLACEABLE and entry.slot in filled
        if entry.batch > batch and (replaces or kind in _INPUTS.get(against, ())):
            return True
        filled.add(entry.slot)
    return False
