"""Brings the catalogue into line with the code."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po

from tests.messages.extraction import PACKAGE, Wanted, is_mentioned

CATALOGUE = PACKAGE / "messages" / "zh_CN.po"
Chinese = dict[Wanted, str]

# Babel's own header holds the time, which would change with every run.
_HEADER = rb"""# Edit the Chinese here. `python -m tests.messages` adds, drops and sorts the entries.
msgid ""
msgstr ""
"Project-Id-Version: steelclear\n"
"Language: zh_CN\n"
"Plural-Forms: nplurals=1; plural=0;\n"
"Content-Type: text/plain; charset=utf-8\n"

"""


def read(path: Path) -> Chinese:
    found = {}
    with path.open("rb") as file:
        for entry in read_po(file, abort_invalid=True):
            if entry.id:
                forms = entry.id if entry.pluralizable else [entry.id]
                chinese = entry.string[0] if entry.pluralizable else entry.string
                found[Wanted(entry.context, *forms)] = "" if entry.fuzzy else chinese
    return found


def updated(wanted: Iterable[Wanted], *catalogues: Chinese) -> Chinese:
    """What the code says, and the words that it may look up. A later catalogue's Chinese wins."""
    known = {
        (each.context, each.english): chinese
        for catalogue in catalogues
        for each, chinese in catalogue.items()
        if chinese
    }
    entries = {key: Wanted(*key) for key in known if _is_looked_up(*key)}
    # Where `say` and `plural` share a sentence, the entry is the plural one.
    for each in sorted(wanted, key=lambda each: each.plural or ""):
        key = each.context, each.english
        if each.context not in (None, "list") and key not in known:
            # A word needs an entry under its column only if it means something else there.
            key, each = ("term", each.english), Wanted("term", each.english)
        entries[key] = each
    order = sorted(entries, key=lambda key: (key[0] or "", key[1]))
    return {entries[key]: known.get(key, "") for key in order}


def _is_looked_up(context: str | None, english: str) -> bool:
    if context is None:
        return False
    if context == "list":
        return is_mentioned(f'"{english}"')
    # An old pack is checked by rendering it again, so it needs even the words that the code has dropped.
    return context.startswith("pack") or is_mentioned(english)


def as_po(entries: Chinese) -> bytes:
    catalogue, file = Catalog(locale="zh_CN"), BytesIO()
    for (context, english, plural), chinese in entries.items():
        forms = ((english, plural), (chinese,)) if plural else (english, chinese)
        # The flags that Babel guesses differ from one of its versions to the next.
        catalogue.add(*forms, context=context).flags.clear()
    write_po(file, catalogue, width=0, no_location=True, omit_header=True)
    return _HEADER + file.getvalue().rstrip() + b"\n"
