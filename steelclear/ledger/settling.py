"""Settling trading days in order, each as its own batch."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, Register
from steelclear.domain.events import CannotBeTrue, Result
from steelclear.errors import NotReady, Refused
from steelclear.ledger.corrections.recorded_day import differences
from steelclear.ledger.corrections.restating import record
from steelclear.ledger.draft import Draft
from steelclear.ledger.rate_caveats import beyond_published_rates, minimums_only
from steelclear.ledger.refusal import refusal
from steelclear.ledger.writer import Progress, Writer
from steelclear.messages import joined, say
from steelclear.store.book import CLEARED
from steelclear.store.entry import believed, of_kind
from steelclear.store.open_deliveries import read_on_through
from steelclear.store.seals import Batch


@dataclass(frozen=True)
class Settled:
    days: tuple[date, ...]  # those that this call settled
    batch: int
    seal: str
    notes: tuple[str, ...] = field(default=(), compare=False)  # what the rates charged rest on


class _Resumed(NamedTuple):
    """What the next day starts from. It is carried in memory for as long as nobody else writes."""

    head: Batch | None
    reference: Reference
    register: Register
    day: date | None
    before: Close


def closes_at(reference: Reference, day: date) -> datetime:
    return datetime.combine(day, max(rules.hours.day[-1][1] for rules in reference.rulebooks(day)), SHANGHAI)


def settle(
    writer: Writer, through: date, progress: Progress | None = None, after: Draft | None = None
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
        if resumed is None or resumed.head != draft.previous:
            day = book.next_day()
            before = book.close(book.last_settled if day and day <= through else None)
            resumed = _Resumed(draft.previous, book.reference, book.register, day, before)
            last = min(through, datetime.now(SHANGHAI).date())
            waiting = len(days) + (len(list(book.reference.calendar.days(day, last))) if day else 0)
        if resumed.day is None or resumed.day > through:
            return draft.commit(), False
        read_on_through(book.log, resumed.before.last_steps)
        draft.command = f"settle {resumed.day}"
        close = _settle_day(draft, resumed, resumed.day, after)
        head = draft.commit()
        days.append(resumed.day)
        following = resumed.reference.calendar.shift(resumed.day, 1)
        resumed = resumed._replace(head=head, day=following, before=close)
        return head, following <= through

    more, head = True, None
    try:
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
            *minimums_only(resumed.reference),
            *beyond_published_rates(resumed.reference, days[0], days[-1]),
        ]
    return Settled(tuple(days), head.batch, head.seal, tuple(notes))  # type: ignore[union-attr]


def _settle_day(draft: Draft, resumed: _Resumed, day: date, after: Draft | None) -> Close:
    reference = resumed.reference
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
    stored = draft.book.log.entries(CLEARED, day)
    entries = believed(stored)
    decoded = after.inputs_among(entries) if after else None
    try:
        close = clear_day(
            reference, resumed.register, day, resumed.before, draft.book.inputs_among(day, entries, decoded)
        )
    except CannotBeTrue as error:
        raise refusal(draft.book, error) from None
    # The scheduler may have fired some of the day's transitions already.
    if fired := {event.place: event for event in of_kind(Result, entries)}:
        record(draft, differences(fired, close))
    else:
        draft.add(close.events(), among=stored)
    return close
