"""The warrants, deliveries and charges that a day resumes from."""

from datetime import date

from steelclear.domain.delivery.book import LastSteps
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.events import Event, Result
from steelclear.store.entry import Entry, believed
from steelclear.store.log import Log


def last_steps(log: Log, day: date) -> LastSteps:
    latest: dict[tuple[str, str], list[Entry]] = {}
    results = [
        each for each in believed(log.history(DELIVERY_AGGREGATES, day)) if issubclass(each.kind, Result)
    ]
    for entry in sorted(results, key=lambda entry: entry.trading_day):
        kept = latest.get((entry.aggregate, entry.subject), [])
        latest[entry.aggregate, entry.subject] = [
            *(e for e in kept if e.trading_day == entry.trading_day),
            entry,
        ]
    return {key: sorted((entry.event for entry in entries), key=_slot) for key, entries in latest.items()}


def accounts_in_delivery(log: Log, first: date) -> set[str]:
    """Those that the warrant and delivery business of a day, or of any later one, may touch."""
    return {name for entry in log.history(DELIVERY_AGGREGATES) for name in accounts_named(entry.event)}


def _slot(event: Event) -> str:
    return event.slot
