"""Each step in the life of a delivery and of a charge."""

from dataclasses import replace
from typing import Self

from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.sentences import clauses, clauses_of
from steelclear.domain.warrant.events import Step

# A buyer takes a step for each warrant, so whole lists in each would grow as the square of their number.
_LISTED = 5


class DeliveryEvent(Step):
    aggregate = "delivery"

    state: DeliveryState

    @property
    def subject(self) -> str:
        return self.state.delivery

    def abridged(self) -> Self:
        state = self.state
        newest = replace(state, allocated=state.allocated[-_LISTED:], payments=state.payments[-_LISTED:])
        return self.model_copy(update={"state": newest})


class ObligationArose(DeliveryEvent):
    pass


class WishStated(DeliveryEvent):
    pass


class AllocationNoted(DeliveryEvent):
    pass


class LotsDelivered(DeliveryEvent):
    pass


class LotsDefaulted(DeliveryEvent):
    pass


class LotsClosedOut(DeliveryEvent):
    """At the delivery price, without delivery."""


class ObligationLeftOpen(DeliveryEvent):
    pass


class LotsExchanged(DeliveryEvent):
    pass


class InvoiceSettled(DeliveryEvent):
    """Handed in, or forfeited."""


class ChargeEvent(Step):
    aggregate = "charge"

    state: ChargeState

    @property
    def subject(self) -> str:
        return self.state.charge


class ChargeRaised(ChargeEvent):
    def abridged(self) -> Self:
        detail = clauses(clauses_of(self.state.detail)[-1:])
        return self.model_copy(update={"state": replace(self.state, detail=detail)})


class ChargePaid(ChargeEvent):
    pass


class ChargeAgreed(ChargeEvent):
    pass


class AgreementFiled(ChargeEvent):
    pass


class ChargeEnforced(ChargeEvent):
    """Met from the factory's guarantee, and then by the exchange."""
