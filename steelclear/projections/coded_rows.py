"""Searching and sorting stored rows by the English of their coded sentences, which SQL cannot see."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, takewhile
from typing import Any, NamedTuple

from sqlalchemy import RowMapping

from steelclear.projections.projection import Kind


class SortKey(NamedTuple):
    column: str
    reverse: bool = False


def containing(search: str, rows: Sequence[RowMapping], kinds: Mapping[str, Kind]) -> list[RowMapping]:
    sought, texts = search.casefold(), [name for name, kind in kinds.items() if kind.searched]
    return [
        row
        for row in rows
        if any(row[name] and sought in _english(row, name, kinds).casefold() for name in texts)
    ]


def in_english_order(
    rows: Sequence[RowMapping], kinds: Mapping[str, Kind], keys: Sequence[SortKey]
) -> Iterator[RowMapping]:
    """`rows` are in order by the keys that are not coded. Only ties are read, and only as far as asked."""
    leading = list(takewhile(lambda key: not _is_coded(key.column, kinds), keys))
    for _, group in groupby(rows, lambda row: [row[key.column] for key in leading]):
        tied = list(group)
        for key in reversed(keys[len(leading) :]) if len(tied) > 1 else ():
            tied = _sorted(tied, kinds, *key)
        yield from tied


def _sorted(rows: list[RowMapping], kinds: Mapping[str, Kind], name: str, reverse: bool) -> list[RowMapping]:
    given = [row for row in rows if row[name] is not None]
    given.sort(key=lambda row: _english(row, name, kinds), reverse=reverse)
    return given + [row for row in rows if row[name] is None]


def _english(row: RowMapping, name: str, kinds: Mapping[str, Kind]) -> Any:
    return kinds[name].show(row[name]) if _is_coded(name, kinds) else row[name]


def _is_coded(name: str, kinds: Mapping[str, Kind]) -> bool:
    return name in kinds and kinds[name].coded
