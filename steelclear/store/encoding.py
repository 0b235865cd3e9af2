"""Events to stored bytes and back."""

import json
import zlib

from steelclear.domain.event_types import CURRENT_TOPICS, EVENT_TYPES
from steelclear.domain.events import Event
from steelclear.messages import say

_FASTEST = 1
# Shorter states are stored as they are: they would shrink by little, and SQL can then look into them.
_PLAIN_BYTES = 256


def pack(state: bytes) -> bytes:
    return state if len(state) <= _PLAIN_BYTES and state[:1] == b"{" else zlib.compress(state, _FASTEST)


def unpack(state: bytes) -> bytes:
    return state if state[:1] == b"{" else zlib.decompress(state)


def encode(event: Event) -> bytes:
    return event.__pydantic_serializer__.to_json(event, exclude_defaults=True)


def unknown_topic(topic: str) -> ValueError:
    return ValueError(say("{topic} is not an event that this steelclear knows", topic=topic))


def decode(topic: str, state: bytes) -> Event:
    """`state` is uncompressed JSON. Older schema versions are upgraded as they are read."""
    if current := CURRENT_TOPICS.get(topic):
        return current.model_validate_json(state)
    name, _, version = topic.partition("/")
    kind = EVENT_TYPES.get(name)
    if kind is None or int(version) > kind.schema_version:
        raise unknown_topic(topic)
    return kind.model_validate_json(json.dumps(kind.upgrade(json.loads(state), int(version))))
