"""The calendar's own events, recorded as they fall due instead of with the day's settlement."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from steelclear.domain.calendar import SHANGHAI, Calendar
from steelclear.domain.contract.contract import Contract
from steelclear.domain.contract.events import ContractEvent
from steelclear.domain.contract.reference import Reference
from steelclear.ledger.draft import Draft
from steelclear.ledger.settling import closes_at
from steelclear.ledger.writer import Writer
from steelclear.rulebooks.model import Rulebook
from steelclear.store.book import Book
from steelclear.store.entry import believed


class Transition(NamedTuple):
    due: datetime
    event: ContractEvent


def opens_at(rules: Rulebook, calendar: Calendar, day: date) -> datetime:
    """When a product's trading day begins: the evening before, if it has a night session then."""
    if rules.night and calendar.has_night_before(day):
        return datetime.combine(calendar.shift(day, -1), rules.night.opens, SHANGHAI)
    return datetime.combine(day, rules.hours.day[0][0], SHANGHAI)


def transitions_of(reference: Reference, day: date, first_day: bool = False) -> list[Transition]:
    """A trading day's, in the order that they fall due."""
    found, closes = list[Transition](), closes_at(reference, day)
    for life in reference.lives(day):
        opens = opens_at(life.rules, reference.calendar, day)
        found += (Transition(opens, event) for event in Contract.open(life, day, first_day))
        found += (Transition(closes, event) for event in Contract.close(life, day))
    return sorted(found, key=lambda transition: transition.due)


def overdue(book: Book, now: datetime, through: date = date.max) -> Iterator[Transition]:
    """Those of unsettled days that are due and not recorded. An unconfirmed day is a guess, and has none."""
    reference, first = book.reference, book.next_day()
    calendar = reference.calendar
    tonight = calendar.shift(now.astimezone(SHANGHAI).date(), 1)
    for day in calendar.days(first, min(through, tonight, calendar.confirmed_through)) if first else ():
        first_day = day == first and not book.settled_days
        if due := [each for each in transitions_of(reference, day, first_day) if each.due <= now]:
            fired = {(each.subject, each.slot) for each in believed(book.log.entries(["contract"], day))}
            yield from (each for each in due if (each.event.subject, each.event.slot) not in fired)


def fire(writer: Writer, now: datetime, through: date = date.max) -> list[Transition]:
    """Record what is overdue, as one batch. It is found in the writer's turn, so nothing fires twice."""

    def work(draft: Draft) -> list[Transition]:
        due = list(overdue(draft.book, now, through))
        draft.add(transition.event for transition in due)
        draft.commit()
        return due

    return writer.write("transitions", work)
