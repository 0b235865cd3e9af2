"""The gettext catalogue, which holds all the Chinese that the product says."""

from functools import cache
from importlib.resources import files

ENGLISH, CHINESE = "en", "zh"
_FILES = {CHINESE: "zh_CN.po"}


@cache
def _translations(language: str) -> dict[tuple[str, str | None], str]:
    # Here, so that a command that speaks English never loads Babel.
    from babel.messages.pofile import read_po

    with (files(__package__) / _FILES[language]).open("rb") as file:
        entries = [entry for entry in read_po(file, abort_invalid=True) if entry.id and not entry.fuzzy]
    return {(_first(entry.id), entry.context): _first(entry.string) for entry in entries}


def _first(forms: str | tuple[str, ...] | list[str] | None) -> str:
    """Chinese has one form for any count."""
    if not forms:
        return ""
    return forms if isinstance(forms, str) else forms[0]


def translation(language: str, template: str, context: str | None = None) -> str | None:
    if language not in _FILES:
        return None
    return _translations(language).get((template, context)) or None
