"""Which faults of warrant, delivery and charge rows an import is refused for.

Clearing never stops for such a row. An import answers for the faults that it brings, unless they come
only of a change to the calendar, the notices or the rulebooks: those are facts, whatever they make unfit.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import cast

from steelclear.domain.admission import Admission
from steelclear.domain.contract.inputs import CalendarAdopted, CalendarAmended, NoticeIssued, RulebookAdopted
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import DayInputs
from steelclear.domain.events import CannotBeTrue, Impossible, Input, Place, ReferenceInput
from steelclear.errors import NotReady
from steelclear.ledger.corrections.affected_accounts import scope_of
from steelclear.ledger.corrections.recorded_day import RecordedDay
from steelclear.ledger.corrections.rehearsal import rehearse, rehearse_deliveries
from steelclear.store.book import Book, Scope

_RULES = (CalendarAdopted, CalendarAmended, NoticeIssued, RulebookAdopted)

_ByPlace = dict[Place, list[Impossible]]


def _by_place(faults: Iterable[Impossible]) -> _ByPlace:
    found: _ByPlace = {}
    for each in faults:
        if each.row:
            found.setdefault(each.row.place, []).append(each)
    return found


class InstructionFaults:
    def __init__(self, was: Book, now: Book, changed: Sequence[Input]) -> None:
        self._was, self._now = was, now
        self._others = [each for each in changed if type(each) not in _RULES]
        self._rules_changed = len(self._others) < len(changed)
        self._settled: dict[date, _ByPlace] = {}

    def overtaken(self, faults: Iterable[Impossible]) -> list[Impossible]:
        """The new faults that a change of rules explains. Raises CannotBeTrue for any other new one."""
        new = self._new_among(faults)
        refused = [(each, row) for each, row in new if not self._is_excused(row)]
        if not refused:
            return [each for each, _ in new]
        # Each subject's first on the first such day, as the rest may follow from those.
        day = min(row.trading_day for _, row in refused)
        first = {row.subject: each for each, row in reversed(refused) if row.trading_day == day}
        raise CannotBeTrue(*first.values())

    def _new_among(self, faults: Iterable[Impossible]) -> list[tuple[Impossible, Input]]:
        """Each with its row."""
        return [(each, each.row) for each in faults if each.row and not self._was_known(each, each.row)]

    def _was_known(self, fault: Impossible, row: Input) -> bool:
        day = self._was.reference.calendar.on_or_after(row.trading_day)
        known = self._of_settled(day) if day in self._was.settled_days else self._unsettled
        return any(each.row == row and (fault.stands or not each.stands) for each in known.get(row.place, ()))

    def _of_settled(self, day: date) -> _ByPlace:
        if day not in self._settled:
            was, self._settled[day] = self._was, {}
            with suppress(CannotBeTrue, NotReady):
                scope = scope_of(was, (), day)
                close = RecordedDay(was, day, scope).clear_again(was.close_before(day, scope))
                self._settled[day] = _by_place(close.passed_over)
        return self._settled[day]

    @cached_property
    def _unsettled(self) -> _ByPlace:
        found = []
        with suppress(CannotBeTrue, NotReady):
            for faults in rehearse_deliveries(self._was):
                found += faults
        return _by_place(found)

    def _is_excused(self, row: Input) -> bool:
        if not self._rules_changed:
            return False
        untouched = row.trading_day < self._first_changed
        return untouched or row.place in self._sound_under_old_rules

    @cached_property
    def _first_changed(self) -> date:
        return min((each.trading_day for each in self._others), default=date.max)

    @cached_property
    def _sound_under_old_rules(self) -> set[Place]:
        """The rows that would have no new fault if the rest of the import had come first."""
        was, book, sound = self._was, Book(self._now.connection, self._now.batch), set()
        kept: list[ReferenceInput] = [each for each in was.reference.inputs if type(each) in _RULES]
        book.reference = Reference(
            kept + [each for each in self._now.reference.inputs if type(each) not in _RULES]
        )
        admission = Admission(book.reference, book.register)

        def admitted(day: date, scope: Scope) -> DayInputs:
            told = (each for each in book.day_entries(day, scope) if each.is_a(Input))
            return book.inputs_among(
                day, [e for e in told if not any(admission.faults(cast(Input, e.event)))]
            )

        earliest = book.first_day() or date.max
        unsettled = was.reference.calendar.shift(was.last_settled, 1) if was.last_settled else earliest
        first = max(min(self._first_changed, unsettled), earliest)
        with suppress(CannotBeTrue, NotReady):
            for inputs, close in rehearse(book, first, was, admitted):
                faulty = {row.place for _, row in self._new_among(close.passed_over)}
                sound |= {each.place for each in inputs.instructions} - faulty
        return sound
