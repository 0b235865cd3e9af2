"""The shape that Contract, Account and Warrant share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import reduce
from typing import ClassVar, Self

from steelclear.domain.events import Event


class Aggregate(ABC):
    """Immutable state, folded from events. Its commands change nothing, and return the events that would."""

    # The event that carries the whole state, so that a fold can start from the latest one.
    snapshot: ClassVar[type[Event]]

    @classmethod
    @abstractmethod
    def mutate(cls, before: Self | None, event: Event) -> Self | None:
        """The aggregate after one more event. It is None until an event brings it into being."""

    @classmethod
    def fold(cls, events: Iterable[Event]) -> Self | None:
        return reduce(cls.mutate, events, None)
