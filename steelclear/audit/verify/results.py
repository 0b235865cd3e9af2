"""Recorded results against a recomputation from their inputs, and the trial balance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.audit.verify.finding import Finding
from steelclear.domain.account.events import DaySettled
from steelclear.domain.clearing import clear_day
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import CannotBeTrue, Event, Input, Result
from steelclear.domain.money import yuan
from steelclear.errors import NotReady
from steelclear.ledger.corrections.affected_accounts import scope_of
from steelclear.ledger.corrections.restating import clear_again, differences
from steelclear.ledger.corrections.unsettled_days import stale_transitions
from steelclear.store.book import Book
from steelclear.store.encoding import encode
from steelclear.store.entry import Entry, believed, of_kind


class ResultCheck:
    """Given each day's events in turn. A day starts from the recorded close, so one fault is found once."""

    def __init__(self, book: Book) -> None:
        self._book, self._before = book, Close()
        self._settled = set(book.settled_days)
        # By the batch that replaced them and their day, the aggregates and subjects of replaced results.
        self._replaced: dict[int, dict[date, set[tuple[str, str]]]] = defaultdict(lambda: defaultdict(set))

    def day(self, day: date, entries: Sequence[Entry], decoded: dict[int, Event]) -> Iterator[Finding]:
        """Adds the day's results to `decoded`, by position."""
        self._note_replaced(day, entries)
        standing = believed(entries)
        results = [entry for entry in standing if entry.is_a(Result)]
        if day not in self._settled:
            stale = stale_transitions(self._book.reference, day, [entry.event for entry in results])
            for entry in results:
                if entry.event in stale:
                    yield Finding(
                        "recomputation", entry.batch, f"{_name(entry)} is of a day that is not settled"
                    )
            return
        book, before = self._book, self._before
        try:
            close = clear_day(
                book.reference, book.register, day, before, DayInputs().add(of_kind(Input, standing))
            )
            findings = list(_compare(close, results, decoded))
        except (CannotBeTrue, NotReady) as error:
            findings = [Finding("recomputation", max(entry.batch for entry in results), _cannot(day, error))]
        yield from findings
        self._before = book.close(day) if findings else close
        for entry in results:
            if entry.kind is DaySettled:
                settled, earlier = self._before.accounts[entry.subject], before.accounts.get(entry.subject)
                yield from _unbalanced(settled, earlier, entry.batch)

    def _note_replaced(self, day: date, entries: Sequence[Entry]) -> None:
        last: dict[tuple[str, str, str], Entry] = {}
        for entry in sorted(entries):
            slot = entry.aggregate, entry.subject, entry.slot
            if slot in last and last[slot].is_a(Result):
                self._replaced[entry.batch][day].add(slot[:2])
            last[slot] = entry

    def rest(self) -> Iterator[Finding]:
        """Results that a correction replaced must have been right for what was known just before it."""
        for batch, days in sorted(self._replaced.items()):
            then = Book(self._book.connection, batch - 1)
            for day in sorted(days.keys() & then.settled_days):
                yield from _recheck(then, day, days[day])


def _compare(close: Close, results: Sequence[Entry], decoded: dict[int, Event]) -> Iterator[Finding]:
    right = {(event.aggregate, event.subject, event.slot): event for event in close.events()}
    for entry in results:
        event = right.pop((entry.aggregate, entry.subject, entry.slot), None)
        # Equal bytes spare the decoding.
        if event and (encode(event) == entry.json or event == entry.event):
            decoded[entry.position] = event
        else:
            yield Finding("recomputation", entry.batch, _disagreement(entry.event, event))
    for event in right.values():
        yield Finding("recomputation", max(entry.batch for entry in results), _disagreement(None, event))


def _recheck(book: Book, day: date, replaced: set[tuple[str, str]]) -> Iterator[Finding]:
    register = book.register
    accounts = {subject for aggregate, subject in replaced if aggregate == "account"}
    accounts |= {name for name, opened in register.items() if ("holder", opened.holder) in replaced}
    scope = None if book.reference.general_rules(day).matching else scope_of(book, accounts)
    entries = book.day_entries(day, scope)
    results = [entry for entry in entries if entry.is_a(Result)]
    recorded = {event.place: event for event in of_kind(Result, results)}
    batches = {place: entry.batch for place, entry in zip(recorded, results, strict=True)}
    try:
        close = clear_again(
            book, day, scope, book.close_before(day, scope), of_kind(Input, entries), recorded
        )
    except (CannotBeTrue, NotReady) as error:
        yield Finding("recomputation", max(batches.values()), _cannot(day, error))
        return
    for old, new in differences(recorded, close):
        yield Finding(
            "recomputation", batches[old.place] if old else max(batches.values()), _disagreement(old, new)
        )


def _unbalanced(day: DaySettled, before: DaySettled | None, batch: int) -> Iterator[Finding]:
    """The client's postings, and the statement's lines, must each come to the change in equity."""
    posted = (before.equity_fen if before else 0) + sum([movement.amount_fen for movement in day.movements])
    profit = day.close_pnl_fen + day.position_pnl_fen - day.fees_fen + day.delivery_fen + day.other_fen
    for what, fen in (("postings", posted), ("figures", day.opening_fen + day.cash_fen + profit)):
        if fen != day.equity_fen:
            detail = f"the {what} of {day.account} on {day.trading_day} come to {yuan(fen):,}"
            yield Finding("trial_balance", batch, f"{detail}, but its equity is {yuan(day.equity_fen):,}")


def _name(entry: Entry) -> str:
    return f"{entry.kind.__name__} of {entry.subject} on {entry.trading_day}"


def _cannot(day: date, error: CannotBeTrue | NotReady) -> str:
    cause = error.reasons[0].cause if isinstance(error, CannotBeTrue) else str(error)
    return f"{day} cannot be cleared from its inputs: {cause}"


def _disagreement(recorded: Event | None, right: Event | None) -> str:
    event = next(each for each in (recorded, right) if each)
    name = f"{type(event).__name__} of {event.subject} on {event.trading_day}"
    if recorded is None or right is None:
        return f"{name} {'does not follow from the inputs' if recorded else 'is missing'}"
    pairs = {field: (was, getattr(right, field)) for field, was in vars(recorded).items()}
    return f"{name} differs from its recomputation in " + ", ".join(
        f"{field.removesuffix('_fen')} ({yuan(was):,}, not {yuan(now):,})"
        if field.endswith("_fen") and isinstance(was, int) and isinstance(now, int)
        else field
        for field, (was, now) in pairs.items()
        if was != now
    )
