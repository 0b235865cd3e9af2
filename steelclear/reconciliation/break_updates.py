"""Bringing the recorded breaks of the days and accounts compared up to date."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import count

from steelclear.domain.events import Event, Retracted
from steelclear.domain.reconciliation import BreakClosed, BreakFound, Unit
from steelclear.domain.sentences import recorded
from steelclear.ledger.draft import storable
from steelclear.projections.breaks import difference, figure, last_number, recorded_breaks
from steelclear.reconciliation.agreement import books_agree
from steelclear.reconciliation.comparison import Comparison
from steelclear.reconciliation.findings import Break, Figure, Finding, Scope
from steelclear.statements.books import DayBooks
from steelclear.store.book import Book
from steelclear.store.entry import believed

# With its source, what makes a break the same one when it is found again.
Identity = tuple[Scope, str, str | None, str | None]
# These say only that something could not be compared, so comparing it ends them.
_UNCOMPARED = ("gap", "unchecked", "account")


def other_open_breaks(book: Book, scopes: Collection[Scope]) -> Iterator[Break]:
    for each in recorded_breaks(book, closed=False):
        if (scope := _scope(each)) not in scopes:
            yield Break(scope, None, _finding(each), each.number)


class BreakUpdates:
    """The events that record a run's breaks, and counts of what became of those recorded before."""

    def __init__(self, book: Book, comparison: Comparison, breaks: Sequence[Break]) -> None:
        self._book, self._comparison = book, comparison
        self._known: dict[Identity, list[BreakFound]] = defaultdict(list)
        self._closed: dict[int, BreakClosed] = {}
        self._closed_in: dict[int, int] = {}
        self.events: list[Event] = []
        self.still_closed = self.cleared = self.still_open = 0
        placed = [(each.scope, each) for each in breaks if each.scope]
        self._read({*comparison.scopes, *(scope for scope, _ in placed)})
        # Both are by a break's id: its earlier record if it has one, and its number.
        known = {each.id: self._take_known(scope, each) for scope, each in placed}
        unused = count(last_number(book) + 1)
        self.numbers = {id: was.number if was else next(unused) for id, was in known.items()}
        noted = [
            (scope, each, was)
            for scope, each in placed
            if (was := known[each.id]) and self._is_noted(was, each)
        ]
        stay_closed = {each.id for _, each, _ in noted} - self._once_different(noted)
        self.still_closed = len(stay_closed)
        for scope, each in placed:
            if each.id not in stay_closed:
                self._found(scope, each, known[each.id])
            elif (was := known[each.id]) and was.follows != self._follows(each):
                # It shows as it was closed, but what follows from it must still lead back to a root.
                self.events.append(was.model_copy(update={"follows": self._follows(each)}))
        self._clear_the_rest()

    def _read(self, scopes: Collection[Scope]) -> None:
        accounts: dict[date, set[str]] = defaultdict(set)
        for scope in scopes:
            accounts[scope.day].add(scope.account)
        for day, named in sorted(accounts.items()):
            for entry in believed(self._book.log.entries(["reconciliation"], day, named)):
                if isinstance(event := entry.event, BreakFound):
                    self._known[_scope(event), event.kind, event.contract, event.ref].append(event)
                elif isinstance(event, BreakClosed):
                    self._closed[event.number], self._closed_in[event.number] = event, entry.batch

    def _is_same_source(self, known: BreakFound) -> bool:
        """A statement is all of its account's day, so a later one replaces it whatever its name."""
        return (
            known.against == "statement"
            or known.kind in _UNCOMPARED
            or any(
                known.file == storable(each.path.name) or known.source == each.source
                for each in self._comparison.scopes.get(_scope(known), ())
            )
        )

    def _take_known(self, scope: Scope, found: Break) -> BreakFound | None:
        finding = found.finding
        alike = self._known[scope, finding.kind, finding.contract, finding.ref]
        same = [each for each in alike if each.outside == _stored(finding.outside)]
        same += filter(self._is_same_source, alike)
        if not same and finding.kind == "cash":
            # The movement may have been recorded as a difference in the day's total.
            alike, gap = self._known[scope, "cash", None, None], difference(finding.ledger, finding.outside)
            same = [each for each in alike if self._is_same_source(each) and _difference(each) == gap]
        return alike.pop(alike.index(same[0])) if same else None

    def _is_noted(self, known: BreakFound, found: Break) -> bool:
        """A note answers for the figures that it was written about, for as long as they last."""
        closed, finding = self._closed.get(known.number), found.finding
        same = (known.ledger, known.outside) == (_stored(finding.ledger), _stored(finding.outside))
        return bool(closed and not (closed.cleared or known.gone) and (same or known.ref != finding.ref))

    def _once_different(self, noted: Sequence[tuple[Scope, Break, BreakFound]]) -> set[int]:
        """The ids of those that the books were without at some batch since their closing."""
        log, doubted = self._book.log, defaultdict[int, list[Break]](list)
        for scope, each, known in noted:
            aggregate = "account" if scope.account else "contract"
            entries = log.entries([aggregate], scope.day, [scope.subject], with_state=False)
            # A statement's price may change in the contract's stream alone.
            entries += log.entries(["contract"], scope.day, [known.contract or ""], with_state=False)
            # The last of them left the books as they are now.
            for batch in sorted({e.batch for e in entries if e.batch > self._closed_in[known.number]})[:-1]:
                doubted[batch].append(each)
        different = set[int]()
        for batch, some in doubted.items():
            days = {each.scope.day for each in some if each.scope}
            then = set(map(_substance, self._comparison.at(batch, days).breaks))
            different.update(each.id for each in some if _substance(each) not in then)
        return different

    def _follows(self, found: Break) -> tuple[int, ...]:
        return tuple(sorted({self.numbers.get(id, id) for id in found.follows}))

    def _found(self, scope: Scope, found: Break, known: BreakFound | None) -> None:
        reading, finding = found.reading, found.finding
        event = BreakFound(
            trading_day=scope.day,
            account=scope.account,
            number=self.numbers[found.id],
            against=scope.against,
            kind=finding.kind,
            contract=finding.contract,
            ref=finding.ref,
            unit=_unit(finding.ledger),
            ledger=_stored(finding.ledger),
            outside=_stored(finding.outside),
            cause=finding.cause,
            root=finding.root,
            follows=self._follows(found),
            file=storable(reading.path.name) if reading else "",
            first_batch=known.first_batch if known else self._book.batch,
            source=reading.source if reading else "",
            line=finding.line,
        )
        if closed := self._closed.get(event.number):
            self.events.append(Retracted.of(closed))
        if event != known:
            self.events.append(event)

    def _clear_the_rest(self) -> None:
        """Another file's silence clears nothing: its own source must drop it, or the books must agree."""
        unfound: dict[date, list[BreakFound]] = defaultdict(list)
        for (scope, *_), some in self._known.items():
            for each in some if scope in self._comparison.scopes else ():
                closed = self._closed.get(each.number)
                if not (closed and (closed.cleared or each.gone)):
                    unfound[scope.day].append(each)
        for day, some in unfound.items():
            books = DayBooks(self._book, day, {each.account for each in some})
            for each in some:
                if not (self._is_same_source(each) or books_agree(books, each)):
                    self.still_open += each.number not in self._closed
                elif each.number in self._closed:
                    self.events.append(each.model_copy(update={"gone": True}))
                else:
                    self.cleared += 1
                    note = recorded("break_cleared")
                    self.events.append(
                        BreakClosed(
                            trading_day=day, account=each.account, number=each.number, note=note, cleared=True
                        )
                    )


def _scope(found: BreakFound) -> Scope:
    return Scope(found.against, found.trading_day, found.account or found.contract or "")


def _finding(found: BreakFound) -> Finding:
    ledger, outside = (figure(found.unit, text) for text in (found.ledger, found.outside))
    return Finding(found.kind, found.contract, ledger, outside, found.cause, root=found.root, ref=found.ref)


def _difference(found: BreakFound) -> object:
    return difference(figure(found.unit, found.ledger), figure(found.unit, found.outside))


def _substance(found: Break) -> tuple[object, ...]:
    finding = found.finding
    return found.scope, finding.kind, finding.contract, finding.ref, finding.ledger, finding.outside


def _unit(figure: Figure) -> Unit:
    return "amount" if isinstance(figure, Decimal) else "lots" if isinstance(figure, int) else "word"


def _stored(figure: Figure) -> str | None:
    return None if figure is None else f"{figure:f}" if isinstance(figure, Decimal) else str(figure)
