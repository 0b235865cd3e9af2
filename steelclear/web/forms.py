"""The parts of a page with which a person acts."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, NamedTuple


class Link(NamedTuple):
    text: str
    url: str
    current: bool = False


class Banner(NamedTuple):
    tone: Literal["good", "bad", "past"]
    text: str
    link: Link | None = None


class Field(NamedTuple):
    name: str
    label: str
    type: Literal["text", "date", "password", "file", "checkbox", "radio"] = "text"
    value: str = ""
    required: bool = False
    options: Sequence[tuple[str, str]] = ()  # each value, with its words
    example: str = ""
    wide: bool = False


class Button(NamedTuple):
    text: str
    step: str = ""  # sent with the form, to say which was pressed
    url: str = ""  # makes it a link
    skips_checks: bool = False


@dataclass(frozen=True)
class Form:
    name: str
    action: str
    buttons: Sequence[Button]  # the first is the usual one
    _: KW_ONLY
    title: str = ""
    text: str = ""
    fields: Sequence[Field] = ()
    hidden: Mapping[str, object] = field(default_factory=dict)
    leads: bool = False  # it stands above the page's tables, and not below

    @property
    def takes_files(self) -> bool:
        return any(each.type == "file" for each in self.fields)
