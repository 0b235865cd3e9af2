"""The console's words, in English or Chinese."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from steelclear.formats import chinese

LANGUAGES = {"en": "English", "zh": "中文"}

_CATALOGUE = tomllib.loads(Path(__file__).with_name("chinese.toml").read_text(encoding="utf-8"))
_CONSOLE: dict[str, str] = _CATALOGUE["console"]
_RECORDED = [
    (re.compile(re.escape(english).replace(r"\{\}", "(.+?)")), translated)
    for english, translated in _CATALOGUE["recorded"].items()
]
_LONGEST_RECORDED = 400
_ENGLISH = {"sha256": "SHA-256", "view_name": "View", "http_status": "Status", "pre_delivery": "Pre-delivery"}


@dataclass(frozen=True)
class Wording:
    language: str

    @classmethod
    def chosen(cls, asked: str | None, accept_language: str) -> "Wording":
        browser = "zh" if accept_language.lower().startswith("zh") else "en"
        return cls(asked if asked in LANGUAGES else browser)

    def say(self, english: str, *values: object) -> str:
        """One of the console's own sentences."""
        return (_CONSOLE.get(english, english) if self.language == "zh" else english).format(*values)

    def label(self, name: str, column: str = "") -> str:
        """A column's heading, or a status word under `column`."""
        if self.language == "zh" and (found := chinese.label(name, column)) != name:
            return found
        words = name.replace("_", " ").replace("pnl", "P&L")
        return _ENGLISH.get(name) or words[:1].upper() + words[1:]

    def recorded(self, text: str) -> str:
        """A sentence that the ledger wrote. It stays in English unless its pattern is known."""
        if self.language == "zh" and len(text) <= _LONGEST_RECORDED:
            for pattern, translated in _RECORDED:
                if found := pattern.fullmatch(text):
                    return str(translated.format(*map(self.recorded, found.groups())))
        return text
