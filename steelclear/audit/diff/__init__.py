"""What changed about a day between two states of knowledge, batch by batch."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from sqlalchemy import Connection, select

from steelclear.audit.diff.facts import Fact, facts
from steelclear.audit.particulars import in_words
from steelclear.domain.catalogue import EVENT_TYPES, type_name
from steelclear.domain.delivery.depot import DEPOT_AGGREGATES, accounts_named
from steelclear.domain.events import BEGINNING, Input, Result
from steelclear.domain.life import product_of
from steelclear.errors import NotFound, Refused
from steelclear.ledger.showing import holder_of
from steelclear.projections.history import recorded_at
from steelclear.store.book import CLEARED, Book
from steelclear.store.log import believed
from steelclear.store.mapping import Entry
from steelclear.store.schema import events
from steelclear.store.seals import Batch
from steelclear.table import Table, Value

COLUMNS = (
    *("batch", "trading_day", "kind", "subject", "item", "before", "after", "change"),
    *("file", "line", "recorded_at", "operator", "reason"),
)
_STANDING = ("reference", "register")
_MOST_FIELDS = 40


class Change(NamedTuple):
    batch: int
    day: date
    subject: str
    old: Fact | None
    new: Fact | None
    fact: Fact  # the later of the two


def diff(
    connection: Connection,
    day: date | None,
    first_batch: int,
    second_batch: int,
    account: str | None = None,
    contract: str | None = None,
) -> Table:
    """The day's inputs and figures that changed, and the earlier inputs of each batch that restated it."""
    earlier, book = Book.known_at(connection, first_batch), Book.known_at(connection, second_batch)
    if first_batch > second_batch:
        raise Refused(f"batch {first_batch} comes after batch {second_batch}: give the earlier one first")
    day = _trading_day(earlier, book, day)
    if contract and book.reference.life(contract, day) is None:
        raise NotFound(f"there is no contract {contract}")
    scope, header = _Scope(book, account, contract), cache(book.log.header)
    own = scope.entries((*CLEARED, *_STANDING), day)
    changes = list(filter(scope.covers, _changes(own, range(first_batch + 1, second_batch + 1))))
    if account:
        # The market's changes belong here only in a batch that changed the account.
        felt = {change.batch for change in changes if change.subject in scope.names}
        market = {
            entry.subject for entry in own if entry.aggregate in ("contract", "reference")
        } - scope.names
        changes = [
            each
            for each in changes
            if each.subject not in market or (each.batch in felt and each.fact.kind == "input")
        ]
    for batch in {change.batch for change in changes if change.fact.kind == "figure"}:
        changes += filter(scope.covers, _causes(scope, header(batch), day))
    changes.sort(key=lambda each: (each.batch, each.fact.kind != "input", each.day, each.subject))
    file_named = cache(book.file_named)
    table = Table(
        COLUMNS,
        (
            (
                *(change.batch, None if change.day == BEGINNING else change.day),
                *(change.fact.kind, change.subject or None, *compared),
                *(
                    (file_named(change.new.source) or None, change.new.line or None)
                    if change.new
                    else (None, None)
                ),
                *(recorded_at(batch), batch.operator, batch.reason),
            )
            for change in changes
            for batch in [header(change.batch)]
            for compared in _compared(change)
        ),
    )
    if not table:
        table.notes.append(f"nothing changed about {day} from batch {first_batch} to batch {second_batch}")
    return table


def _trading_day(earlier: Book, book: Book, day: date | None) -> date:
    """A day that either state of knowledge took for open is meant itself, though it became a holiday."""
    if day:
        return max(each.reference.calendar.on_or_before(day) for each in (earlier, book))
    if book.last_settled is None:
        raise NotFound(f"no day was settled as of batch {book.batch}; give --as-of")
    return book.last_settled


