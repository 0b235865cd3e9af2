"""Recorded results against a recomputation from their inputs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.audit.finding import Finding
from steelclear.audit.verify.trial_balance import unbalanced
from steelclear.domain.account.events import DaySettled
from steelclear.domain.day import Close
from steelclear.domain.events import CannotBeTrue, Event, Result
from steelclear.domain.money import yuan
from steelclear.errors import NotReady
from steelclear.ledger.corrections.affected_accounts import scope_of
from steelclear.ledger.corrections.recorded_day import RecordedDay, differences, place_of
from steelclear.ledger.corrections.unsettled_days import stale_transitions
from steelclear.messages import joined, say, term
from steelclear.store.book import Book
from steelclear.store.encoding import encode
from steelclear.store.entry import Entry
from steelclear.store.log import Log


def stale_results(book: Book, day: date, standing: Sequence[Entry]) -> Iterator[Finding]:
    """A day that is not settled may have only the transitions that are due."""
    results = [entry for entry in standing if entry.is_a(Result)]
    stale = stale_transitions(book.reference, day, [entry.event for entry in results])
    for entry in results:
        if entry.event in stale:
            detail = say("{name} is of a day that is not settled", name=_name(entry.event))
            yield Finding("recomputation", entry.batch, detail)


def is_as_recorded(close: Close, standing: Sequence[Entry], decoded: dict[int, Event]) -> bool:
    """Adds the results to `decoded`, by position."""
    results = [entry for entry in standing if entry.is_a(Result)]
    quiet = close.accounts.pick(entry.subject for entry in results if entry.kind is DaySettled)
    right = {
        (event.aggregate, event.subject, event.slot): event for event in (*close.events(), *quiet.values())
    }
    for entry in results:
        event = right.get((entry.aggregate, entry.subject, entry.slot))
        # Equal bytes spare the decoding. An older sentence is equal too, but is not projected alike.
        if event and encode(event) == entry.json:
            decoded[entry.position] = event
        elif event != entry.event:
            return False
    return len(right) == len(results)


def judge(recorded: RecordedDay, before: Close, close: Close | None = None) -> tuple[list[Finding], int]:
    """The results that are false, and how many are only outdated."""
    batches = {place: entry.batch for place, entry in recorded.stored.items()}
    latest = max(batches.values())
    try:
        close = close or recorded.clear_again(before)
    except (CannotBeTrue, NotReady) as error:
        if latest <= recorded.book.last_of_earlier_edition:
            return [], len(batches)
        return [Finding("recomputation", latest, _cannot(recorded.day, error))], 0
    outdated = recorded.outdated(before, close)
    found = differences(recorded.results, recorded.with_members_summed(before, close, outdated))
    return [
        Finding("recomputation", batches.get(place_of(each), latest), _disagreement(*each))
        for each in found
        if place_of(each) not in outdated
    ], len(outdated)


def recheck(book: Book, day: date, replaced: set[tuple[str, str]]) -> Iterator[Finding]:
    """Results that a correction replaced must have been right for what was known just before it."""
    accounts = {subject for aggregate, subject in replaced if aggregate == "account"}
    accounts |= book.register.of_holders(
        {subject for aggregate, subject in replaced if aggregate == "holder"}
    )
    scope = None if book.reference.general_rules(day).matching else scope_of(book, accounts, day)
    recorded, before = RecordedDay(book, day, scope), book.close_before(day, scope)
    yield from judge(recorded, before)[0]
    yield from _written_out_wrongly(book, day, accounts)
    if recorded.is_of_earlier_edition:
        yield from unbalanced(recorded.entries, before, recorded.close.accounts)


def _written_out_wrongly(book: Book, day: date, accounts: set[str]) -> Iterator[Finding]:
    """The next batch may record a quiet day as it stood, before replacing it."""
    batch, written = book.batch + 1, defaultdict(list)
    for entry in sorted(Log(book.connection, batch).entries(["account"], day, accounts)):
        if entry.batch == batch and entry.kind is DaySettled:
            written[entry.subject].append(entry)
    replaced = [entry.event for entries in written.values() for entry in entries[:-1]]
    stood = book.accounts_at(day).pick(event.subject for event in replaced)
    for event in replaced:
        if event != stood.get(event.subject):
            yield Finding("recomputation", batch, _disagreement(event, stood.get(event.subject)))


def _name(event: Event) -> str:
    kind = term(type(event).__name__, "event")
    return say("{event} of {subject} on {day}", event=kind, subject=event.subject, day=event.trading_day)


def _cannot(day: date, error: CannotBeTrue | NotReady) -> str:
    cause = error.reasons[0].cause if isinstance(error, CannotBeTrue) else str(error)
    return say("{day} cannot be cleared from its inputs: {cause}", day=day, cause=cause)


def _disagreement(recorded: Event | None, right: Event | None) -> str:
    name = _name(next(each for each in (recorded, right) if each))
    if recorded is None:
        return say("{name} is missing", name=name)
    if right is None:
        return say("{name} does not follow from the inputs", name=name)
    pairs = {field: (was, getattr(right, field)) for field, was in vars(recorded).items()}
    fields = joined(", ", (_differing(field, was, now) for field, (was, now) in pairs.items() if was != now))
    return say("{name} differs from its recomputation in {fields}", name=name, fields=fields)


def _differing(field: str, was: object, now: object) -> str:
    name = field.removesuffix("_fen")
    if name != field and isinstance(was, int) and isinstance(now, int):
        return say(
            "{field} ({recorded:,}, not {right:,})", field=term(name), recorded=yuan(was), right=yuan(now)
        )
    return term(name, english=field)
