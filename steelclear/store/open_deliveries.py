"""The warrants, deliveries and charges that a day resumes from.

Headings alone tell which are finished, so those are left in the log until something asks for them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Text, bindparam, case, cast, func, select

from steelclear.domain.delivery.book import NEUTRAL_STEPS, LastSteps
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.delivery.touched_accounts import touched_accounts
from steelclear.domain.event_types import TOPICS
from steelclear.domain.events import Event, Input, Retracted
from steelclear.domain.warrant.events import Step
from steelclear.store.entry import Entry, believed
from steelclear.store.log import Log
from steelclear.store.schema import events

_c = events.c
_NEUTRAL = [topic for topic, kind in TOPICS.items() if kind in NEUTRAL_STEPS]
_RETRACTED = [topic for topic, kind in TOPICS.items() if kind is Retracted]
# A step's slot is its type and its number, and its topic is its type and one digit.
_NUMBER = func.substr(_c.slot, func.length(_c.topic), type_=Text)
# Text that sorts as a subject's steps follow each other, and ends in the topic. A correction can record
# them in any order, so positions will not do. A retraction sorts last in its day, which is then in doubt.
_IN_TURN = case(
    (_c.topic.in_(_NEUTRAL), ""),
    (_c.topic.in_(_RETRACTED), _c.trading_day + "9 " + _c.topic),
    else_=_c.trading_day + cast(func.length(_NUMBER), Text) + _NUMBER + " " + _c.topic,
)


class _Latest(NamedTuple):
    day: str
    topic: str


class RecordedStates:
    """One aggregate's subjects at a day's close."""

    def __init__(self, log: Log, aggregate: str, day: date) -> None:
        self.log, self._aggregate = log, aggregate
        rows = [t for t, kind in TOPICS.items() if issubclass(kind, Input) and kind.aggregate == aggregate]
        self._steps = (
            *(_c.aggregate == aggregate, _c.trading_day <= day.isoformat(), _c.batch <= log.batch),
            _c.topic.not_in(rows),  # so that an unknown topic is read, and refused
        )

    @cached_property
    def _latest(self) -> dict[str, _Latest]:
        query = select(_c.subject, func.max(_c.trading_day), func.max(_IN_TURN)).where(*self._steps)
        rows = self.log.connection.execute(query.group_by(_c.subject)).all()
        return {name: _Latest(day, turn.partition(" ")[2]) for name, day, turn in rows}

    @cached_property
    def last_kinds(self) -> Mapping[str, type[Event]]:
        return {name: TOPICS.get(latest.topic, Retracted) for name, latest in self._latest.items()}

    def read(self, names: Collection[str]) -> Mapping[str, Any]:
        by_day = defaultdict(list)
        for name in names:
            by_day[self._latest[name].day].append(name)
        found = _states(
            entry for day, some in by_day.items() for entry in self.log.entries([self._aggregate], day, some)
        )
        # A correction has taken back all that these did on their last day.
        undone = [name for name in names if name not in found]
        query = select(events).where(*self._steps, _c.subject.in_(bindparam("subjects", expanding=True)))
        return found | _states(self.log.by_subject(query, undone))


def _states(entries: Iterable[Entry]) -> dict[str, Any]:
    """Only each subject's last step is decoded."""
    steps = sorted(believed(entries), key=_turn)
    last: dict[str, Any] = {each.subject: each for each in steps if each.is_a(Step)}
    return {name: entry.event.state for name, entry in last.items()}


def _turn(entry: Entry) -> tuple[str, int, str]:
    number = entry.slot.rpartition("/")[2]
    return entry.trading_day, len(number), number


def last_steps(log: Log, day: date) -> LastSteps:
    """It reads through `log` for as long as it is used, and so does every close cleared from it."""
    return LastSteps({each: RecordedStates(log, each, day) for each in DELIVERY_AGGREGATES})


def read_on_through(log: Log, steps: LastSteps) -> None:
    """For a close that is carried into another transaction."""
    for archive in steps.archives.values():
        if isinstance(archive, RecordedStates):
            archive.log = Log(log.connection, archive.log.batch)


def accounts_in_delivery(log: Log, first: date) -> set[str]:
    """Those that the warrant and delivery business of a day, or of any later one, may touch."""
    # From the close before, since a closure puts its days' rows off to the next that is open.
    settled = (day for day in log.days_before("day", first) if believed(log.entries(["day"], day)))
    eve = next(settled, date.min)
    days = {day for aggregate in DELIVERY_AGGREGATES for day in log.days(aggregate, eve)}
    since = (entry.event for day in days for entry in log.entries(DELIVERY_AGGREGATES, day))
    return touched_accounts(last_steps(log, eve), since)
