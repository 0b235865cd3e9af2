"""How far a change to the inputs can reach into the settled days."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.terms import TermsSet
from steelclear.domain.contract.inputs import CalendarAdopted, CalendarAmended, NoticeIssued, RulebookAdopted
from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.events import Input, ReferenceInput
from steelclear.domain.risk.inputs import MemberLimitSet, QuotaRecorded
from steelclear.store.book import Book

# A contract's dates are shown from its listing, a little over a year before they fall.
_LONGEST_LIFE = timedelta(days=400)


@dataclass
class Affected:
    first: date = date.max
    last: date = date.min  # of the changed inputs; reference data hold for ever
    accounts: set[str] = field(default_factory=set)
    everyone_from: date = date.max
    # From this day, what was admitted earlier may no longer be possible.
    recheck_from: date = date.max

    def touch(self, day: date, lasting: bool = False) -> None:
        self.first, self.last = min(self.first, day), max(self.last, date.max if lasting else day)


def affected_by(was: Book, now: Book, changed: Iterable[Input]) -> Affected:
    """`changed` holds the inputs that were added, amended or cancelled."""
    affected, settled = Affected(), was.last_settled or date.min
    for event in changed:
        day = event.trading_day
        if type(event) is AccountOpened:
            affected.touch(day, lasting=True)
            affected.accounts.add(event.account)
            known = was.register.get(event.account)
            if known and (known.type, known.holder, known.member) != (event.type, event.holder, event.member):
                affected.everyone_from = min(affected.everyone_from, day)
                affected.recheck_from = min(affected.recheck_from, max(settled, day))
        elif event.aggregate == "reference" and isinstance(event, ReferenceInput):
            _reference_changed(affected, event, was.reference, now, settled)
        elif day <= settled:
            affected.touch(day)
            if event.aggregate == "account":
                affected.accounts.add(event.subject)
    return affected


def _reference_changed(
    affected: Affected, event: ReferenceInput, was: Reference, now: Book, settled: date
) -> None:
    day, reference = event.trading_day, now.reference
    everyone = isinstance(event, NoticeIssued) or (isinstance(event, TermsSet) and not event.account)
    if isinstance(event, CalendarAmended | CalendarAdopted):
        before, after = was.calendar, reference.calendar
        day = min(before.closed_weekdays ^ after.closed_weekdays, default=date.max)
        confirmed = {before.confirmed_through, after.confirmed_through}
        affected.touch(min(day, min(confirmed) if len(confirmed) > 1 else day) - _LONGEST_LIFE, lasting=True)
        everyone = True
        affected.recheck_from = min(affected.recheck_from, day)
    elif isinstance(event, RulebookAdopted):
        # The earliest version also clears the days before it.
        versions = [each.trading_day for each in was.about(RulebookAdopted, event.product)]
        day = date.min if day <= min(versions, default=date.max) else day
        everyone = bool(versions)
        affected.recheck_from = min(affected.recheck_from, day if versions else date.max)
        # The settlement before it gives the next day's limits.
        affected.touch(reference.calendar.shift(day, -1) if day > date.min else day, lasting=True)
    elif isinstance(event, NoticeIssued) and (event.last_trading_day or event.decision):
        affected.recheck_from = min(affected.recheck_from, day)
        affected.touch(reference.calendar.shift(day, -1), lasting=True)
    elif isinstance(event, TermsSet) and event.account and day <= settled:
        affected.accounts.add(event.account)
    elif isinstance(event, QuotaRecorded) and day <= settled:
        affected.accounts.update(name for name, each in now.register.items() if each.holder == event.holder)
    elif not isinstance(event, TermsSet | NoticeIssued | QuotaRecorded | MemberLimitSet):
        affected.recheck_from = min(affected.recheck_from, max(day, settled))
    affected.touch(day, lasting=True)
    if everyone:
        affected.everyone_from = min(affected.everyone_from, day)


def scope_of(book: Book, accounts: Iterable[str]) -> set[str]:
    """The accounts and all that clear beside them: those in delivery, and their holders' others."""
    register = book.register
    delivering = (
        name for entry in book.log.history(DELIVERY_AGGREGATES) for name in accounts_named(entry.event)
    )
    holders = {register[name].holder for name in (*accounts, *delivering) if name in register}
    return {name for name, opened in register.items() if opened.holder in holders}
