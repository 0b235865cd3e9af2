"""Settling trading days in order, each as its own batch."""

from collections.abc import Iterable
from dataclasses import dataclass, field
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
    writer: Writer,
    through: date,
    progress: Progress | None = None,
    after: Draft | None = None,
) -> Settled:
    """If a day cannot settle, those before it stay settled and the refusal says so.

    `after` is an import just committed, whose inputs are still in memory and need no decoding.
    """
    days: list[date] = []
    resumed: _Resumed | None = None
    waiting = 0

    def work(draft: Draft) -> tuple[Batch, bool]:
        nonlocal resumed, waiting
        book = draft.book
        book.in_memory = after.book.in_memory if after else {}
        if resumed is None or resumed.head != draft.previous:
            resumed = _Resumed(draft.previous, book, book.settled_days, day := book.next_day())
            if after and after.committed == draft.previous:
                resumed = resumed._replace(book=after.book).carried_to(book)
            last = min(through, datetime.now(SHANGHAI).date())
            waiting = len(days) + (len(list(book.reference.calendar.days(day, last))) if day else 0)
        else:
            resumed = resumed.carried_to(book)
        if resumed.day is None or resumed.day > through:
            return draft.commit(), False
        draft.command = f"settle {resumed.day}"
        close = _settle_day(draft, resumed.day, resumed.before, workers)
        head = draft.commit()
        days.append(resumed.day)
        resumed.settled_days.append(resumed.day)
        following = book.reference.calendar.shift(resumed.day, 1)
        resumed = resumed._replace(head=head, day=following, before=close)
        return head, following <= through

    more, head = True, None
    try:
        with Workers(writer.database) as workers:
            while more:
                head, more = writer.write("settle", work)
                if progress and days:
                    progress(len(days), waiting)
    except Refused as error:
        if head:
            done = say(
                "Settled {first} to {last} first: batch {batch}, seal {seal}",
                first=days[0],
                last=days[-1],
                batch=head.batch,
                seal=head.seal,
            )
            error.args = (joined("\n", [str(error), done]),)
        raise
    notes = []
    if resumed and days:
        notes = [
            *minimums_only(resumed.book.reference),
            *beyond_published_rates(resumed.book.reference, days[0], days[-1]),
        ]
    return Settled(tuple(days), head.batch, head.seal, tuple(notes))  # type: ignore[union-attr]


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
