"""Where a page is, and the links that lead on from it."""

from collections.abc import Mapping
from urllib.parse import urlencode

from steelclear.errors import Refused
from steelclear.formats.output.text import printable
from steelclear.messages import say

_CARRIED = ("as_of", "known_at", "lang")
_SUBJECTS = {"account", "holder", "contract", "subject", "trade_id", "side"}
_NUMBERS = {"batch", "position", "job", "number"}
_CHOICES = {"day", "from_day", "to_day", "kind", "method", "format", "text", "sha256"}
_READ = {*_CARRIED, *_SUBJECTS, *_NUMBERS, *_CHOICES}
_OF_A_TABLE = (".sort", ".page", ".search")
_MOST_DIGITS = 12


class Address:
    """Parameters that no page reads are dropped, so no link passes them on."""

    def __init__(self, path: str, given: Mapping[str, str]) -> None:
        self.path = path
        self.given = {
            name: value
            for name, value in given.items()
            if value and (name in _READ or name.endswith(_OF_A_TABLE))
        }

    def to(self, path: str, **parameters: object) -> str:
        """Another page, at the same two clocks."""
        return _url(path, {name: self.given.get(name) for name in _CARRIED} | parameters)

    def live(self, path: str, **parameters: object) -> str:
        """Another page, of the ledger as it is now."""
        return self.to(path, as_of=None, known_at=None, **parameters)

    def changed(self, **parameters: object) -> str:
        """This page again. None removes a parameter."""
        return _url(self.path, {**self.given, **parameters})

    def others(self, *replaced: str) -> dict[str, str]:
        """What a form must carry along. It goes back to each table's first page."""
        return {k: v for k, v in self.given.items() if k not in replaced and not k.endswith(".page")}

    def check(self) -> None:
        for name, value in self.given.items():
            if printable(value) != value:
                raise Refused(say("{name} holds a control character", name=name))

    def text(self, name: str) -> str:
        if name not in self.given:
            raise Refused(say("the address names no {name}", name=name))
        return self.given[name]

    def number(self, name: str, default: int | None = None) -> int:
        if default and name not in self.given:
            return default
        text = self.text(name)
        if not (text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS and int(text)):
            raise Refused(say("{name} must be a whole number, from 1 up", name=name))
        return int(text)


def _url(path: str, parameters: Mapping[str, object]) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value is not None})
    return f"{path}?{query}" if query else path


def local_path(path: str) -> str:
    """A path that no browser can take for another site's address."""
    return "/" + "".join(
        letter for letter in path if letter.isascii() and (letter.isalnum() or letter in "/-")
    ).lstrip("/")
