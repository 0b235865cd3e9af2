"""One aggregate's one trading day, as the library's repository gives it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

from steelclear.domain.account.account import Account
from steelclear.domain.aggregate import Aggregate
from steelclear.domain.contract.contract import Contract
from steelclear.domain.events import Event, Result, Retracted
from steelclear.domain.warrant.events import Step
from steelclear.domain.warrant.warrant import Warrant

AGGREGATES: dict[str, type[Aggregate]] = {"contract": Contract, "account": Account, "warrant": Warrant}


def order_of_events(event: Event) -> tuple[date, bool, int]:
    """A correction can record a day's first step after its last, so the log's own order will not do."""
    return event.trading_day, isinstance(event, Result), event.step if isinstance(event, Step) else 0


@dataclass(frozen=True)
class Stream:
    id: str
    version: int = 0
    earlier: tuple[Event, ...] = ()  # of the days before it: enough to fold the aggregate at its open
    slots: Mapping[str, Event] = field(default_factory=dict)

    def after(self, version: int, event: Event) -> "Stream":
        slots = {slot: each for slot, each in self.slots.items() if slot != event.slot}
        if not isinstance(event, Retracted):
            slots[event.slot] = event
        return replace(self, version=version, slots=slots)

    @property
    def events(self) -> list[Event]:
        """Those believed, in order."""
        return _ordered(self.slots.values())

    @property
    def state(self) -> Aggregate | None:
        """The Contract, Account or Warrant at the day's close. Other streams fold to nothing."""
        kind = AGGREGATES.get(self.id.partition("/")[0])
        return kind.fold([*_ordered(self.earlier), *self.events]) if kind else None


def _ordered(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=order_of_events)
