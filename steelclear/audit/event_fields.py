"""Any event's fields as a clerk reads them: yuan, tonnes and words."""

from collections.abc import Iterator
from dataclasses import is_dataclass
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from steelclear.domain import money
from steelclear.domain.events import Event
from steelclear.messages import joined, term
from steelclear.messages.citations import citation
from steelclear.table import Value

_BOOKKEEPING = ("trading_day", "source", "line", "occurrence", "step", "last", "sequence")
_WRAPPERS = ("state", "goods")  # their fields stand as the event's own
_PRICES = ("price_fen", "prices_fen", "settlement_fen", "mark_fen", "premium_fen")


def event_fields(event: Event) -> dict[str, Value]:
    """Nested fields have dotted names. What is empty is left out."""
    fields = dict(_flat("", {name: value for name, value in event if name not in _BOOKKEEPING}))
    fields.pop(getattr(event, "subject_field", None) or event.aggregate, None)
    return fields


def fields_of(value: object) -> dict[str, object] | None:
    """The fields of an event or of a record inside one; None for anything else."""
    if isinstance(value, BaseModel) or is_dataclass(value):
        return vars(value)
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return None


def _flat(name: str, value: object) -> Iterator[tuple[str, Value]]:
    if fields := value if isinstance(value, dict) else fields_of(value):
        for key, inner in fields.items():
            yield from _flat(f"{name}.{key}" if name and name not in _WRAPPERS else key, inner)
    elif isinstance(value, tuple) and all(isinstance(each, str | int | date) for each in value):
        words = [pair for each in value for pair in _flat(name, each)]
        said = (term(str(word)) if name.endswith("unchecked") else str(word) for _, word in words)
        yield from [(words[0][0], joined(" ", said))] if words else []
    elif isinstance(value, tuple):
        for number, inner in enumerate(value, 1):
            yield from _flat(f"{name}.{number}", inner)
    elif isinstance(value, int) and name.endswith("_fen"):
        yield name.removesuffix("_fen"), (money.price if name.endswith(_PRICES) else money.yuan)(value)
    elif isinstance(value, int) and name.endswith("_kg"):
        yield name.removesuffix("_kg"), money.tonnes(value)
    elif isinstance(value, str) and value and name.rpartition(".")[2] == "rule":
        yield name, citation(value)
    elif value is not False and value not in (None, "", {}):
        yield name, value if isinstance(value, int | Decimal | date) else str(value)
