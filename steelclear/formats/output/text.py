"""A value as text, whichever format it goes into."""

import json
import re
from datetime import date
from decimal import Decimal
from typing import Any

from steelclear.formats.values import UNPRINTABLE
from steelclear.table import Value

Plain = str | int | bool | dict[str, Any] | None  # as JSON holds it
_ENCODER = json.JSONEncoder(ensure_ascii=False)

# What a spreadsheet would run, and what our reader would take for an already escaped cell.
NEEDS_QUOTE = re.compile(r"(?!-[0-9]+(\.[0-9]+)?\Z)['\s]*[-=+@]|'+[0-9]")


def printable(text: str) -> str:
    """The text with its control characters, line breaks included, spelt out as escapes."""
    return UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def is_money(value: Value) -> bool:
    """Money is kept to the fen, where prices are whole and weights have three places."""
    return isinstance(value, Decimal) and value.as_tuple().exponent == -2


def shown(value: Value) -> str:
    """A value as a person reads it."""
    if is_money(value):
        return f"{value:,f}"
    return printable(as_word(value))


def plain(value: Value) -> Plain:
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.isoformat() if isinstance(value, date) else value


def as_word(value: Value) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):
        return as_json(value)
    return "" if value is None else str(plain(value))


def as_json(fields: dict[str, Any]) -> str:
    """On one line, with nothing that a terminal would obey."""
    return UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", _ENCODER.encode(fields))
