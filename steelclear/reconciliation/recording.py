"""Keeping a reconciliation in the log, and closing its breaks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from steelclear.domain.events import Event, Retracted
from steelclear.domain.reconciliation import BreakClosed, BreakFound, FileReconciled, Unit
from steelclear.domain.sentences import recorded
from steelclear.errors import NotFound, Refused
from steelclear.formats.reading import Reading
from steelclear.ledger.draft import Draft, storable
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import say
from steelclear.projections.breaks import FOUND, closing_note, known_breaks, last_number
from steelclear.reconciliation.comparison import Comparison
from steelclear.reconciliation.findings import Figure, Finding, Scope
from steelclear.reconciliation.reconcile import PLAIN, Options, Reconciliation, compare, tabulated
from steelclear.store.book import Book
from steelclear.store.entry import believed
from steelclear.store.seals import Source

# What makes a break the same one when it is found again.
Identity = tuple[Scope, str, str | None, str | None]


def record_reconciliation(writer: Writer, files: Sequence[Path], options: Options = PLAIN) -> Reconciliation:
    """New breaks get a number. Open ones that the same comparison no longer finds are cleared."""

    def work(draft: Draft) -> Reconciliation:
        comparison = compare(Book(draft.book.connection, draft.book.batch - 1), files, options)
        docket = _Docket(draft.book, comparison)
        numbers = {
            at: docket.found(scope, reading, finding)
            for at, (scope, reading, finding) in enumerate(comparison.breaks)
            if scope
        }
        cleared = docket.clear_the_rest()
        draft.sources += [Source(storable(each.path.name), each.sha256) for each in comparison.readings]
        draft.add([*_files_reconciled(comparison), *docket.events])
        table = tabulated(comparison, numbers)
        if cleared:
            table.notes.append(
                say("{cleared:,} recorded break(s) are gone, and were cleared", cleared=cleared)
            )
        if docket.still_closed:
            table.notes.append(
                say(
                    "{still_closed:,} of these breaks were closed with a note, and stay closed",
                    still_closed=docket.still_closed,
                )
            )
        table.batch, table.seal = Receipt.of(draft.commit())
        return table

    return writer.write("reconcile --record", work)


def _files_reconciled(comparison: Comparison) -> Iterator[FileReconciled]:
    counts = Counter(each.reading.sha256 for each in comparison.breaks)
    for reading in comparison.readings:
        if days := comparison.days.get(reading.sha256):
            yield FileReconciled(
                trading_day=max(days),
                sha256=reading.sha256,
                file=storable(reading.path.name),
                breaks=counts[reading.sha256],
                source=reading.source,
            )


class _Docket:
    """The recorded breaks of the days and accounts compared, and the events that bring them up to date."""

    def __init__(self, book: Book, comparison: Comparison) -> None:
        self._batch, self._scopes = book.batch, comparison.scopes
        self._last = last_number(book)
        self._known: dict[Identity, list[BreakFound]] = defaultdict(list)
        self._closed: dict[int, BreakClosed] = {}
        self.events: list[Event] = []
        self.still_closed = 0
        accounts: dict[date, set[str]] = defaultdict(set)
        for scope in (*self._scopes, *(each.scope for each in comparison.breaks if each.scope)):
            accounts[scope.day].add(scope.account)
        for day, named in sorted(accounts.items()):
            for event in (
                entry.event for entry in believed(book.log.entries(["reconciliation"], day, named))
            ):
                if isinstance(event, BreakFound):
                    scope = Scope(event.against, day, event.account or event.contract or "")
                    self._known[scope, event.kind, event.contract, event.ref].append(event)
                elif isinstance(event, BreakClosed):
                    self._closed[event.number] = event

    def found(self, scope: Scope, reading: Reading, finding: Finding) -> int:
        earlier = self._known[scope, finding.kind, finding.contract, finding.ref]
        known = earlier.pop(0) if earlier else None
        self._last += not known
        event = BreakFound(
            trading_day=scope.day,
            account=scope.account,
            number=known.number if known else self._last,
            against=scope.against,
            kind=finding.kind,
            contract=finding.contract,
            ref=finding.ref,
            unit=_unit(finding.ledger),
            ledger=_stored(finding.ledger),
            outside=_stored(finding.outside),
            cause=finding.cause,
            root=finding.root,
            file=storable(reading.path.name),
            first_batch=known.first_batch if known else self._batch,
            source=reading.source,
            line=finding.line,
        )
        closed = self._closed.get(event.number)
        if closed and known:
            # A note answers for the figures that it was written about.
            if not closed.cleared and (known.ledger, known.outside) == (event.ledger, event.outside):
                self.still_closed += 1
                return event.number
            self.events.append(Retracted.of(closed))
        if event != known:
            self.events.append(event)
        return event.number

    def clear_the_rest(self) -> int:
        cleared = [
            BreakClosed(
                trading_day=each.trading_day,
                account=each.account,
                number=each.number,
                note=recorded("break_cleared"),
                cleared=True,
            )
            for (scope, *_), gone in self._known.items()
            for each in gone
            if scope in self._scopes and each.number not in self._closed
        ]
        self.events += cleared
        return len(cleared)


def _unit(figure: Figure) -> Unit:
    return "amount" if isinstance(figure, Decimal) else "lots" if isinstance(figure, int) else "word"


def _stored(figure: Figure) -> str | None:
    return None if figure is None else f"{figure:f}" if isinstance(figure, Decimal) else str(figure)


def close_breaks(writer: Writer, numbers: Iterable[int], note: str) -> Receipt:
    """All of them or none. The note is also the batch's reason."""
    wanted = sorted(set(numbers))

    def work(draft: Draft) -> Receipt:
        if not (wanted and draft.reason):
            raise Refused(say("closing a break needs its number and a note"))
        book, last = draft.book, last_number(draft.book)
        for number in wanted:
            if not 1 <= number <= last:
                raise NotFound(
                    say("there is no break {number}; `show breaks` lists those that are open", number=number)
                )
            row = book.connection.execute(known_breaks(book).where(FOUND.table.c.number == number)).one()
            if row.closed_in:
                raise Refused(
                    say(
                        "break {number} was closed in batch {closed_in}: {note}",
                        number=number,
                        closed_in=row.closed_in,
                        note=closing_note(row),
                    )
                )
            day = date.fromisoformat(row.day)
            draft.add([BreakClosed(trading_day=day, account=row.stream, number=number, note=draft.reason)])
        return Receipt.of(draft.commit())

    return writer.write("close-break", work, note)
