"""The Chinese of a pack: the catalogue's "pack" entries.

A pack is checked by rendering it again, so these may never change, as the console's may.
"""

import re
from typing import NamedTuple

from steelclear.domain.events import Event
from steelclear.messages import CHINESE, translation

DEPOSIT, WITHDRAWAL = "入金 deposit", "出金 withdrawal"


def heading(column: str) -> str:
    return _chinese(column, "pack column")


def _chinese(english: str, context: str) -> str:
    if chinese := translation(CHINESE, english, context):
        return chinese
    raise KeyError(english)


def both(word: str | None) -> str | None:
    """A status word in both languages."""
    chinese = word and translation(CHINESE, word, "pack word")
    return f"{chinese} {word}" if chinese else word or None


def english_of(cell: str) -> str:
    """The word that `both` was given."""
    return cell.split()[-1]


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
    in_chinese = {name: each.chinese if isinstance(each, Pair) else each for name, each in values.items()}
    in_english = {name: each.english if isinstance(each, Pair) else each for name, each in values.items()}
    return Pair(_chinese(english, "pack sentence").format(**in_chinese), english.format(**in_english))


def word(name: str) -> Pair:
    return Pair(translation(CHINESE, name, "pack word") or name, name.replace("_", " "))
