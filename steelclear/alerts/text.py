"""An alert as plain text of bounded length, in which nothing that a user wrote can act as markup."""

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from steelclear.formats.output.text import printable
from steelclear.messages import say, worded

ITEMS_SHOWN = 5
_LONGEST_LINE = 240
# The smallest limit is WeCom's, of 2,048 bytes.
_MOST_BYTES = 2000
# Even in a text message, chat services obey tags, mentions and links. They offer no escape, only look-alikes.
_FULL_WIDTH = str.maketrans("<>@[]*", "＜＞＠［］＊")


class Section(NamedTuple):
    """What one batch has of one kind. The heading and the totals hold no user's text."""

    heading: str
    totals: Sequence[str] = ()
    items: Sequence[str] = ()  # the weightiest first, each with its figures ahead of any user's text


class Alert(NamedTuple):
    title: str
    body: str


def one_line(text: str, longest: int = _LONGEST_LINE) -> str:
    """With control characters and invisible ones spelt out."""
    spelt = "".join(
        each.encode("unicode_escape").decode() if unicodedata.category(each) == "Cf" else each
        for each in printable(text[: longest + 1])
    )
    # Part of a figure would read as a smaller one.
    return spelt if len(spelt) <= longest else spelt[:longest].rstrip("0123456789,.") + "…"


def composed(sections: Sequence[Section], footer: str, language: str) -> Alert:
    """Items are left out until it fits. Headings and totals never are."""

    def line(text: str) -> str:
        return one_line(worded(text, language)).translate(_FULL_WIDTH).replace("://", "：//")

    for most in range(ITEMS_SHOWN, -1, -1):
        lines = []
        for heading, totals, items in sections:
            lines += [line(heading), *map(line, totals), *(f"- {line(each)}" for each in items[:most])]
            if len(items) > most:
                lines.append(line(say("... and {count} more", count=len(items) - most)))
        alert = Alert(f"steelclear: {lines[0]}", "\n".join([*lines[1:], line(footer)]))
        if len("\r\n".join(alert).encode()) <= _MOST_BYTES:
            break
    return alert
