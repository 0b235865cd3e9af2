"""What files that claim to be complete leave out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from steelclear.domain.reconciliation import Against
from steelclear.domain.sentences import recorded
from steelclear.errors import Refused
from steelclear.formats.reading import Reading
from steelclear.messages import say
from steelclear.reconciliation.findings import Finding, Scope, uncompared
from steelclear.reconciliation.outside import OutsideDay
from steelclear.statements.books import DayBooks
from steelclear.store.book import Book

_MOST_DAYS = 3660


class Coverage:
    """Each kind of file among them must cover every trading day of the period."""

    def __init__(
        self, book: Book, given: Mapping[date, OutsideDay], first: date | None, last: date | None
    ) -> None:
        self._book = book
        self.readings: dict[Against, list[Reading]] = defaultdict(list)
        self._named: dict[Against, set[str]] = defaultdict(set)
        seen = set()
        for outside in given.values():
            for against, subject, reading in outside.subjects():
                if (against, reading.sha256) not in seen:
                    seen.add((against, reading.sha256))
                    self.readings[against].append(reading)
                self._named[against].add(subject)
        self.days: set[date] = set()
        if given:
            first, last = first or min(*given, last or date.max), last or max(*given, first or date.min)
            # Before both the ledger and the files begin, there is nothing to leave out.
            first = max(first, min(*given, book.first_day() or date.max))
            if (last - first).days > _MOST_DAYS:
                raise Refused(
                    say(
                        "--complete covers at most {most:,} days, and {first} to {last} is more",
                        most=_MOST_DAYS,
                        first=first,
                        last=last,
                    )
                )
            self.days = set(book.reference.calendar.days(first, last))

    def left_out(self, books: DayBooks, outside: OutsideDay) -> Iterator[tuple[Scope, Finding | None]]:
        """Each with its gap, or with None where a table has no rows and the ledger has nothing either."""
        day, given = books.day, {(against, subject) for against, subject, _ in outside.subjects()}
        accounts = [name for name, opened in self._book.register.items() if opened.trading_day <= day]
        for against in self.readings:
            for subject in books.inputs.prices if against == "prices" else accounts:
                if (against, subject) in given:
                    continue
                scope = Scope(against, day, subject)
                if self._is_due(books, scope):
                    cause = recorded(f"gap_in_{against}", name=subject, day=day)
                    yield scope, uncompared("gap", cause, None if scope.account else subject)
                elif against != "statement":
                    yield scope, None

    def _is_due(self, books: DayBooks, scope: Scope) -> bool:
        inputs, settled = books.inputs_of(scope.account), books.close.accounts.get(scope.account)
        match scope.against:
            case "prices":
                return True
            case "trades":
                return any(fill.is_trade for fill in inputs.fills)
            case "cash":
                return bool(inputs.cash)
            case "positions" if settled:
                return bool(settled.positions)
            case "statement" if settled:
                funds = settled.opening_fen, settled.equity_fen, settled.margin_fen
                return any((*funds, inputs.fills, inputs.cash))
        # The day is not settled, so the ledger cannot show that there was nothing.
        return scope.account in self._named[scope.against] or bool(inputs.fills)
