"""What an event holds, as rows that a person can read."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from steelclear.domain import money
from steelclear.domain.events import Event
from steelclear.table import Row, Table, Value

_SHOWN_ELSEWHERE = {"trading_day", "source", "line"}
_PRICES = ("price", "settlement", "mark", "up", "down")
# The fields that say most about an event, where they are not its first few.
_TELLING = {
    "DaySettled": ("equity", "margin", "available"),
    "ContractSettled": ("phase", "settlement", "margin.rate"),
}
_SUMMED_UP = 3


def _members(value: Any) -> Mapping[str, Any] | None:
    if isinstance(value, BaseModel):
        return dict(value)
    if isinstance(value, Mapping):
        return value
    return value._asdict() if hasattr(value, "_asdict") else None


def _flat(fields: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in fields.items():
        if (inner := _members(value)) is not None:
            yield from _flat(inner, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", value


def _readable(name: str, value: Any) -> tuple[str, Value]:
    """Fen become yuan, and kilograms tonnes."""
    stem = name.removesuffix("_fen").removesuffix("_kg")
    if isinstance(value, tuple | list):
        parts = (_readable(name, each)[1] for each in value)
        return stem, ", ".join(str(part) for part in parts if part is not None) or None
    if type(value) is int and name.endswith("_fen"):
        return stem, money.price(value) if stem.removesuffix("s").endswith(_PRICES) else money.yuan(value)
    if type(value) is int and name.endswith("_kg"):
        return stem, money.tonnes(value)
    if value is None or value == "":
        return stem, None
    return stem, value if isinstance(value, str | int | Decimal | date) else str(value)


def _is_a_list_of_records(value: Any) -> bool:
    return isinstance(value, tuple) and bool(value) and _members(value[0]) is not None


def scalars(event: Event) -> Row:
    fields = ((name, value) for name, value in _flat(dict(event)) if name not in _SHOWN_ELSEWHERE)
    return dict(
        _readable(name, value) for name, value in fields if value != () and not _is_a_list_of_records(value)
    )


def lists(event: Event) -> dict[str, Table]:
    """Its fills, positions and the like. Open lots are left to the statement."""
    tables = {}
    for name, records in _flat(dict(event)):
        if _is_a_list_of_records(records):
            rows = [
                dict(_readable(*field) for field in _flat(_members(each) or {}) if field[0] != "queue")
                for each in records
            ]
            columns = list(dict.fromkeys(column for row in rows for column in row))
            tables[name.replace(".", "_")] = Table(
                columns, ([row.get(each) for each in columns] for row in rows)
            )
    return tables


def gist(event: Event) -> Row:
    """A few of its fields, for one line of a list."""
    values = scalars(event)
    if telling := _TELLING.get(type(event).__name__):
        return {name: values[name] for name in telling}
    counts: Row = {name: len(value) for name, value in event if _is_a_list_of_records(value)}
    told = [
        (name, value) for name, value in values.items() if value and name not in (event.subject_field, "part")
    ]
    return counts | dict(told[:_SUMMED_UP])
