"""A settled day as it is recorded, to set beside what clearing gives now."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import cast

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Market
from steelclear.domain.clearing import Others, add_to_members, clear_day, filled, settle_members
from steelclear.domain.contract.contract import FILLED_WITHOUT_VOLUME
from steelclear.domain.day import Close, DayCleared
from steelclear.domain.events import Event, Place, Result, Retracted
from steelclear.domain.risk.members import MemberTotals
from steelclear.ledger.shares import Everyone
from steelclear.store.book import Book, Scope
from steelclear.store.entry import Entry

Difference = tuple[Event | None, Event | None]  # what was recorded, and what is now right


def differences(recorded: Mapping[Place, Event], close: Close) -> list[Difference]:
    right = by_place(close, recorded)
    gone: list[Difference] = [(old, None) for place, old in recorded.items() if place not in right]
    return gone + [(recorded.get(place), new) for place, new in right.items() if recorded.get(place) != new]


def replacements(found: Iterable[Difference]) -> list[Event]:
    return [new or Retracted.of(cast(Event, old)) for old, new in found]


def by_place(close: Close, recorded: Iterable[Place]) -> dict[Place, Event]:
    """With the quiet days that are `recorded`, as earlier editions and corrections record them."""
    names = (subject for _, _, subject, slot in recorded if slot == DaySettled.__name__)
    return {event.place: event for event in (*close.events(), *close.accounts.pick(names).values())}


def either(difference: Difference) -> Event:
    """For what the two have in common, such as their place."""
    return next(each for each in difference if each)


def place_of(difference: Difference) -> Place:
    return either(difference).place


class RecordedDay:
    """For the market and the accounts in scope. Members' totals for the others are taken as recorded."""

    def __init__(self, book: Book, day: date, scope: Scope) -> None:
        self.book, self.day, self._scope = book, day, scope
        self.entries = book.day_entries(day, scope)
        self._everyone = Everyone(book, day)
        self.results: dict[Place, Event] = {}
        self.stored: dict[Place, Entry] = {}
        for entry in (each for each in self.entries if each.is_a(Result)):
            event = entry.event
            self.results[event.place], self.stored[event.place] = event, entry

    @cached_property
    def close(self) -> Close:
        return Close().apply(self.results.values())

    @property
    def is_of_earlier_edition(self) -> bool:
        """Whether one first settled it. Only then can it have outdated results."""
        settled = self.stored.get(DayCleared(trading_day=self.day).place)
        return settled is not None and self.book.is_of_earlier_edition(settled)

    def clear_again(self, before: Close) -> Close:
        inputs = self.book.inputs_among(self.day, self.entries)
        return clear_day(self.book.reference, self.book.register, self.day, before, inputs, self._others())

    def outdated(self, before: Close, close: Close) -> set[Place]:
        """Where an earlier edition's result, or its lack of one, is not what `close` has."""
        if not self.is_of_earlier_edition:
            return set()
        own = {place for place in self._earlier_differing(close) if place[0] != "member"}
        return own | self._earlier_differing(self.with_members_summed(before, close, own))

    def with_members_summed(self, before: Close, close: Close, outdated: Collection[Place]) -> Close:
        """A member's totals are of its accounts as they stand in the books, outdated or not."""
        if not outdated:
            return close
        kept = Close().apply(self.results[place] for place in outdated if place in self.results)
        market = Market(self.book.reference, self.day, close.contracts)
        accounts = close.accounts.settled | kept.accounts.settled
        return replace(
            close, members=settle_members(market, self.book.register, accounts, before, self._others())
        )

    def _earlier_differing(self, close: Close) -> set[Place]:
        places = map(place_of, differences(self.results, close))
        return {p for p in places if p not in self.stored or self.book.is_of_earlier_edition(self.stored[p])}

    def _others(self) -> Others:
        if self._scope is None:
            return Others(self.book.register, all_fills=self._everyone.fills)
        totals = {member: MemberTotals.of(settled) for member, settled in self.close.members.items()}
        add_to_members(totals, self.book.register, self.close.accounts.settled, sign=-1)
        rests_on_fills = any(FILLED_WITHOUT_VOLUME in each.notes for each in self.close.contracts.values())
        traded = filled(self._everyone.inputs) if rests_on_fills else set()
        return Others(self._scope, members=totals, filled=traded, all_fills=self._everyone.fills)
