"""What changed about a day between two states of knowledge, batch by batch."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from functools import cache

from sqlalchemy import Connection

from steelclear.audit.diff.changes import Change, changes_since, inputs_changed
from steelclear.audit.item_names import field_name
from steelclear.errors import NotFound, Refused
from steelclear.ledger.showing import select_on
from steelclear.messages import STATUS_COLUMNS, Message, joined, say, term
from steelclear.projections.log import recorded_at
from steelclear.projections.selection import Selection
from steelclear.store.book import Book
from steelclear.table import Table, Value

COLUMNS = (
    *("batch", "trading_day", "kind", "subject", "item", "before", "after", "change"),
    *("file", "line", "recorded_at", "operator", "reason"),
)
_MOST_FIELDS = 40


def diff(
    connection: Connection,
    day: date | None,
    first_batch: int,
    second_batch: int,
    selection: Selection,
) -> Table:
    """The day's inputs and figures that changed, and the earlier inputs of each batch that restated it."""
    earlier, book = Book.known_at(connection, first_batch), Book.known_at(connection, second_batch)
    if first_batch > second_batch:
        raise Refused(
            say(
                "batch {first} comes after batch {second}: give the earlier one first",
                first=first_batch,
                second=second_batch,
            )
        )
    day = _trading_day(earlier, book, day)
    selected = select_on(book, day, selection)
    header, file_named = cache(book.log.header), cache(book.file_named)

    def rows(change: Change) -> Iterator[tuple[Value, ...]]:
        batch, new = header(change.batch), change.new
        what = change.batch, change.shown_day, change.fact.kind, change.subject or None
        source = (file_named(new.source) or None, new.line or None) if new else (None, None)
        for compared in _compared(change):
            yield *what, *compared, *source, recorded_at(batch), batch.operator, batch.reason

    changes = changes_since(first_batch, book, day, selected)
    table = Table(COLUMNS, (row for change in changes for row in rows(change)))
    if not table:
        table.notes.append(
            say(
                "nothing changed about {day} from batch {first} to batch {second}",
                day=day,
                first=first_batch,
                second=second_batch,
            )
        )
    return table


def input_changes(book: Book, first_position: int) -> Table:
    """Each input before and after the book's own batch."""
    rows = (
        (change.shown_day, change.subject or None, *compared)
        for change in inputs_changed(book, first_position)
        for compared in _compared(change)
    )
    return Table(("trading_day", "subject", "item", "before", "after", "change"), rows)


def _trading_day(earlier: Book, book: Book, day: date | None) -> date:
    """A day that either state of knowledge took for open is meant itself, though it became a holiday."""
    if day:
        return max(each.reference.calendar.on_or_before(day) for each in (earlier, book))
    if book.last_settled is None:
        raise NotFound(say("no day was settled as of batch {batch}; give --as-of", batch=book.batch))
    return book.last_settled


def _compared(change: Change) -> Iterator[tuple[Value, ...]]:
    """The item, its value before and after, and for a number the difference."""
    fact, both = change.fact, change.old and change.new
    if fact.whole and not both:
        # A rulebook or a calendar is too long to spell out.
        spelt = _in_words(fact.fields) if len(fact.fields) <= _MOST_FIELDS else None
        words = spelt or say("recorded")
        yield fact.item, *((None, words) if change.new else (words, None)), None
        return
    old, new = (each.fields if each else {} for each in (change.old, change.new))
    for name in old | new:
        before, after = old.get(name), new.get(name)
        if before != after and (both or before or after):
            item = joined(" ", filter(None, [fact.item, field_name(name)]))
            yield item, _as_term(name, before), _as_term(name, after), _difference(before, after)


def _in_words(fields: Mapping[str, Value]) -> Message:
    def spelt(name: str, value: Value) -> Message:
        if value is True:
            return field_name(name)
        return joined(" ", [field_name(name), str(_as_term(name, value))])

    return joined(", ", (spelt(name, value) for name, value in fields.items()))


def _as_term(field: str, value: Value) -> Value:
    column = field.rpartition(".")[2]
    return term(value, column) if column in STATUS_COLUMNS and isinstance(value, str) else value


def _difference(before: Value, after: Value) -> Value:
    if isinstance(before, int | Decimal | None) and isinstance(after, int | Decimal | None):
        return None if bool in (type(before), type(after)) else (after or 0) - (before or 0)
    return None
