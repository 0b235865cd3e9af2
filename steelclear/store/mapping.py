"""Events to stored bytes and back."""

import json
import zlib
from dataclasses import dataclass
from typing import NamedTuple, cast

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import Mapper, StoredEvent

from steelclear.domain.event_types import CURRENT_TOPICS, EVENT_TYPES, topic_of, type_name
from steelclear.domain.events import Event
from steelclear.errors import Unavailable
from steelclear.store import seals

_FASTEST = 1
# Shorter states are stored as they are: they would shrink by little, and zlib is slow to start.
_PLAIN_BYTES = 768


def pack(state: bytes) -> bytes:
    return state if len(state) <= _PLAIN_BYTES and state[:1] == b"{" else zlib.compress(state, _FASTEST)


def encode(event: Event) -> bytes:
    return event.__pydantic_serializer__.to_json(event, exclude_defaults=True)


def decode(topic: str, state: bytes) -> Event:
    """`state` is uncompressed JSON. Older schema versions are upgraded as they are read."""
    if current := CURRENT_TOPICS.get(topic):
        return current.model_validate_json(state)
    name, _, version = topic.partition("/")
    kind = EVENT_TYPES.get(name)
    if kind is None or int(version) > kind.schema_version:
        raise ValueError(f"{topic} is not an event that this steelclear knows")
    return kind.model_validate_json(json.dumps(kind.upgrade(json.loads(state), int(version))))


class Damaged(Unavailable):
    """A stored event that cannot be read."""

    def __init__(self, entry: "Entry", cause: Exception) -> None:
        self.batch = entry.batch
        first_line = str(cause).partition("\n")[0]
        super().__init__(
            f"event {entry.position} of batch {entry.batch} cannot be read ({first_line}); run `verify`"
        )


class Entry(NamedTuple):
    """A row of the log."""

    position: int
    batch: int
    aggregate: str
    trading_day: str
    subject: str
    version: int
    topic: str
    slot: str
    state: bytes  # as `pack` leaves it

    @property
    def kind(self) -> type[Event]:
        try:
            return CURRENT_TOPICS.get(self.topic) or EVENT_TYPES[type_name(self.topic)]
        except KeyError:
            raise Damaged(
                self, ValueError(f"{self.topic} is not an event that this steelclear knows")
            ) from None

    @property
    def json(self) -> bytes:
        try:
            return self.state if self.state[:1] == b"{" else zlib.decompress(self.state)
        except (zlib.error, TypeError) as error:
            raise Damaged(self, error) from None

    @property
    def event(self) -> Event:
        try:
            return decode(self.topic, self.json)
        except ValueError as error:
            raise Damaged(self, error) from None

    @property
    def leaf(self) -> bytes:
        return seals.leaf(self.position, *self[2:8], self.json)


class Sequenced(NamedTuple):
    """An event at its place in a stream, which is what `eventsourcing` calls a domain event."""

    originator_id: str
    originator_version: int
    event: Event
    slot: str


@dataclass(frozen=True)
class Slotted(StoredEvent):
    slot: str


def stream_id(aggregate: str, day: str, subject: str) -> str:
    return f"{aggregate}/{day}/{subject}"


class EventMapper(Mapper[str]):
    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        stream, version, event, slot = cast(Sequenced, domain_event)
        return Slotted(stream, version, topic_of(type(event)), encode(event), slot)

    def to_domain_event(self, stored_event: StoredEvent) -> DomainEventProtocol[str]:
        event = decode(stored_event.topic, stored_event.state)
        return Sequenced(str(stored_event.originator_id), stored_event.originator_version, event, event.slot)
