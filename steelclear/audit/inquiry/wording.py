"""The Chinese of form 1: the catalogue's "pack" entries.

A pack is checked by rendering it again, so these may never change, as the console's may.
"""

import re

from steelclear.domain.events import Event
from steelclear.messages import CHINESE, translation


class _Columns:
    """Looked up on use, so that importing this module does not read the catalogue."""

    def __getitem__(self, column: str) -> str:
        if chinese := translation(CHINESE, column, "pack column"):
            return chinese
        raise KeyError(column)


COLUMN = _Columns()


def both(word: str | None) -> str | None:
    """A status word in both languages."""
    chinese = word and translation(CHINESE, word, "pack word")
    return f"{chinese} {word}" if chinese else word or None


def record(event: Event) -> str:
    """An event's type in both languages."""
    name = type(event).__name__
    chinese = translation(CHINESE, name, "pack record") or ""
    return f"{chinese}{re.sub('(?=[A-Z])', ' ', name).lower()}".strip()
