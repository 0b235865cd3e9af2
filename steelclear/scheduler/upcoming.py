"""Transitions, deadlines and the calendar's end in a clerk's words, for the log and for `status`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import cast

from steelclear.domain.contract.events import ContractEvent, Listed, MarginChanged, PhaseChanged
from steelclear.domain.contract.reference import Reference
from steelclear.domain.money import percent
from steelclear.formats.values import first_few
from steelclear.ledger.showing import show
from steelclear.ledger.transitions import Transition
from steelclear.messages import say, term
from steelclear.scheduler.settings import Settings
from steelclear.store.book import Book

_NAMES_SHOWN = 4


def listed(names: Iterable[str]) -> str:
    return first_few(list(dict.fromkeys(names)), _NAMES_SHOWN)


def to_the_minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


def described(transitions: Iterable[Transition]) -> Iterator[tuple[datetime, str, str]]:
    """When, which contracts and what, with those that do the same at one moment on one line."""
    contracts = defaultdict(list)
    for due, event in transitions:
        contracts[due, _what(event)].append(event.contract)
    return ((due, listed(codes), what) for (due, what), codes in contracts.items())


def _what(event: ContractEvent) -> str:
    if isinstance(event, Listed):
        is_new = event.listed == event.trading_day
        return say("listed") if is_new else say("already trading on the ledger's first day")
    if isinstance(event, PhaseChanged):
        return say("phase {phase} from {day}", phase=term(event.phase, "phase"), day=event.trading_day)
    if isinstance(event, MarginChanged):
        return say(
            "margin rises from {old} to {new}", old=percent(event.from_rate), new=percent(event.to_rate)
        )
    return say("last trading day ends")


def deadlines(book: Book, ahead: int) -> Iterator[tuple[date, str, str]]:
    """When, for whom and what, up to so many trading days after the last settled one. Overdue ones too."""
    if book.last_settled is None:
        return
    until, subjects = book.reference.calendar.shift(book.last_settled, ahead), defaultdict(list)
    for row in show(book, "deadlines"):
        if (due := cast(date, row["due"])) <= until:
            names = (str(row[name]) for name in ("account", "warrant", "contract") if row[name])
            subjects[due, str(row["kind"])].append((" ".join(names), str(row["detail"])))
    for (due, kind), found in subjects.items():
        details = {detail for _, detail in found}
        what = details.pop() if len(details) == 1 else say("`show deadlines` has each")
        whose = listed(name for name, _ in found)
        yield due, whose, say("{kind}: {what}", kind=term(kind, "kind"), what=what)


def calendar_warning(reference: Reference, today: date, settings: Settings) -> str | None:
    left = (reference.calendar.confirmed_through - today).days
    if left > settings.calendar_warning_days:
        return None
    if left < 0:
        return say(
            "the confirmed calendar has ended, and no later day settles: import a calendar, or upgrade and "
            "`adopt`"
        )
    return say(
        "the confirmed calendar ends in {days} day(s), and no later day settles: import a calendar, or "
        "upgrade and `adopt`",
        days=left,
    )
