"""The Chinese of a pack: the catalogue's "pack" entries.

A pack is checked by rendering it again, so these may never change, as the console's may.
"""

import re
from typing import NamedTuple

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


class Pair(NamedTuple):
    chinese: str
    english: str


def pair(english: str, /, **values: object) -> Pair:
    """A sentence of form 2 in both languages."""
    chinese = translation(CHINESE, english, "pack sentence")
    if chinese is None:
        raise KeyError(english)
    return Pair(
        *(
            template.format(
                **{name: each[n] if isinstance(each, Pair) else each for name, each in values.items()}
            )
            for n, template in enumerate((chinese, english))
        )
    )


def word(name: str) -> Pair:
    return Pair(translation(CHINESE, name, "pack word") or name, name.replace("_", " "))
