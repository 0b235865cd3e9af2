"""Any event's fields as a clerk reads them: yuan, tonnes and words."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from steelclear.domain import money
from steelclear.domain.events import Event
from steelclear.table import Value

_BOOKKEEPING = ("trading_day", "source", "line", "occurrence")


def title(event: Event) -> str:
    """WarrantIssued is "warrant issued"."""
    return re.sub(r"(?<=.)(?=[A-Z])", " ", type(event).__name__).lower()


def particulars(event: Event) -> dict[str, Value]:
    """Nested fields have dotted names. What is empty is left out."""
    left_out = (*_BOOKKEEPING, event.subject_field)
    return dict(_flat("", {name: value for name, value in event if name not in left_out}))


def in_words(fields: Mapping[str, Value]) -> str:
    return ", ".join(name if value is True else f"{name} {value}" for name, value in fields.items())


def _flat(name: str, value: object) -> Iterator[tuple[str, Value]]:
    if isinstance(value, BaseModel):
        value = dict(value)
    elif isinstance(value, tuple):
        value = dict(zip(getattr(value, "_fields", range(1, len(value) + 1)), value, strict=True))
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(f"{name}.{key}" if name else key, inner)
    elif isinstance(value, int) and name.endswith("_fen"):
        quoted = name.endswith(("price_fen", "settlement_fen", "mark_fen"))
        yield name.removesuffix("_fen"), (money.price if quoted else money.yuan)(value)
    elif isinstance(value, int) and name.endswith("_kg"):
        yield name.removesuffix("_kg"), money.tonnes(value)
    elif value is not None and value is not False and value != "":
        yield name, value if isinstance(value, int | Decimal | date) else str(value)
