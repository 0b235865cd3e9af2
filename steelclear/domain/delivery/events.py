"""Each step in the life of a delivery and of a charge."""

from steelclear.domain.delivery.state import ChargeState, DeliveryState
from steelclear.domain.warrant.events import Step


class DeliveryEvent(Step):
    aggregate = "delivery"

    state: DeliveryState

    @property
    def subject(self) -> str:
        return self.state.delivery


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
    pass


class ChargePaid(ChargeEvent):
    pass


class ChargeAgreed(ChargeEvent):
    pass


class AgreementFiled(ChargeEvent):
    pass


class ChargeEnforced(ChargeEvent):
    """Met from the factory's guarantee, and then by the exchange."""
