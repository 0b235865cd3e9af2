"""What a clerk has said that doubtful columns mean, with --column and --ignore-column."""

import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from hashlib import sha256

from steelclear.errors import Refused
from steelclear.formats.values import quoted
from steelclear.formats.words import folded
from steelclear.messages import Message, say

Meanings = Mapping[str, str] | Iterable[str] | str | None  # each string is HEADING=FIELD
Headings = Iterable[str] | str | None
IGNORED = ""


@dataclass(frozen=True)
class ColumnChoices:
    # By folded heading: as it was typed, and its field or IGNORED.
    given: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    # What was said earlier of one layout's headings, by `layout_key`.
    remembered: Mapping[str, Mapping[str, str]] = field(default_factory=dict)

    @classmethod
    def of(cls, column: Meanings = None, ignore_column: Headings = None) -> "ColumnChoices":
        pairs = list(column.items()) if isinstance(column, Mapping) else list(map(_pair, _listed(column)))
        given: dict[str, tuple[str, str]] = {}
        for heading, meaning in (*pairs, *((heading, IGNORED) for heading in _listed(ignore_column))):
            if given.setdefault(folded(heading), (heading, meaning))[1] != meaning:
                raise Refused(say("the column {heading} was given two meanings", heading=quoted(heading)))
        return cls(given)

    def for_layout(self, headings: Iterable[str]) -> "ColumnChoices":
        earlier = self.remembered.get(layout_key(headings)) if self.remembered else None
        return ColumnChoices({**ColumnChoices.of(earlier).given, **self.given}) if earlier else self

    def meaning_of(self, heading: str) -> str | None:
        """A field, IGNORED, or None where the clerk has not said."""
        return self.given.get(folded(heading), (heading, None))[1]


def layout_key(headings: Iterable[str]) -> str:
    """Two tables have one layout if they have the same headings, in any order."""
    return sha256("\n".join(sorted(filter(None, map(folded, headings)))).encode()).hexdigest()


class Answer(Message):
    """An option to add, as it must be typed. A form can offer it as a choice instead."""

    def in_language(self, language: str) -> str:
        return str.__str__(self)

    @property
    def heading(self) -> str:
        return str(self.values["heading"])

    @property
    def meaning(self) -> str:
        return str(self.values["meaning"])


def column_option(heading: str, meaning: str) -> Answer:
    typed = f"--column {_typed(f'{heading.strip()}={meaning}')}"
    return Answer(typed, "", {"heading": heading.strip(), "meaning": meaning}, "option")


def ignore_option(heading: str) -> Answer:
    typed = f"--ignore-column {_typed(heading.strip())}"
    return Answer(typed, "", {"heading": heading.strip(), "meaning": IGNORED}, "option")


def answers_in(message: object) -> Iterator[Answer]:
    if isinstance(message, Answer):
        yield message
    elif isinstance(message, Message):
        for value in message.values.values():
            yield from answers_in(value)


def _typed(text: str) -> str:
    text = " ".join(text.split())
    if re.fullmatch(r"[\w=/.][-\w=/.]*", text):
        return text
    # Double quotes serve cmd and every other shell, unless the text would be expanded within them.
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def _listed(given: Headings) -> list[str]:
    return [given] if isinstance(given, str) else list(given or ())


def _pair(option: str) -> tuple[str, str]:
    heading, _, meaning = (part.strip() for part in option.rpartition("="))
    if not (heading and meaning):
        raise Refused(say("write --column as HEADING=FIELD, not {option}", option=quoted(option)))
    return heading, meaning


NO_CHOICES = ColumnChoices()
