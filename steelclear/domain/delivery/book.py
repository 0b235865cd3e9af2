"""The warrants, deliveries and charges while a day's business is done, and the steps taken so far."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled, Movement
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.delivery.events import ChargeEvent, DeliveryEvent
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Breach, Event
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import Step, WarrantEvent
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.state import WarrantState
from steelclear.domain.warrant.warrant import Warrant
from steelclear.messages import say

# For each aggregate and subject, its results on the latest day that it had any, in order.
LastSteps = Mapping[tuple[str, str], Sequence[Event]]


class DeliveryStates:
    """Each warrant, delivery and charge as its last step left it."""

    def __init__(self, last_steps: LastSteps) -> None:
        self.warrants: dict[str, WarrantState] = {}
        self.deliveries: dict[str, DeliveryState] = {}
        self.charges: dict[str, ChargeState] = {}
        for event in (each for events in last_steps.values() for each in events):
            if isinstance(event, Step) and event.last:
                self.apply(event)

    def apply(self, event: Step) -> None:
        if isinstance(event, WarrantEvent):
            self.warrants[event.subject] = event.state
        elif isinstance(event, DeliveryEvent):
            self.deliveries[event.subject] = event.state
        elif isinstance(event, ChargeEvent):
            self.charges[event.subject] = event.state


class DeliveryBook(WarrantDay):
    def __init__(
        self,
        market: Market,
        last_steps: LastSteps,
        register: Mapping[str, AccountOpened],
        before: Mapping[str, DaySettled],
        contracts_before: Mapping[str, ContractSettled],
    ) -> None:
        self._states = DeliveryStates(last_steps)
        super().__init__(market, contracts_before, self._states.warrants)
        self.deliveries, self.charges = self._states.deliveries, self._states.charges
        self.register, self.before = register, before
        self.inputs: Mapping[str, AccountDay] = {}
        self.effects: defaultdict[str, DeliveryEffects] = defaultdict(DeliveryEffects)
        self.steps: defaultdict[tuple[str, str], list[Step]] = defaultdict(list)

    def warrant(self, name: str) -> Warrant:
        if name not in self.warrants:
            raise Objection(
                say("there is no warrant {name} on {day}; it must be issued first", name=name, day=self.day),
                True,
            )
        warrant = Warrant(self.warrants[name])
        self.product(warrant.product)  # it objects if a new rulebook has no delivery rules
        return warrant

    def record(self, event: Step) -> None:
        self._states.apply(event)
        self.steps[event.aggregate, event.subject].append(event)

    def post(self, account: str, entry: str, book: str, amount_fen: int, ref: str) -> None:
        self.effects[account].movements.append(Movement(entry, book, amount_fen, ref))

    def flag(self, breach: Breach) -> None:
        self.effects[breach.subject].breaches.append(breach)
