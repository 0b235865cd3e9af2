"""One day of warrant and delivery business, across all accounts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from steelclear.domain.account_day import AccountDay, DeliveryEffects
from steelclear.domain.account_events import DaySettled
from steelclear.domain.events import Event, Impossible, Input
from steelclear.domain.inputs import AccountOpened
from steelclear.domain.market import Market
from steelclear.domain.reference import Reference

# The aggregates whose inputs and results belong to this business.
DEPOT_AGGREGATES: tuple[str, ...] = ("warrant", "delivery")

# For each aggregate and subject, its results on the latest day that it had any, in order.
DepotState = Mapping[tuple[str, str], Sequence[Event]]


def accounts_named(event: Event) -> Iterable[str]:
    """The accounts that an input or result of this business involves."""
    return ()


def standing_faults(reference: Reference, event: Input) -> Iterator[Impossible]:
    """What cannot be true in a new reference entry of this business, such as a factory or a tariff."""
    yield from ()


class Depot:
    def __init__(
        self,
        market: Market,
        state: DepotState,
        register: Mapping[str, AccountOpened],
        accounts_before: Mapping[str, DaySettled],
    ) -> None:
        self._state = state

    def open(
        self, instructions: Sequence[Event], inputs: Mapping[str, AccountDay]
    ) -> Mapping[str, DeliveryEffects]:
        """Do the day's business before accounts settle. Raises CannotBeTrue for an impossible instruction."""
        return {}

    def close(self, accounts: Mapping[str, DaySettled]) -> tuple[Sequence[Event], DepotState]:
        """The day's results, once accounts have settled and any new obligations are known."""
        return (), self._state
