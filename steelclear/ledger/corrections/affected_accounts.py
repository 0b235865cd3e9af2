"""Where a restatement starts: the first day that a change can reach, and the accounts that it names.

Whether it reaches the other accounts is found day by day, by comparing what they are cleared against.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta

from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import BEGINNING, Input, PartyInput, ReferenceInput
from steelclear.store.book import Book
from steelclear.store.open_deliveries import accounts_in_delivery

# A contract's dates are shown from its listing, a little over a year before they fall.
_LONGEST_LIFE = timedelta(days=400)


@dataclass
class Affected:
    first: date = date.max
    last: date = date.min  # of the changed inputs; reference data hold for ever
    accounts: set[str] = field(default_factory=set)
    everyone_from: date = date.max
    # From this day the rules differ, so what was admitted earlier may no longer be possible.
    recheck_from: date = date.max

    def touch(self, day: date, lasting: bool = False) -> None:
        self.first, self.last = min(self.first, day), max(self.last, date.max if lasting else day)


def affected_by(was: Book, now: Book, changed: Iterable[Input]) -> Affected:
    """`changed` holds the inputs that were added, amended or cancelled."""
    affected, settled, parties, rules = Affected(), was.last_settled or date.min, set(), []
    for event in changed:
        day = event.trading_day
        if type(event) is AccountOpened:
            affected.touch(day, lasting=True)
            affected.accounts.add(event.account)
            known = was.register.get(event.account)
            if known and (known.type, known.holder, known.member) != (event.type, event.holder, event.member):
                affected.everyone_from = min(affected.everyone_from, day)
                affected.recheck_from = min(affected.recheck_from, max(settled, day))
        elif isinstance(event, PartyInput):
            affected.touch(day, lasting=True)
            if not event.subject:
                affected.everyone_from = min(affected.everyone_from, day)
            elif day <= settled:
                parties.add(event.subject)
        elif isinstance(event, ReferenceInput):
            rules.append(event)
        elif day <= settled:
            affected.touch(day)
            if event.aggregate == "account":
                affected.accounts.add(event.subject)
    if parties:
        affected.accounts |= {*now.register.pick(parties), *now.register.of_holders(parties)}
    if rules:
        _rules_changed(affected, was.reference, now.reference, rules)
    return affected


def _rules_changed(affected: Affected, was: Reference, now: Reference, changed: list[ReferenceInput]) -> None:
    dated = min((each.trading_day for each in changed if each.trading_day > BEGINNING), default=date.max)
    # The earliest version of a rulebook also clears the days before it.
    if was.rulebooks(BEGINNING) != now.rulebooks(BEGINNING):
        dated = BEGINNING
    moved = min(was.calendar.closed_weekdays ^ now.calendar.closed_weekdays, default=date.max)
    affected.recheck_from = min(affected.recheck_from, dated, moved)
    # A settlement gives the next day's limits.
    affected.touch(now.calendar.shift(dated, -1), lasting=True)
    if was.calendar != now.calendar:
        confirmed = {was.calendar.confirmed_through, now.calendar.confirmed_through}
        affected.touch(min([moved, *(confirmed if len(confirmed) > 1 else ())]) - _LONGEST_LIFE, lasting=True)


def scope_of(book: Book, accounts: Iterable[str], first: date) -> set[str]:
    """With all that clear beside them: those in delivery from a day on, and their holders' others."""
    named = book.register.pick({*accounts, *accounts_in_delivery(book.log, first)})
    return book.register.of_holders({opened.holder for opened in named.values()})
