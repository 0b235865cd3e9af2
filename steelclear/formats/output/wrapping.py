"""Text that is measured and broken into lines by the room that it takes on a terminal."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from steelclear.messages import ENGLISH

# A Latin word or a Chinese character, with the punctuation that must stay beside it.
_UNBROKEN = re.compile(r"[（“]?(?:[!-~]+|.)[，。；：、）”]* ?")


def display_width(text: str) -> int:
    return len(text) if text.isascii() else _width_by_letter(text)


# Every statement of a day repeats the same headings and words.
@lru_cache(maxsize=1024)
def _width_by_letter(text: str) -> int:
    return sum(
        0 if unicodedata.combining(letter) else 1 + (unicodedata.east_asian_width(letter) in "WF")
        for letter in text
    )


def aligned(column: Sequence[str], to_the_right: bool) -> list[str]:
    """Each cell padded to the width of the widest."""
    widths = list(map(display_width, column))
    widest = max(widths)
    gaps = (" " * (widest - width) for width in widths)
    return [gap + cell if to_the_right else cell + gap for cell, gap in zip(column, gaps, strict=True)]


def wrapped(text: str, width: int, language: str, indent: str = "") -> list[str]:
    """Chinese takes two columns a character, and has no spaces to break at."""
    if language == ENGLISH:
        return textwrap.wrap(
            text, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False
        )
    lines = [indent]
    for piece in _UNBROKEN.findall(text):
        if lines[-1] != indent and display_width(lines[-1] + piece.rstrip()) > width:
            lines.append(indent)
        lines[-1] += piece
    return [line.rstrip() for line in lines]
