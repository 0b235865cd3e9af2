"""Settling trading days in order, each as its own batch."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import chain
from typing import NamedTuple

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close
from steelclear.domain.events import CannotBeTrue, Event, Result
from steelclear.errors import NotReady, Refused
from steelclear.ledger.corrections.recorded_day import differences, replacements
from steelclear.ledger.draft import Draft
from steelclear.ledger.rate_caveats import beyond_published_rates, minimums_only
from steelclear.ledger.refusal import refusal
from steelclear.ledger.shares import Part, clear_as_one, clear_in_shares
from steelclear.ledger.writer import Progress, Writer
from steelclear.messages import joined, say
from steelclear.projections.writing import prepare
from steelclear.store.accounts import StoredRegister
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind
from steelclear.store.open_deliveries import read_on_through
from steelclear.store.prepared import Prepared
from steelclear.store.seals import Batch
from steelclear.store.workers import Workers

_LAST = ("account", "holder", "member", "day")  # after the market's results, in this order


@dataclass(frozen=True)
class Settled:
    days: tuple[date, ...]  # those that this call settled
    batch: int
    seal: str
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the rates charged rest on


class _Resumed(NamedTuple):
    """What the next day starts from. It is carried in memory for as long as nobody else writes."""

    head: Batch | None
    book: Book
    settled_days: list[date]
    day: date | None
    before: Close | None = None

    def carried_to(self, book: Book) -> "_Resumed":
        """What is read only when wanted must come from the transaction in hand."""
        book.reference, book.register = self.book.reference, StoredRegister(book.log, self.book.register)
        book.settled_days = self.settled_days
        if self.before:
            settled, self.before.accounts = self.before.accounts.settled, book.accounts_at(self.before.day)
            self.before.accounts.settled = settled
            read_on_through(book.log, self.before.last_steps)
        return self._replace(book=book)


def closes_at(reference: Reference, day: date) -> datetime:
    return datetime.combine(day, max(rules.hours.day[-1][1] for rules in reference.rulebooks(day)), SHANGHAI)


def settle(
    writer: Writer, through: date, progress: Progress | None = None, after: Draft | None = None
) -> Settled:
    """If a day cannot settle, those before it stay settled and the refusal says so.

    `after` is an import just committed, whose inputs are still in memory and need no decoding.
    """
    with Workers(writer.database) as workers:
        run = _Run(through, workers, after)
        try:
            while not run.is_finished:
                settled = writer.write("settle", run.settle_next)
                if progress and settled.days:
                    progress(len(settled.days), run.days_in_all)
        except Refused as error:
            if run.so_far:
                error.args = (joined("\n", [str(error), _settled_first(run.so_far)]),)
            raise
    return replace(settled, notes=run.notes())


class _Run:
    """One call of `settle`, which takes the writer's turn once for each day."""

    def __init__(self, through: date, workers: Workers, after: Draft | None) -> None:
        self._through, self._workers, self._after = through, workers, after
        self._resumed: _Resumed | None = None
        self._days: list[date] = []
        self.so_far: Settled | None = None
        self.days_in_all, self.is_finished = 0, False

    def settle_next(self, draft: Draft) -> Settled:
        resumed = self._resume(draft)
        day = resumed.day
        if day is None or day > self._through:
            head, self.is_finished = draft.commit(), True
            return Settled(tuple(self._days), head.batch, head.seal)
        draft.command = f"settle {day}"
        close = _settle_day(draft, day, resumed.before, self._workers)
        head = draft.commit()
        self._days.append(day)
        resumed.settled_days.append(day)
        following = draft.book.reference.calendar.shift(day, 1)
        self._resumed = resumed._replace(head=head, day=following, before=close)
        self.is_finished = following > self._through
        self.so_far = Settled(tuple(self._days), head.batch, head.seal)
        return self.so_far

    def _resume(self, draft: Draft) -> _Resumed:
        book, after = draft.book, self._after
        book.in_memory = after.book.in_memory if after else {}
        if self._resumed and self._resumed.head == draft.previous:
            return self._resumed.carried_to(book)
        day = book.next_day()
        resumed = _Resumed(head=draft.previous, book=book, settled_days=book.settled_days, day=day)
        if after and after.committed == draft.previous:
            resumed = resumed._replace(book=after.book).carried_to(book)
        last = min(self._through, datetime.now(SHANGHAI).date())
        self.days_in_all = len(self._days) + (
            len(list(book.reference.calendar.days(day, last))) if day else 0
        )
        return resumed

    def notes(self) -> tuple[str, ...]:
        if self._resumed is None:
            return ()
        reference = self._resumed.book.reference
        return *minimums_only(reference), *beyond_published_rates(reference, self._days[0], self._days[-1])


def _settled_first(so_far: Settled) -> str:
    return say(
        "Settled {first} to {last} first: batch {batch}, seal {seal}",
        first=so_far.days[0],
        last=so_far.days[-1],
        batch=so_far.batch,
        seal=so_far.seal,
    )


def _settle_day(draft: Draft, day: date, before: Close | None, workers: Workers) -> Close | None:
    """Gives the close, unless workers cleared part of it."""
    book = draft.book
    _require_closed(book.reference, day)
    try:
        shared = clear_in_shares(book, day, workers, _prepared)
        prepared, rest = shared or ([], clear_as_one(book, day, before or book.close_before(day)))
    except CannotBeTrue as error:
        raise refusal(book, error) from None
    results: Iterable[Event] = rest.close.events()
    # The scheduler may have fired some of the day's transitions already.
    if fired := {event.place: event for event in of_kind(Result, believed(rest.entries))}:
        results = replacements(differences(fired, rest.close))
    draft.add(sorted(chain(results, *prepared), key=_order), among=None if shared else rest.entries)
    return None if shared else rest.close


def _prepared(share: Part) -> list[Prepared]:
    return list(map(prepare, share.close.events()))


def _order(event: Event | Prepared) -> tuple[int, str]:
    """The same however the day was shared out."""
    aggregate, _, subject, _ = event.place
    return (_LAST.index(aggregate), subject) if aggregate in _LAST else (-1, "")


def _require_closed(reference: Reference, day: date) -> None:
    confirmed = reference.calendar.confirmed_through
    if day > confirmed:
        raise NotReady(
            say(
                "{day} cannot settle: the calendar is confirmed only through {confirmed}. Import a "
                "calendar table, or upgrade and run `adopt`",
                day=day,
                confirmed=confirmed,
            )
        )
    if datetime.now(SHANGHAI) < closes_at(reference, day):
        raise NotReady(
            say(
                "{day} cannot settle: it has not closed yet ({time:%H:%M} in Shanghai)",
                day=day,
                time=closes_at(reference, day),
            )
        )
