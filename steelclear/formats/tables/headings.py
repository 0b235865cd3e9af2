"""Which kind of table a heading row announces, and where its columns are."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from steelclear.formats import values
from steelclear.formats.choices import IGNORED, ColumnChoices
from steelclear.formats.tables.layout import CANCEL, IDENTITY, Column, Parser, TableKind
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.units import own_unit, split_heading
from steelclear.formats.words import folded

# The command, or a dated time, can stand in for these.
_SUPPLIABLE = ("trading_day", "account")
# What a clerk may say of a date or a time, beside the names of the columns themselves.
CALENDAR_DATE, CALENDAR_TIME, TRADING_TIME = "calendar_date", "calendar_time", "trading_time"
_READINGS = {CALENDAR_DATE: "trading_day", CALENDAR_TIME: "time", TRADING_TIME: "time"}


class Layout(NamedTuple):
    kind: TableKind
    headings: Sequence[str]
    places: dict[str, int]  # by column name
    missing: list[str]
    chosen: Mapping[int, str]  # what the clerk said of some places: a meaning, or IGNORED
    parse_moment: Parser = values.moment  # for a time that dates its row

    @property
    def required_found(self) -> int:
        return sum(column.required and column.name in self.places for column in self.kind.columns)

    @property
    def has_telltale(self) -> bool:
        return self.kind.telltale in self.places and self.required_found > 2

    @property
    def gives_way(self) -> bool:
        return CANCEL.name in self.places and self.kind.cancels_with not in ("", *self.places)

    @property
    def present(self) -> list[tuple[Column, int]]:
        return [(each, self.places[each.name]) for each in columns_of(self.kind) if each.name in self.places]

    @property
    def unclaimed(self) -> list[int]:
        """The places that neither a column nor the clerk accounts for."""
        used = {*self.places.values(), *self.chosen}
        return [at for at in range(len(self.headings)) if at not in used]

    @property
    def without_own_unit(self) -> list[Column]:
        """The columns that a unit stated elsewhere could speak of."""
        return [column for column, at in self.present if not own_unit(self.headings[at])]

    def said_of(self, name: str) -> str | None:
        return self.chosen.get(self.places.get(name, -1))


def key_of(heading: str) -> str:
    return folded(split_heading(heading)[0])


@cache
def keys_of(headings: str) -> tuple[str, ...]:
    return tuple(key_of(word) for word in headings.split() if word != "|")


def usual_keys(column: Column) -> tuple[str, ...]:
    return keys_of(f"{column.name} {column.headings.partition('|')[0]}")


def columns_of(kind: TableKind) -> tuple[Column, ...]:
    return (*kind.columns, CANCEL)


def meanings_in(kinds: Sequence[TableKind]) -> set[str]:
    """What --column may say of a heading."""
    return {*_READINGS, *(column.name for kind in kinds for column in columns_of(kind))}


def _fit(kind: TableKind, headings: Sequence[str], keys: list[str], said: Mapping[int, str]) -> Layout:
    # A choice is for the tables that have its field: the same heading may stand in another file.
    names = {column.name: column.name for column in columns_of(kind)}
    names |= {
        column.field.removesuffix("_fen"): column.name
        for column in kind.columns
        if column.field.removesuffix("_fen") not in names
    }
    names |= {reading: name for reading, name in _READINGS.items() if name in names and "time" in names}
    chosen = {at: meaning for at, meaning in said.items() if meaning in names or meaning == IGNORED}
    places = {names[meaning]: at for at, meaning in reversed(chosen.items()) if meaning != IGNORED}
    chosen = {at: meaning for at, meaning in chosen.items() if meaning == IGNORED or at in places.values()}
    free = [None if at in chosen else key for at, key in enumerate(keys)]
    for column in columns_of(kind):
        spellings = keys_of(f"{column.name} {column.headings}")
        if column.name not in places and (found := next((key for key in spellings if key in free), None)):
            places[column.name] = free.index(found)
    missing = [
        column.name
        for column in kind.columns
        if column.required
        and column.name not in (*places, *_SUPPLIABLE)
        and not (CANCEL.name in places and column.empty is not IDENTITY)
    ]
    return Layout(kind, headings, places, missing, chosen)


def candidates(headings: Sequence[str], kinds: Sequence[TableKind], choices: ColumnChoices) -> list[Layout]:
    """The kinds that a row could head, likeliest first. The first may lack required columns."""
    keys, choices = [key_of(heading) for heading in headings], choices.for_layout(headings)
    said = {
        at: meaning for at, each in enumerate(headings) if (meaning := choices.meaning_of(each)) is not None
    }
    fits = [fit for kind in kinds if len((fit := _fit(kind, headings, keys, said)).places) >= 2]
    whole = [fit for fit in fits if not fit.missing]
    # A kind gives way to one that explains all of its columns and more.
    used = [set(fit.places.values()) for fit in whole]
    whole = [fit for fit, own in zip(whole, used, strict=True) if not any(own < other for other in used)]
    whole.sort(key=lambda fit: (not fit.has_telltale, fit.gives_way, -fit.required_found, -_width(fit)))
    if whole and whole[0].has_telltale:
        return whole
    # Trades that lack a column must not pass for cash because they have a day, an account and an amount.
    explained = _width(whole[0]) if whole else 0
    partial = [fit for fit in fits if fit.missing and (fit.has_telltale or fit.required_found > explained)]
    partial.sort(key=lambda fit: (not fit.has_telltale, len(fit.missing) - _width(fit)))
    return partial or whole


def _width(layout: Layout) -> int:
    return len(set(layout.places.values()))


def with_evidence(layout: Layout, rows: Sequence[Sequence[str]]) -> Layout:
    """The first rows tell which of two twins is filled, and whether a synonym holds what it should."""
    places, data = dict(layout.places), [row for row in rows if not is_total(row)]

    def cells(at: int) -> set[str]:
        return {row[at].strip() for row in data if at < len(row)} - {"", layout.headings[at].strip()}

    for column in columns_of(layout.kind):
        own = places.get(column.name)
        if own is None or (own not in layout.chosen and not cells(own)):
            keys = keys_of(column.synonyms) if own is None else usual_keys(column)
            for at in layout._replace(places=places).unclaimed:
                if key_of(layout.headings[at]) in keys and _could_hold(column, cells(at)):
                    places[column.name] = at
                    break
    return layout._replace(places=places)


def _could_hold(column: Column, cells: set[str]) -> bool:
    try:
        return bool([column.parse(tidied) for cell in cells if (tidied := values.tidy(cell))])
    except ValueError:
        return False
