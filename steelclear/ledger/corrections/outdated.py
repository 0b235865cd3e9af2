"""Keeping an earlier edition's results as they are, while a correction changes others around them."""

from collections.abc import Iterable
from datetime import date

from steelclear.domain.day import Close
from steelclear.domain.events import CannotBeTrue, Impossible, Place
from steelclear.errors import NotReady
from steelclear.ledger.corrections.recorded_day import RecordedDay, by_place
from steelclear.store.book import Book, Scope


class ReachesOutdated(Exception):
    """A change would alter an outdated result, and so take up a mend under the wrong reason."""

    def __init__(self, day: date, scope: Scope) -> None:
        super().__init__(day, scope)
        self.day, self.scope = day, scope


def leave_outdated(
    was: Book, now: RecordedDay, scope: Scope, before: Close, close: Close
) -> tuple[Close, set[Place]]:
    """The day's close, and the places that must stay as they are recorded.

    Clearing the day without the change as well tells what the edition alters from what the change does.
    """
    if not now.is_of_earlier_edition:
        return close, set()
    then, before_then = RecordedDay(was, now.day, scope), was.close_before(now.day, scope)
    try:
        unchanged = then.clear_again(before_then)
    except (CannotBeTrue, NotReady):
        return close, set()  # so the change is what lets this edition clear the day
    outdated = then.outdated(before_then, unchanged)
    close = now.with_members_summed(before, close, outdated)
    without = by_place(then.with_members_summed(before_then, unchanged, outdated), outdated)
    with_it = by_place(close, outdated)
    if any(without.get(place) != with_it.get(place) for place in outdated):
        raise ReachesOutdated(now.day, scope)
    return close, outdated


def refuse_new_faults(faults: Iterable[Impossible], already: Iterable[Impossible]) -> None:
    """An input that an earlier edition accepted stays a fact. `already` is read only if there are faults."""
    if found := list(faults):
        known = {(each.source, each.line) for each in already}
        if new := [each for each in found if (each.source, each.line) not in known]:
            raise CannotBeTrue(*new)
