"""Which language a command speaks. Outside a command, it is English."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from steelclear.messages.catalogue import CHINESE, ENGLISH

LANGUAGES = (CHINESE, ENGLISH)
_WINDOWS_PRIMARY_LANGUAGE, _WINDOWS_CHINESE = 0x3FF, 0x04

# For the whole process, since the scheduler's threads speak too.
_on_a_terminal = _elsewhere = ENGLISH


@contextmanager
def speaking(asked: str | None) -> Iterator[None]:
    """If no language is asked for, the locale chooses, but only for a terminal."""
    global _on_a_terminal, _elsewhere
    earlier = _on_a_terminal, _elsewhere
    _on_a_terminal, _elsewhere = asked or _of_the_locale(), asked or ENGLISH
    try:
        yield
    finally:
        _on_a_terminal, _elsewhere = earlier


def language_of(stream: TextIO) -> str:
    return _on_a_terminal if _on_a_terminal != _elsewhere and stream.isatty() else _elsewhere


def language_of_files() -> str:
    return _elsewhere


def _of_the_locale() -> str:
    named = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_MESSAGES", "LANG"))), "")
    if sys.platform == "win32" and not named:
        import ctypes

        shown = ctypes.windll.kernel32.GetUserDefaultUILanguage()
        return CHINESE if shown & _WINDOWS_PRIMARY_LANGUAGE == _WINDOWS_CHINESE else ENGLISH
    return CHINESE if named.lower().startswith(CHINESE) else ENGLISH
