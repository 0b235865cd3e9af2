"""The little of a web page's styles that bears on its figures: what is hidden, and number formats."""

import re
from collections.abc import Mapping

from steelclear.formats.tables.number_formats import NumberFormat, number_format

_SELECTOR = re.compile(r"[a-z]*\.[\w-]+|td")
_HIDDEN = re.compile(r"(?<![\w-])(display\s*:\s*none|visibility\s*:\s*(hidden|collapse))", re.IGNORECASE)
_FORMAT = re.compile(
    r"""(?:mso-number-format|vnd\.ms-excel\.numberformat)\s*:\s*(?:(["'])((?:\\.|[^\\])*?)\1|((?:\\.|[^;])*))""",
    re.IGNORECASE,
)
# Office writes four hex digits. Before anything else, a backslash only quotes it.
_ESCAPE = re.compile(r"\\(?:([0-9A-Fa-f]{4})|(.))")


class Styles:
    def __init__(self) -> None:
        self._rules: dict[str, str] = {}

    def add(self, sheet: str) -> None:
        for rule in re.sub(r"<!--|-->|/\*.*?(\*/|$)", "", sheet, flags=re.DOTALL).split("}"):
            selectors, _, declarations = rule.partition("{")
            for selector in map(str.strip, selectors.lower().split(",")):
                if _SELECTOR.fullmatch(selector):
                    self._rules[selector] = f"{declarations};{self._rules.get(selector, '')}"

    def of(self, tag: str, attributes: Mapping[str, str]) -> str:
        """An element's declarations, the strongest first."""
        classes = attributes.get("class", "").lower().split()
        selectors = [*(f"{start}.{name}" for name in classes for start in (tag, "")), tag]
        own = "display:none;" * ("hidden" in attributes) + attributes.get("style", "")
        return ";".join([own, *filter(None, map(self._rules.get, selectors))])


def hides(declarations: str) -> bool:
    return bool(declarations and _HIDDEN.search(declarations))


def format_in(declarations: str) -> NumberFormat | None:
    if not (found := _FORMAT.search(declarations)):
        return None
    code = found[2] or (found[3] or "").strip()
    return number_format(_ESCAPE.sub(lambda each: chr(int(each[1], 16)) if each[1] else each[2], code))
