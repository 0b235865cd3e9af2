"""Finds the facts of a day that each batch changed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple

from sqlalchemy import select

from steelclear.audit.diff.facts import Fact, facts
from steelclear.domain.account.events import DaySettled
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import EVENT_TYPES, type_name
from steelclear.domain.events import BEGINNING, Event, Input, Result
from steelclear.projections.selection import Names, Selected, has
from steelclear.store.book import CLEARED, Book
from steelclear.store.entry import Entry, StreamName, believed
from steelclear.store.schema import events
from steelclear.store.seals import Batch

_STANDING = ("reference", "register")


class Change(NamedTuple):
    batch: int
    day: date
    subject: str
    old: Fact | None
    new: Fact | None
    fact: Fact  # the later of the two

    @property
    def shown_day(self) -> date | None:
        """None for what holds from the beginning."""
        return None if self.day == BEGINNING else self.day


def changes_since(first_batch: int, book: Book, day: date, selected: Selected) -> list[Change]:
    """Up to the book's batch, with each batch's inputs before its figures."""
    scope = _Scope(book, selected)
    own = scope.entries((*CLEARED, *_STANDING), day)
    batches = range(first_batch + 1, book.batch + 1)
    changes = list(_changes(own, batches, _QuietDays(book, day, selected.accounts)))
    if selected.accounts is not None:
        # The market's changes belong here only in a batch that changed the accounts.
        market = {each.subject for each in own if each.aggregate in ("contract", "reference")} - scope.names
        felt = {change.batch for change in changes if change.subject not in market}
        changes = [
            each
            for each in changes
            if each.subject not in market or (each.batch in felt and each.fact.kind == "input")
        ]
    # Before narrowing to contracts: an earlier fill may have changed only the day's balance.
    for batch in {change.batch for change in changes if change.fact.kind == "figure"}:
        changes += _causes(scope, book.log.header(batch), day)
    covered = filter(scope.covers, changes)
    return sorted(covered, key=lambda each: (each.batch, each.fact.kind != "input", each.day, each.subject))


class _Scope:
    def __init__(self, book: Book, selected: Selected) -> None:
        self.book, self._selected = book, selected
        self.names = {*(selected.accounts or ()), *(selected.firms or ())}

    def entries(self, aggregates: Iterable[str], day: date, subjects: set[str] | None = None) -> list[Entry]:
        """Whole streams: the accounts' own, and the market's."""
        found: list[Entry] = []
        for aggregate in aggregates:
            if self._selected.accounts is None or aggregate == "contract":
                found += self.book.log.entries([aggregate], day, subjects)
            elif aggregate in ("account", "holder", "member", "register"):
                found += self.book.log.entries([aggregate], day, self._selected.subjects(aggregate))
            else:
                entries = self.book.log.entries([aggregate], day, subjects)
                mine = {entry.subject for entry in entries if self._concerns(entry)}
                found += [entry for entry in entries if entry.subject in mine]
        return found

    def _concerns(self, entry: Entry) -> bool:
        event = entry.event
        named = [
            (each, name) for each in ("account", "holder", "member") if (name := getattr(event, each, None))
        ]
        if entry.aggregate in DELIVERY_AGGREGATES:
            named += [("account", name) for name in accounts_named(event)]
        market_wide = not named and entry.aggregate == "reference" and isinstance(event, Input)
        return market_wide or any(has(self._selected.subjects(each), name) for each, name in named)

    def covers(self, change: Change) -> bool:
        if (codes := self._selected.contracts) is None:
            return True
        named = {fact.contract for fact in (change.old, change.new) if fact}
        return not named.isdisjoint((*codes, *map(product_of, codes)))


def _causes(scope: _Scope, batch: Batch, day: date) -> Iterator[Change]:
    """The inputs of other days, in a batch that changed this one's figures."""
    columns, last = events.c, batch.last_position
    written = select(columns.aggregate, columns.trading_day, columns.subject, columns.slot).where(
        columns.position.between(batch.first_position, last), columns.trading_day != day.isoformat()
    )
    # A later holiday can move a last trading day, and with it an earlier day's margin.
    that_matter = (
        row
        for row in scope.book.connection.execute(written)
        if row.trading_day < day.isoformat() or type_name(row.slot) == "CalendarAmended"
    )
    for (aggregate, on), subjects in _input_streams(that_matter).items():
        yield from _input_changes(scope.entries([aggregate], on, subjects), batch.batch)


def inputs_changed(book: Book, first_position: int) -> list[Change]:
    """By the book's own batch, which starts at that position and need not be sealed yet."""
    columns = events.c
    written = select(columns.aggregate, columns.trading_day, columns.subject, columns.slot).where(
        columns.position >= first_position, columns.batch == book.batch
    )
    found: list[Change] = []
    for (aggregate, day), subjects in sorted(_input_streams(book.connection.execute(written)).items()):
        found += _input_changes(book.log.entries([aggregate], day, subjects), book.batch)
    return sorted(found, key=lambda each: (each.day, each.subject))


def _input_streams(written: Iterable[Sequence[str]]) -> dict[tuple[str, date], set[str]]:
    streams = defaultdict(set)
    for aggregate, day, subject, slot in written:
        if issubclass(EVENT_TYPES[type_name(slot)], Input):
            streams[aggregate, date.fromisoformat(day)].add(subject)
    return streams


def _input_changes(entries: Iterable[Entry], batch: int) -> Iterator[Change]:
    return _changes((each for each in entries if not each.is_a(Result)), range(batch, batch + 1))


class _QuietDays:
    """A dormant account's figures, which no event of its own gives."""

    def __init__(self, book: Book, day: date, accounts: Names) -> None:
        self._day, self._accounts = day, accounts
        # They come, or go, with the day's settlement. Any other change writes them out.
        self._settling = {entry.batch for entry in book.log.entries(["day"], day)}
        self._at = cache(lambda batch: Book(book.connection, batch).accounts_at(day))

    def streams(self, batches: range) -> Iterator[tuple[StreamName, int]]:
        for batch in self._settling.intersection(batches):
            for known in map(self._at, (batch - 1, batch)):
                for name in known if self._accounts is None else known.pick(self._accounts):
                    yield StreamName("account", self._day.isoformat(), name), batch

    def known(self, stream: StreamName, batch: int) -> list[Event]:
        return list(self._at(batch).pick([stream.subject]).values()) if stream.aggregate == "account" else []


def _changes(entries: Iterable[Entry], batches: range, quiet: _QuietDays | None = None) -> Iterator[Change]:
    streams: dict[StreamName, list[Entry]] = defaultdict(list)
    changed_in: dict[StreamName, set[int]] = defaultdict(set)
    for entry in entries:
        streams[entry.stream].append(entry)
        if entry.batch in batches:
            changed_in[entry.stream].add(entry.batch)
    for name, batch in quiet.streams(batches) if quiet else ():
        changed_in[name].add(batch)

    def known(name: StreamName, batch: int) -> dict[tuple[str, str], Fact]:
        found = [entry.event for entry in believed(each for each in streams[name] if each.batch <= batch)]
        if quiet and not any(isinstance(each, DaySettled) for each in found):
            found += quiet.known(name, batch)
        return facts(found)

    for name in sorted(changed_in, key=lambda name: name.aggregate != "account"):
        now = None
        for batch in sorted(changed_in[name]):
            was, now = now or known(name, batch - 1), known(name, batch)
            for key, fact in (was | now).items():
                old, new = was.get(key), now.get(key)
                if not old or not new or old.fields != new.fields:
                    yield Change(batch, date.fromisoformat(name.trading_day), name.subject, old, new, fact)
