"""A form that only asks for a page or a download, and so changes nothing."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple


class Choice(NamedTuple):
    name: str  # in the address
    label: str
    control: Literal["date", "text", "select"]
    value: object = None
    options: Mapping[str, str] = {}
    placeholder: str = ""


class Chooser(NamedTuple):
    title: str
    choices: Sequence[Choice]
    buttons: Mapping[str, str]  # each one's text, by the download that it asks for; "" is the page itself
    remark: str = ""
