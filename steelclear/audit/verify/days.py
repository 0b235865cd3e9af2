"""Checking each day from the recorded close before it, so that days and their shares can go side by side."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import chain, groupby

from steelclear.audit.finding import Finding
from steelclear.audit.verify.results import is_as_recorded, judge, stale_results
from steelclear.audit.verify.span import Span
from steelclear.audit.verify.trial_balance import unbalanced
from steelclear.domain.day import Close
from steelclear.domain.events import CannotBeTrue, Event, Result
from steelclear.errors import NotReady
from steelclear.ledger.corrections.recorded_day import RecordedDay
from steelclear.ledger.shares import Part, clear_as_one, clear_in_shares, grouped
from steelclear.projections.catalogue import PROJECTIONS
from steelclear.projections.projection import Stored
from steelclear.projections.writing import PROJECTED_AGGREGATES, Rows, expected_rows
from steelclear.store.book import CLEARED, Book
from steelclear.store.entry import Entry, believed
from steelclear.store.workers import Workers

_NOT_CLEARED = sorted(set(PROJECTED_AGGREGATES).difference(CLEARED))
RUN_BYTES = 500_000  # of stored events, in the days that a worker takes at a time
SHARED_DAY_BYTES = 8_000_000  # a day this large, with its results, is shared out by itself


@dataclass
class DayChecked:
    day: date
    findings: list[Finding] = field(default_factory=list)
    outdated: int = 0
    refused_now: int = 0  # instructions that an earlier edition accepted
    overtaken: int = 0  # instructions that a change of rules has passed over
    # The batch that replaced a result, and that result's aggregate and subject.
    replaced: list[tuple[int, str, str]] = field(default_factory=list)
    # Keyed by place in PROJECTIONS, since a worker cannot hand back the projections themselves.
    _rows: dict[int, list[Stored]] = field(default_factory=lambda: defaultdict(list))

    @property
    def rows(self) -> Rows:
        """Those that the day's events give."""
        return defaultdict(list, {PROJECTIONS[at]: rows for at, rows in self._rows.items()})

    def read(self, entries: Sequence[Entry], decoded: dict[int, Event] | None = None) -> "DayChecked":
        """`entries` are whole streams."""
        for projection, rows in expected_rows(entries, decoded).items():
            self._rows[PROJECTIONS.index(projection)] += rows
        last: dict[tuple[str, ...], Entry] = {}
        for entry in sorted(entries):
            if (former := last.get(entry.place)) and former.aggregate in CLEARED and former.is_a(Result):
                self.replaced.append((entry.batch, entry.aggregate, entry.subject))
            last[entry.place] = entry
        return self

    def count_passed_over(self, close: Close) -> None:
        self.refused_now = sum(fault.is_fact for fault in close.passed_over)
        self.overtaken = sum(not (fault.is_fact or fault.stands) for fault in close.passed_over)

    def merge(self, share: "DayChecked") -> None:
        self.findings += share.findings
        self.replaced += share.replaced
        for at, rows in share._rows.items():
            self._rows[at] += rows


def check_days(book: Book, span: Span, sizes: Mapping[date, int], workers: Workers) -> Iterator[DayChecked]:
    """In order. `sizes` has each day to check, with its stored bytes."""
    settled = {day for day in book.settled_days if day >= span.first_day}
    for is_large, days in groupby(
        sorted(sizes), lambda day: day in settled and sizes[day] >= SHARED_DAY_BYTES
    ):
        if is_large and workers.count > 1:
            for day in days:
                yield _check_in_shares(book, day, workers) or _check_run(span, book, [day])[0]
        else:
            runs = grouped(days, sizes.__getitem__, RUN_BYTES)
            yield from chain.from_iterable(workers.map(partial(_check_run, span), book, runs))


def _check_run(span: Span, book: Book, days: Sequence[date]) -> list[DayChecked]:
    checked, before, settled = [], None, set(book.settled_days)
    for day in days:
        if day >= span.first_day and day in settled:
            found, before = _check_settled(book, day, before or book.close_before(day))
        else:
            entries = book.log.entries(CLEARED, day)
            found = DayChecked(day).read(entries)
            if day >= span.first_day:
                found.findings += stale_results(book, day, believed(entries))
        checked.append(found.read(book.log.entries(_NOT_CLEARED, day)))
    return checked


def _check_settled(book: Book, day: date, before: Close) -> tuple[DayChecked, Close]:
    """And the close as recorded. The next day starts from it, so that one fault is found once."""
    try:
        whole = clear_as_one(book, day, before)
    except (CannotBeTrue, NotReady):
        whole = None
    if whole and (checked := _confirmed(day, whole)):
        return checked, whole.close
    recorded, close = RecordedDay(book, day, None), book.close(day)
    checked = DayChecked(day).read(book.log.entries(CLEARED, day))
    checked.findings, checked.outdated = judge(recorded, before, whole and whole.close)
    checked.findings += unbalanced(recorded.entries, before, close.accounts)
    if whole:
        checked.count_passed_over(whole.close)
    return checked, close


def _check_in_shares(book: Book, day: date, workers: Workers) -> DayChecked | None:
    """None unless all is as recorded. What is not is then judged with the whole day in view."""
    try:
        shared = clear_in_shares(book, day, workers, partial(_confirmed, day))
    except (CannotBeTrue, NotReady):
        return None
    if shared is None:
        return None
    shares, rest = shared
    if (checked := _confirmed(day, rest)) is None:
        return None
    for share in shares:
        checked.merge(share)
    return checked.read(book.log.entries(_NOT_CLEARED, day))


def _confirmed(day: date, part: Part) -> DayChecked | None:
    standing, decoded = believed(part.entries), dict[int, Event]()
    if not is_as_recorded(part.close, standing, decoded):
        return None
    checked = DayChecked(day, list(unbalanced(standing, part.before, part.close.accounts)))
    checked.count_passed_over(part.close)
    return checked.read(part.entries, decoded)
