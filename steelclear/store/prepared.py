"""Events that a worker has made ready for the log."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from steelclear.domain.events import Event, Place


class Prepared(NamedTuple):
    """The writer has only to place it."""

    place: Place
    kind: type[Event]
    packed: bytes
    rows: Sequence[Sequence[tuple[Any, ...]]]  # of each projection that it feeds


def kind_of(event: Event | Prepared) -> type[Event]:
    return event.kind if type(event) is Prepared else type(cast(Event, event))
