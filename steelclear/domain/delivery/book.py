"""The warrants, deliveries and charges while a day's business is done, and the steps taken so far."""

from collections import defaultdict
from collections.abc import Mapping
from copy import copy
from typing import Any, Self

from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled, Movement
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.delivery.events import (
    ChargeEvent,
    DeliveryEvent,
    InvoiceSettled,
    LotsDelivered,
    LotsExchanged,
)
from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.events import Breach
from steelclear.domain.warrant.day import WarrantDay
from steelclear.domain.warrant.events import (
    ENDINGS,
    DisputeDecided,
    DisputeRaised,
    PickupFiled,
    Step,
    WarrantEvent,
)
from steelclear.domain.warrant.inputs import Objection
from steelclear.domain.warrant.state import FINISHED, WarrantState
from steelclear.domain.warrant.states import Archive, States
from steelclear.domain.warrant.warrant import Warrant
from steelclear.messages import say

# These neither finish their subject nor bring it back.
NEUTRAL_STEPS = (DisputeRaised, DisputeDecided, PickupFiled, InvoiceSettled)


class LastSteps:
    """Each warrant, delivery and charge as its last step left it."""

    def __init__(self, archives: Mapping[str, Archive[Any]] | None = None) -> None:
        self.archives = archives = archives or {}
        self.warrants = States[WarrantState](
            lambda each: each.status in FINISHED, ENDINGS, archives.get("warrant")
        )
        # A party that has lots left after a delivery takes a further step, ObligationLeftOpen.
        self.deliveries = States[DeliveryState](
            lambda each: not each.open_lots, (LotsDelivered, LotsExchanged), archives.get("delivery")
        )
        # Nothing happens to a charge unless a row names it.
        self.charges = States[ChargeState](
            lambda _: True, ChargeEvent.__subclasses__(), archives.get("charge")
        )

    def copy(self) -> Self:
        other = copy(self)
        other.warrants = self.warrants.copy()
        other.deliveries = self.deliveries.copy()
        other.charges = self.charges.copy()
        return other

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
        *,
        last_steps: LastSteps,
        register: Mapping[str, AccountOpened],
        before: Mapping[str, DaySettled],
        contracts_before: Mapping[str, ContractSettled],
        inputs: Mapping[str, AccountDay],
    ) -> None:
        self.at_the_open = last_steps
        self._states = last_steps.copy()
        super().__init__(market, contracts_before, self._states.warrants)
        self.deliveries, self.charges = self._states.deliveries, self._states.charges
        self.register, self.before, self.inputs = register, before, inputs
        self.effects: defaultdict[str, DeliveryEffects] = defaultdict(DeliveryEffects)
        self.steps: defaultdict[tuple[str, str], list[Step]] = defaultdict(list)
        # The clauses of each charge that has been added to today, until they are joined at the close.
        self.clauses: dict[str, list[str]] = {}
        self.short_lots: dict[tuple[str, str], int] = {}  # by account and contract, once worked out

    def warrant(self, name: str) -> Warrant:
        if name not in self.warrants:
            cause = say(
                "there is no warrant {name} on {day}; it must be issued first", name=name, day=self.day
            )
            raise Objection(cause, may_be_early=True)
        warrant = Warrant(self.warrants[name])
        self.product(warrant.product)  # it objects if a new rulebook has no delivery rules
        return warrant

    def record(self, event: Step) -> None:
        self._states.apply(event)
        steps = self.steps[event.aggregate, event.subject]
        if steps:
            steps[-1] = steps[-1].abridged()
        steps.append(event)

    def post(self, account: str, entry: str, book: str, amount_fen: int, ref: str) -> None:
        self.effects[account].movements.append(Movement(entry, book, amount_fen, ref))

    def flag(self, breach: Breach) -> None:
        self.effects[breach.subject].breaches.append(breach)
