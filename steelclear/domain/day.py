"""What goes into a trading day, and what comes out of it."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.dormancy import Accounts
from steelclear.domain.account.events import DaySettled
from steelclear.domain.contract.contract import Contract
from steelclear.domain.contract.day import ContractDay
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.contract.reference import Reference
from steelclear.domain.delivery.book import LastSteps
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.events import Event, Impossible, Place, Result
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.risk.members import MemberSettled


class DayCleared(Result):
    aggregate = "day"
    subject_field = "exchange"

    exchange: str = "shfe"


@dataclass
class Close:
    """The books at the end of a day: the fold of its results."""

    contracts: dict[str, ContractSettled] = field(default_factory=dict)
    accounts: Accounts = field(default_factory=Accounts)
    holders: dict[str, HolderChecked] = field(default_factory=dict)
    members: dict[str, MemberSettled] = field(default_factory=dict)
    last_steps: LastSteps = field(default_factory=LastSteps)
    # The rest of the day's results.
    others: list[Event] = field(default_factory=list)
    cleared: DayCleared | None = None
    # The instructions that an import would refuse. They never stop a day.
    passed_over: list[Impossible] = field(default_factory=list)

    @property
    def day(self) -> date:
        return self.cleared.trading_day if self.cleared else date.min

    def lots_held(self) -> Counter[str]:
        """By contract, long and short together."""
        lots = Counter[str]()
        for settled in self.accounts.settled.values():
            for position in settled.positions:
                lots[position.contract] += position.lots
        return lots

    def apply(self, events: Iterable[Event]) -> "Close":
        for event in events:
            if type(event) is DaySettled:
                self.accounts.settled[event.account] = event
            elif type(event) is ContractSettled:
                self.contracts[event.contract] = event
            elif type(event) is HolderChecked:
                self.holders[event.holder] = event
            elif type(event) is MemberSettled:
                self.members[event.member] = event
            elif type(event) is DayCleared:
                self.cleared = event
            else:
                self.others.append(event)
        return self

    def events(self) -> Iterator[Event]:
        yield from self.others
        for settled in (self.contracts, self.accounts.settled, self.holders, self.members):
            yield from settled.values()
        if self.cleared:
            yield self.cleared


@dataclass
class DayInputs:
    prices: dict[str, PriceRecorded] = field(default_factory=dict)
    accounts: dict[str, AccountDay] = field(default_factory=dict)
    instructions: list[Event] = field(default_factory=list)
    orders: list[Event] = field(default_factory=list)
    # Instructions that an earlier edition accepted. Checks that it lacked are waived for them.
    facts: frozenset[Place] = frozenset()

    def add(self, events: Iterable[Event]) -> "DayInputs":
        for event in events:
            if event.aggregate == "account":
                if event.subject not in self.accounts:
                    self.accounts[event.subject] = AccountDay()
                self.accounts[event.subject].add(event)
            elif type(event) is PriceRecorded:
                self.prices[event.contract] = event
            elif event.aggregate in DELIVERY_AGGREGATES:
                self.instructions.append(event)
            elif event.aggregate == "order":
                self.orders.append(event)
        return self


def settle_contracts(
    reference: Reference,
    day: date,
    before: Close,
    prices: Mapping[str, PriceRecorded],
    filled: Container[str] = (),
) -> Close:
    """`filled` holds the contracts in which the ledger has a fill of the day."""
    close = Close()
    for life in reference.lives(day):
        close.apply(Contract.open(life, day, first_day=before.cleared is None))
        close.apply(Contract.close(life, day))
        contract = Contract.resumed(life.contract, before.contracts.get(life.contract))
        close.apply(
            contract.settle(
                ContractDay(reference, life, day), prices.get(life.contract), life.contract in filled
            )
        )
    return close
