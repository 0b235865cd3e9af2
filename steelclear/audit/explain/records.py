"""The recorded events behind one account's day, each read by an index seek."""

from collections.abc import Collection
from datetime import date
from functools import cache, cached_property
from typing import TypeVar, cast

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.events import Event, Place
from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.store.accounts import last_settlement_entries
from steelclear.store.book import Book
from steelclear.store.entry import Entry, believed

E = TypeVar("E", bound=Event)


class Records:
    def __init__(self, book: Book, opened: AccountOpened, day: date) -> None:
        self.book, self.opened, self.account, self.day = book, opened, opened.account, day
        self.day_before = book.settled_before(day)
        self._positions: dict[Place, int] = {}
        self.file_named = cache(book.file_named)
        self.own = self.read("account", day, [self.account])
        settled = book.accounts_at(day).get(self.account)
        if settled is None:
            raise NotFound(
                say(
                    "account {account} was opened on {opened}, after {day}",
                    account=self.account,
                    opened=opened.trading_day,
                    day=day,
                )
            )
        self.settled, self.inputs = settled, AccountDay.of(self.own)
        self.before = book.accounts_at(self.day_before).get(self.account)
        contracts = self.read("contract", day)
        self.prices = DayInputs().add(contracts).prices
        self.market = Market(book.reference, day, Close().apply(contracts).contracts)
        self.quotes = self.market.quotes_for(self.account)
        self.general_rules = book.reference.general_rules(day)

    @cached_property
    def held_contracts(self) -> list[str]:
        return sorted({position.contract for position in self.settled.positions})

    def notices_behind(self, contract: str, rule: str) -> list[NoticeIssued]:
        """Those that a rule's words cite."""
        return [each for each in self.book.reference.notices(contract, self.day) if each.describe() in rule]

    def _believed(self, aggregate: str, day: date, subjects: Collection[str] | None) -> list[Entry]:
        entries = believed(self.book.log.entries([aggregate], day, subjects))
        self._positions |= {(aggregate, day, entry.subject, entry.slot): entry.position for entry in entries}
        return entries

    def read(self, aggregate: str, day: date, subjects: Collection[str] | None = None) -> list[Event]:
        return [entry.event for entry in self._believed(aggregate, day, subjects)]

    def one(self, kind: type[E], day: date | None, subject: str) -> E | None:
        entries = self._believed(kind.aggregate, day, [subject]) if day else []
        return next((cast(E, entry.event) for entry in entries if entry.kind is kind), None)

    def position(self, event: Event) -> int:
        place = aggregate, day, subject, _ = event.place
        if place not in self._positions:
            self._believed(aggregate, day, [subject])
        if place not in self._positions and isinstance(event, DaySettled):
            # A quiet day rests on the last settlement, or with none on the account's opening.
            last = last_settlement_entries(self.book.log, day, [subject])
            return last[0].position if last else self.position(self.opened)
        return self._positions[place]

    @property
    def is_quiet(self) -> bool:
        return not any(isinstance(event, DaySettled) for event in self.own)
