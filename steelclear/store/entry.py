"""A row of the log."""

import zlib
from collections.abc import Iterable, Iterator
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from sqlalchemy import CursorResult

from steelclear.domain.event_types import CURRENT_TOPICS, EVENT_TYPES, topic_of, type_name
from steelclear.domain.events import Event, Retracted
from steelclear.errors import Unavailable
from steelclear.messages import say
from steelclear.store import seals
from steelclear.store.encoding import decode, unknown_topic, unpack

E = TypeVar("E", bound=Event)

# pydantic's own check is slow, and there are few types.
_is_subclass = cache(issubclass)


class Damaged(Unavailable):
    """A stored event that cannot be read."""

    def __init__(self, entry: "Entry", cause: Exception) -> None:
        self.batch = entry.batch
        said = str(cause)  # left whole if it is one line, so that a message keeps its Chinese
        first_line = said.partition("\n")[0] if "\n" in said else said
        self.detail = say(
            "event {position} of batch {batch} cannot be read ({cause})",
            position=entry.position,
            batch=entry.batch,
            cause=first_line,
        )
        super().__init__(say("{damage}; run `verify`", damage=self.detail))


class StreamName(NamedTuple):
    """One aggregate's one trading day."""

    aggregate: str
    trading_day: str
    subject: str

    @property
    def id(self) -> str:
        return "/".join(self)

    @classmethod
    def of(cls, id: object) -> "StreamName | None":
        """None for what can name no stream."""
        parts = str(id).split("/", 2)
        return cls(*parts) if len(parts) == len(cls._fields) and "\0" not in str(id) else None


class Entry(NamedTuple):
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
    def stream(self) -> StreamName:
        return StreamName(self.aggregate, self.trading_day, self.subject)

    @property
    def place(self) -> tuple[str, str, str, str]:
        return self.aggregate, self.trading_day, self.subject, self.slot

    def is_a(self, kind: type[Event]) -> bool:
        return _is_subclass(self.kind, kind)

    @property
    def kind(self) -> type[Event]:
        try:
            return CURRENT_TOPICS.get(self.topic) or EVENT_TYPES[type_name(self.topic)]
        except KeyError:
            raise Damaged(self, unknown_topic(self.topic)) from None

    @property
    def json(self) -> bytes:
        try:
            return unpack(self.state)
        except (zlib.error, TypeError) as error:
            raise Damaged(self, error) from None

    @property
    def event(self) -> Event:
        try:
            return decode(self.topic, self.json)
        except ValueError as error:
            raise Damaged(self, error) from None

    @property
    def heading(self) -> seals.Heading:
        return seals.Heading(self.position, *self.stream, self.version, self.topic)

    def leaf(self, secret: str | None) -> bytes:
        """Given the secret of its batch."""
        return seals.leaf(self.heading, self.slot, self.json, secret)


_RETRACTED = topic_of(Retracted)
_POSITION = attrgetter("position")


def believed(entries: Iterable[Entry]) -> list[Entry]:
    """The last event in each slot, unless it is a retraction. In the order that they were recorded."""
    slots = {entry.place: entry for entry in sorted(entries, key=_POSITION)}
    return sorted([entry for entry in slots.values() if entry.topic != _RETRACTED], key=_POSITION)


def of_kind(kind: type[E], entries: Iterable[Entry]) -> Iterator[E]:
    """Decode only the entries that are wanted."""
    return cast(Iterator[E], (entry.event for entry in entries if entry.is_a(kind)))


def entries_of(result: CursorResult[Any]) -> list[Entry]:
    """Straight from the driver's rows, which need no conversion."""
    with result:
        return list(map(Entry._make, result.cursor.fetchall()))
