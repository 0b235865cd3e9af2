"""Which kind of table a heading row announces, and where its columns are."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from steelclear.formats.tables.layout import CANCEL, IDENTITY, Column, TableKind
from steelclear.formats.values import narrow, quoted
from steelclear.formats.words import folded

# The command, or a dated time, can stand in for these.
SUPPLIABLE = ("trading_day", "account")
# A unit in brackets is dropped, unless it scales the figures as 万元 and % do.
_PLAIN_UNIT = re.compile(r"\((元|手|吨|元/吨|元/手|yuan|cny|rmb|lots?)\)$")
_LIKENESS = 0.8
# Real columns of other systems that happen to resemble ours.
_UNRELATED = {
    "openinterestchg",
    "presettle",
    "presettlement",
    "tradetype",
    "ordertime",
    "number",
    "productname",
}


class Layout(NamedTuple):
    kind: TableKind
    headings: Sequence[str]
    places: dict[str, int]  # by column name
    missing: list[str]

    @property
    def required_found(self) -> int:
        return sum(column.required and column.name in self.places for column in self.kind.columns)

    @property
    def is_told(self) -> bool:
        return self.kind.telltale in self.places and self.required_found > 2


def key_of(heading: str) -> str:
    return folded(_PLAIN_UNIT.sub("", narrow(heading).strip().lower()))


@cache
def _spellings(name: str, headings: str) -> tuple[list[str], list[str]]:
    usual, _, fallback = headings.partition("|")
    return [folded(word) for word in (name, *usual.split())], [folded(word) for word in fallback.split()]


def columns_of(kind: TableKind) -> tuple[Column, ...]:
    return (*(column for column in kind.columns if column.name != CANCEL.name), CANCEL)


def _fit(kind: TableKind, headings: Sequence[str], keys: list[str]) -> Layout:
    places = {}
    for column in columns_of(kind):
        usual, fallback = _spellings(column.name, column.headings)
        if found := next((key for key in (*usual, *fallback) if key in keys), None):
            places[column.name] = keys.index(found)
    missing = [
        column.name
        for column in kind.columns
        if column.required
        and column.name not in (*places, *SUPPLIABLE)
        and not (CANCEL.name in places and column.empty is not IDENTITY)
    ]
    return Layout(kind, headings, places, missing)


def candidates(headings: Sequence[str], kinds: Sequence[TableKind]) -> list[Layout]:
    """The kinds that a row could head, likeliest first. The first may lack required columns."""
    keys = [key_of(heading) for heading in headings]
    fits = [fit for kind in kinds if len((fit := _fit(kind, headings, keys)).places) >= 2]
    whole = [fit for fit in fits if not fit.missing]
    # A kind gives way to one that explains all of its columns and more.
    used = [set(fit.places.values()) for fit in whole]
    whole = [fit for fit, own in zip(whole, used, strict=True) if not any(own < other for other in used)]
    whole.sort(key=lambda fit: (not fit.is_told, -fit.required_found, -len(fit.places)))
    if whole and whole[0].is_told:
        return whole
    # Trades that lack a column must not pass for cash because they have a day, an account and an amount.
    explained = len(whole[0].places) if whole else 1
    partial = [fit for fit in fits if fit.missing and (fit.is_told or fit.required_found > explained)]
    partial.sort(key=lambda fit: (not fit.is_told, len(fit.missing) - len(fit.places)))
    return partial or whole


def ignored(layout: Layout) -> list[str]:
    used = set(layout.places.values())
    return [
        heading.strip() for at, heading in enumerate(layout.headings) if at not in used and key_of(heading)
    ]


def faults(layout: Layout) -> list[str]:
    """Headings that would lose data if the table were read as it stands."""
    keys = [key_of(heading) for heading in layout.headings]
    foreign = {folded(word) for word in layout.kind.foreign.split()}
    unknown = ignored(layout)
    causes = [
        f"a table of {layout.kind.name} cannot have the column {quoted(heading)}"
        for heading in unknown
        if key_of(heading) in foreign
    ]
    for column in columns_of(layout.kind):
        usual, _ = _spellings(column.name, column.headings)
        if column.name in layout.places:
            own = {keys[layout.places[column.name]], *usual}
            twins = [
                quoted(heading) for heading, key in zip(layout.headings, keys, strict=True) if key in own
            ]
            if len(twins) > 1:
                causes.append(f"the columns {' and '.join(twins)} both give {column.name}: keep one")
        else:
            causes += [
                f"the column {quoted(heading)} looks like {column.name}: correct its heading, or remove it"
                for heading in unknown
                if _resembles(key_of(heading), usual)
            ]
    return causes


def _resembles(key: str, spellings: list[str]) -> bool:
    from difflib import SequenceMatcher

    bare = re.sub(r"\(.*\)|%", "", key)
    return key not in _UNRELATED and any(
        sorted(bare) == sorted(spelling) or SequenceMatcher(None, bare, spelling).ratio() >= _LIKENESS
        for spelling in spellings
    )
