"""The console's words, in English or Chinese."""

import re
import tomllib
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from steelclear.messages import chinese

LANGUAGES = {"en": "English", "zh": "中文"}

_ENGLISH = {
    **{"sha256": "SHA-256", "view_name": "View", "http_status": "Status", "pre_delivery": "Pre-delivery"},
    **{"trade_id": "Trade ID", "order_id": "Order ID"},
}
_FIGURE = r"[-+]?[0-9][0-9,.:%-]*|[a-z]{1,4}[0-9]{4}"
_GAPS = {"#": f"({_FIGURE})", "@": "(.+?)", "~": "(.+?)"}
_LONGEST_CLAUSE = 200


def _catalogue(name: str) -> dict[str, str]:
    return tomllib.loads((Path(__file__).with_name("chinese") / name).read_text(encoding="utf-8"))


CONSOLE = _catalogue("console.toml")
_RECORDED = [
    (
        re.compile("".join(_GAPS.get(letter) or re.escape(letter) for letter in english)),
        [letter for letter in english if letter in _GAPS],
        translated,
    )
    for english, translated in _catalogue("recorded.toml").items()
]


@dataclass(frozen=True)
class Wording:
    language: str

    @classmethod
    def chosen(cls, asked: str | None, accept_language: str) -> "Wording":
        browser = "zh" if accept_language.lower().startswith("zh") else "en"
        return cls(asked if asked in LANGUAGES else browser)

    def say(self, english: str, *values: object) -> str:
        """One of the console's own sentences."""
        return (CONSOLE.get(english, english) if self.language == "zh" else english).format(*values)

    def label(self, name: str, column: str = "") -> str:
        """A column's heading, or a status word under `column`."""
        if self.language == "zh" and (found := chinese.label(name, column)) != name:
            return found
        if column == "product":
            return name.upper()
        words = name.replace("_", " ").replace("pnl", "P&L")
        return _ENGLISH.get(name) or words[:1].upper() + words[1:]

    def recorded(self, text: str) -> str:
        """A sentence that the ledger wrote. A clause of no known pattern stays in English, whole."""
        if self.language != "zh":
            return text
        clauses = text.split("; ")
        translated = [_in_chinese(clause) or clause for clause in clauses]
        return text if translated == clauses else "；".join(translated)


@lru_cache(maxsize=10_000)
def _in_chinese(clause: str) -> str | None:
    if re.fullmatch(_FIGURE, clause):
        return clause
    for pattern, gaps, translated in _RECORDED if len(clause) <= _LONGEST_CLAUSE else ():
        if found := pattern.fullmatch(clause):
            parts = [
                _in_chinese(part) if gap == "~" else part
                for gap, part in zip(gaps, found.groups(), strict=True)
            ]
            if all(parts):
                return translated.format(*parts)
    name = clause.replace(" ", "_")
    return word if (word := chinese.label(name)) != name else None
