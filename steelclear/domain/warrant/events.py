"""Each step in the life of a warrant."""

from typing import Self

from steelclear.domain.events import Result
from steelclear.domain.warrant.state import WarrantState


class Step(Result):
    """It carries its subject's whole state, so any day resumes from the subject's last step."""

    step: int = 0  # among its subject's that day
    last: bool = True

    @property
    def key(self) -> str:
        return str(self.step)

    def abridged(self) -> Self:
        """As it is recorded when another step follows it that day. No day resumes from such a step."""
        return self

    def __eq__(self, other: object) -> bool:
        """Earlier editions abridged nothing, and their steps are no less right for that."""
        if not isinstance(other, Step) or type(other) is not type(self):
            return False
        return vars(self) == vars(other) or (
            not self.last and vars(self.abridged()) == vars(other.abridged())
        )

    def __hash__(self) -> int:
        return hash(self.place)


class WarrantEvent(Step):
    aggregate = "warrant"

    state: WarrantState
    # A change of hands is two steps, so that no event names both sides. The first names who gave it up.
    former: str | None = None

    @property
    def subject(self) -> str:
        return self.state.warrant


class WarrantIssued(WarrantEvent):
    """Or brought into the ledger, if it was issued elsewhere."""


class WarrantTransferred(WarrantEvent):
    pass


class WarrantReceived(WarrantEvent):
    """By transfer, delivery or exchange for physicals."""


class WarrantPledged(WarrantEvent):
    pass


class WarrantReleased(WarrantEvent):
    pass


class WarrantFrozen(WarrantEvent):
    pass


class WarrantUnfrozen(WarrantEvent):
    pass


class WarrantLodged(WarrantEvent):
    pass


class WarrantSubmitted(WarrantEvent):
    pass


class WarrantWithdrawn(WarrantEvent):
    """From collateral, from delivery, or from a pick-up not yet confirmed."""


class WarrantAllocated(WarrantEvent):
    pass


class WarrantReturned(WarrantEvent):
    """Submitted, but not needed for the delivery, or no longer fit for it."""


class WarrantDelivered(WarrantEvent):
    pass


class WarrantExchanged(WarrantEvent):
    pass


class WarrantCollected(WarrantEvent):
    pass


class WarrantCancelled(WarrantEvent):
    pass


class WarrantExpired(WarrantEvent):
    pass


class PickupApplied(WarrantEvent):
    pass


class PickupConfirmed(WarrantEvent):
    pass


class PickupFiled(WarrantEvent):
    """The factory has told the exchange why it put the pick-up off."""


class PickupAttended(WarrantEvent):
    pass


class GoodsShipped(WarrantEvent):
    pass


class PickupLapsed(WarrantEvent):
    pass


class PickupTerminated(WarrantEvent):
    pass


class DisputeRaised(WarrantEvent):
    pass


class DisputeDecided(WarrantEvent):
    pass


# As a warrant's last step, each of these leaves it finished.
LEAVING = (WarrantDelivered, WarrantExchanged, WarrantTransferred)
ENDINGS = (*LEAVING, WarrantCollected, WarrantCancelled, WarrantExpired, PickupTerminated)
