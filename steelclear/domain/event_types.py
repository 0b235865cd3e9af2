"""Every event type, by the topic under which it is stored."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module

from steelclear.domain.events import Event

# Importing these defines every event.
_MODULES = (
    "approvals",
    "clearing",
    "firm",
    "incidents",
    "inquiries",
    "reconciliation",
    "risk.reduction_events",
)


def _leaves(base: type[Event]) -> Iterator[type[Event]]:
    for kind in base.__subclasses__():
        if kind.__subclasses__():
            yield from _leaves(kind)
        else:
            yield kind


def _event_types() -> dict[str, type[Event]]:
    for module in _MODULES:
        import_module(f"steelclear.domain.{module}")
    return {kind.__name__: kind for kind in _leaves(Event)}


EVENT_TYPES = _event_types()


@cache
def topic_of(kind: type[Event]) -> str:
    """A name and a schema version, such as DaySettled/1. Never a Python path, so files may move."""
    return f"{kind.__name__}/{kind.schema_version}"


CURRENT_TOPICS = {topic_of(kind): kind for kind in EVENT_TYPES.values()}
# Those of earlier schema versions too.
TOPICS = {f"{name}/{n + 1}": kind for name, kind in EVENT_TYPES.items() for n in range(kind.schema_version)}


def type_name(topic: str) -> str:
    return topic.partition("/")[0]