class _Scope:
    def __init__(self, book: Book, account: str | None, contract: str | None) -> None:
        self.book, self._account, self._contract = book, account, contract
        self.names = {account, holder_of(book, account)} if account else set()

    def entries(self, aggregates: Iterable[str], day: date, subjects: set[str] | None = None) -> list[Entry]:
        """Whole streams: the account's own, and the market's."""
        found: list[Entry] = []
        for aggregate in aggregates:
            if not self._account or aggregate == "contract":
                found += self.book.log.entries([aggregate], day, subjects)
            elif aggregate in ("account", "holder", "member", "register"):
                found += self.book.log.entries([aggregate], day, self.names)
            else:
                entries = self.book.log.entries([aggregate], day, subjects)
                mine = {entry.subject for entry in entries if self._concerns(entry)}
                found += [entry for entry in entries if entry.subject in mine]
        return found

    def _concerns(self, entry: Entry) -> bool:
        event = entry.event
        named = {getattr(event, field, None) for field in ("account", "holder", "member")} - {None, ""}
        named |= {*accounts_named(event)} if entry.aggregate in DEPOT_AGGREGATES else set()
        market_wide = not named and entry.aggregate == "reference" and isinstance(event, Input)
        return market_wide or not named.isdisjoint(self.names)

    def covers(self, change: Change) -> bool:
        if not self._contract:
            return True
        named = {fact.contract for fact in (change.old, change.new) if fact}
        return not named.isdisjoint((self._contract, product_of(self._contract)))


def _causes(scope: _Scope, batch: Batch, day: date) -> Iterator[Change]:
    """The inputs of other days, in a batch that changed this one's figures."""
    columns, last = events.c, batch.first_position + batch.events - 1
    written = select(columns.aggregate, columns.trading_day, columns.subject, columns.slot).where(
        columns.position.between(batch.first_position, last), columns.trading_day != day.isoformat()
    )
    streams = defaultdict(set)
    for aggregate, other_day, subject, slot in scope.book.connection.execute(written):
        # A later holiday can move a last trading day, and with it an earlier day's margin.
        matters = other_day < day.isoformat() or type_name(slot) == "CalendarAmended"
        if matters and issubclass(EVENT_TYPES[type_name(slot)], Input):
            streams[aggregate, date.fromisoformat(other_day)].add(subject)
    for (aggregate, on), subjects in streams.items():
        entries = (
            each for each in scope.entries([aggregate], on, subjects) if not issubclass(each.kind, Result)
        )
        yield from _changes(entries, range(batch.batch, batch.batch + 1))


def _changes(entries: Iterable[Entry], batches: range) -> Iterator[Change]:
    streams = defaultdict(list)
    for entry in entries:
        streams[entry[2:5]].append(entry)
    for (_, day, subject), stream in streams.items():
        now = None
        for batch in sorted({entry.batch for entry in stream if entry.batch in batches}):
            was, now = now or _known(stream, batch - 1), _known(stream, batch)
            for key, fact in (was | now).items():
                old, new = was.get(key), now.get(key)
                if not old or not new or old.fields != new.fields:
                    yield Change(batch, date.fromisoformat(day), subject, old, new, fact)


def _known(stream: list[Entry], batch: int) -> dict[tuple[str, str], Fact]:
    return facts([entry.event for entry in believed(each for each in stream if each.batch <= batch)])


def _compared(change: Change) -> Iterator[tuple[Value, ...]]:
    """The item, its value before and after, and for a number the difference."""
    fact, both = change.fact, change.old and change.new
    if fact.whole and not both:
        # A rulebook or a calendar is too long to spell out.
        words = in_words(fact.fields) if len(fact.fields) <= _MOST_FIELDS else None
        yield fact.item, *((None, words or "recorded") if change.new else (words or "recorded", None)), None
        return
    old, new = (each.fields if each else {} for each in (change.old, change.new))
    for name in old | new:
        before, after = old.get(name), new.get(name)
        if before != after and (both or before or after):
            yield f"{fact.item} {name}".strip(), before, after, _difference(before, after)


def _difference(before: Value, after: Value) -> Value:
    if isinstance(before, int | Decimal | None) and isinstance(after, int | Decimal | None):
        return None if bool in (type(before), type(after)) else (after or 0) - (before or 0)
    return None
