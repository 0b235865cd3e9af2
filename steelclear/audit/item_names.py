"""What `explain` and `diff` call a position, an event or a field."""

import re
from datetime import date

from steelclear.domain.events import Event
from steelclear.domain.words import PositionKey
from steelclear.messages import Message, joined, say, term


def side_name(contract: str, side: str) -> Message:
    return joined(" ", [contract, term(side, "position")])


def position_name(key: PositionKey) -> Message:
    name = side_name(key.contract, key.side)
    return name if key.purpose == "general" else joined(" ", [name, term(key.purpose)])


def quota_name(contract: str, side: str, purpose: str) -> Message:
    return joined(" ", [side_name(contract, side), term(purpose)])


def obligation_name(contract: str, side: str) -> Message:
    return say("{position} to deliver", position=side_name(contract, side))


def call_name(issued: date) -> Message:
    return say("call of {day}", day=issued)


def breach_name(kind: str, contract: str | None) -> Message:
    return joined(" ", filter(None, [term(kind, "kind"), contract]))


def title(event: Event) -> Message:
    """WarrantIssued is "warrant issued"."""
    name = type(event).__name__
    return term(name, english=re.sub(r"(?<=.)(?=[A-Z])", " ", name).lower())


def field_name(dotted: str) -> Message:
    return joined(".", map(term, dotted.split(".")))
