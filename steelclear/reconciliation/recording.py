"""Keeping a reconciliation in the log."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from steelclear.domain.reconciliation import Against, DayReconciled, FileReconciled, kind_of_file
from steelclear.errors import Refused
from steelclear.ledger.arguments import Knowledge, knowledge_of
from steelclear.ledger.draft import Draft, storable
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import say
from steelclear.reconciliation.break_updates import BreakUpdates, other_open_breaks
from steelclear.reconciliation.comparison import Comparison
from steelclear.reconciliation.findings import Scope
from steelclear.reconciliation.reconcile import PLAIN, Options, Reconciliation, compare, reconcile, tabulated
from steelclear.reconciliation.tracing import traced
from steelclear.store.book import Book
from steelclear.store.seals import Source


def reconcile_files(
    writer: Writer, files: Sequence[Path], options: Options, record: bool, known_at: Knowledge = None
) -> Reconciliation:
    if record and known_at is not None:
        raise Refused(say("a recorded reconciliation is of the ledger as it is now: leave out --known-at"))
    if record:
        return record_reconciliation(writer, files, options)
    with Book.reading(writer.database, knowledge_of(known_at)) as book:
        return reconcile(book, files, options)


def record_reconciliation(writer: Writer, files: Sequence[Path], options: Options = PLAIN) -> Reconciliation:
    """New breaks get a number. Open ones that their source drops, or the books meet, are cleared."""

    def work(draft: Draft) -> Reconciliation:
        book = Book(draft.book.connection, draft.book.batch - 1)
        comparison = compare(book, files, options)
        earlier = other_open_breaks(book, comparison.scopes) if comparison.breaks else ()
        breaks = traced(comparison.breaks, book.reference.calendar, earlier)
        updates = BreakUpdates(draft.book, comparison, breaks)
        draft.sources += [Source(storable(each.path.name), each.sha256) for each in comparison.readings]
        draft.add([*_files_reconciled(comparison), *_days_reconciled(comparison), *updates.events])
        table = tabulated(comparison, breaks, updates.numbers)
        table.notes += _notes(updates)
        table.batch, table.seal = Receipt.of(draft.commit())
        return table

    return writer.write("reconcile --record", work)


def _notes(updates: BreakUpdates) -> Iterator[str]:
    if updates.cleared:
        yield say("{cleared:,} recorded break(s) are gone, and were cleared", cleared=updates.cleared)
    if updates.still_open:
        yield say(
            "{count:,} break(s) that other files showed stay open, until the books agree "
            "or a file of the same name does; `show breaks` lists them",
            count=updates.still_open,
        )
    if updates.still_closed:
        yield say(
            "{still_closed:,} of these breaks were closed with a note, and stay closed",
            still_closed=updates.still_closed,
        )


def _files_reconciled(comparison: Comparison) -> Iterator[FileReconciled]:
    counts = Counter(each.reading.sha256 for each in comparison.breaks if each.reading)
    for reading in comparison.readings:
        if days := comparison.days.get(reading.sha256):
            yield FileReconciled(
                trading_day=max(days),
                sha256=reading.sha256,
                file=storable(reading.path.name),
                breaks=counts[reading.sha256],
                source=reading.source,
            )


def _days_reconciled(comparison: Comparison) -> Iterator[DayReconciled]:
    counts = Counter(each.scope for each in comparison.breaks if each.scope)
    runs: dict[tuple[date, str, Against], list[Scope]] = defaultdict(list)
    for scope in sorted({*comparison.scopes, *counts}):
        runs[scope.day, scope.account, kind_of_file(scope.against)].append(scope)
    for (day, account, against), scopes in runs.items():
        yield DayReconciled(
            trading_day=day,
            account=account,
            against=against,
            contracts=() if account else tuple(scope.subject for scope in scopes),
            breaks=sum(counts[scope] for scope in scopes),
        )
