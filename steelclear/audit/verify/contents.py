"""Checking what an intact log holds: every day's results and rows, and the results that were replaced."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

from steelclear.audit.finding import Finding
from steelclear.audit.verify.days import check_days
from steelclear.audit.verify.results import recheck
from steelclear.audit.verify.rows import RowCheck
from steelclear.audit.verify.span import Span
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.entry import Damaged
from steelclear.store.workers import Workers


class ContentCheck:
    def __init__(self, book: Book, span: Span) -> None:
        self._book, self._span = book, span
        self._outdated, self._refused_now, self._overtaken = Counter[date](), 0, 0

    def findings(self, workers: Workers, progress: Progress | None) -> Iterator[Finding]:
        try:
            yield from self._findings(workers, progress)
        except Damaged as damage:
            yield Finding("recomputation", damage.batch, damage.detail)

    def _findings(self, workers: Workers, progress: Progress | None) -> Iterator[Finding]:
        book, span = self._book, self._span
        rows, sizes = RowCheck(book.connection, span), span.sizes(book)
        # By the batch that replaced them and their day, the aggregates and subjects of replaced results.
        replaced: dict[int, dict[date, set[tuple[str, str]]]] = defaultdict(lambda: defaultdict(set))
        for done, checked in enumerate(check_days(book, span, sizes, workers), 1):
            yield from checked.findings
            yield from rows.day(checked.day, checked.rows)
            self._outdated[checked.day] = checked.outdated
            self._refused_now += checked.refused_now
            self._overtaken += checked.overtaken
            for batch, aggregate, subject in checked.replaced:
                if batch > span.after:
                    replaced[batch][checked.day].add((aggregate, subject))
            if progress:
                progress(done, len(sizes))
        for batch, days in sorted(replaced.items()):
            then = Book(book.connection, batch - 1)
            for day in sorted(days.keys() & then.settled_days):
                yield from recheck(then, day, days[day])
        yield from rows.rest()

    def notes(self) -> Iterator[str]:
        if outdated := +self._outdated:
            yield say(
                "{results:,} result(s) on {days:,} day(s), from {first}, are outdated: an earlier edition "
                "cleared them, and this one would clear them differently. They are unaltered and they "
                "balance. `restate --dry-run --reason TEXT` shows the changes, and without --dry-run takes "
                "them up.",
                results=outdated.total(),
                days=len(outdated),
                first=min(outdated),
            )
        if self._refused_now:
            yield say(
                "{count:,} instruction(s) that an earlier edition accepted would be refused now. "
                "`restate --dry-run --reason TEXT` names them.",
                count=self._refused_now,
            )
        if self._overtaken:
            yield say(
                "{count:,} instruction(s) are passed over, as the calendar or the rules have changed under "
                "them. `show breaches` lists those that concern an account as row_passed_over.",
                count=self._overtaken,
            )
