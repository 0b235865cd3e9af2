"""Events at their places in streams, as `eventsourcing` wants them."""

import json
from dataclasses import dataclass
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import Mapper, StoredEvent
from eventsourcing.utils import register_topic

from steelclear.domain.event_types import TOPICS, topic_of
from steelclear.domain.events import Event
from steelclear.store.encoding import decode, encode, pack, unpack
from steelclear.store.prepared import Prepared, kind_of
from steelclear.store.stream import Stream

_PLACE = ("originator_id", "originator_version")


class DomainEvent:
    """What the library calls a domain event. Each topic has a subclass, which shows the event's fields."""

    topic: str
    originator_id: str
    originator_version: int

    def __init__(self, originator_id: str, originator_version: int, event: Event | Prepared) -> None:
        self.originator_id, self.originator_version = originator_id, originator_version
        self.event = cast(Event, event)  # one that is prepared goes only to the mapper

    @cached_property
    def event(self) -> Event:
        """A follower's own mapper calls no constructor: it only leaves the stored fields here."""
        stored = {name: value for name, value in vars(self).items() if name not in _PLACE}
        return decode(self.topic, json.dumps(stored).encode())

    def mutate(self, stream: Stream | None) -> Stream:
        return (stream or Stream(self.originator_id)).after(self.originator_version, self.event)

    def __repr__(self) -> str:
        return f"{self.originator_id}#{self.originator_version}: {self.event!r}"


@cache
def _domain_event_type(topic: str) -> type[DomainEvent]:
    kind = TOPICS[topic]
    fields = {name: property(attrgetter(f"event.{name}")) for name in kind.model_fields}
    return type(kind.__name__, (DomainEvent,), {"topic": topic, **fields})


def register_topics() -> None:
    """So that the library's own mapper, which a stock follower uses, can resolve them."""
    for topic in TOPICS:
        register_topic(topic, _domain_event_type(topic))


@dataclass(frozen=True)
class Slotted(StoredEvent):
    slot: str
    packed: bytes


class EventMapper(Mapper[str]):
    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        stream, version = domain_event.originator_id, domain_event.originator_version
        event = cast(Event | Prepared, cast(DomainEvent, domain_event).event)
        if isinstance(event, Prepared):
            state, packed = unpack(event.packed), event.packed
        else:
            packed = pack(state := encode(event))
        return Slotted(stream, version, topic_of(kind_of(event)), state, event.place[3], packed)

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        stream, version = str(stored_event.originator_id), stored_event.originator_version
        event = decode(stored_event.topic, stored_event.state)
        return _domain_event_type(stored_event.topic)(stream, version, event)
