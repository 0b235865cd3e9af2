"""Rows under fixed columns: what every view and report returns."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

# A dict holds an event's fields, ready for JSON.
Value = str | int | bool | Decimal | date | datetime | dict[str, Any] | None
Row = dict[str, Value]


class Table(list[Row]):
    """A list of rows that knows its columns even when it is empty."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Sequence[Value]] = ()) -> None:
        self.columns = tuple(columns)
        # Caveats about the whole table. The command line prints them on standard error.
        self.notes: list[str] = []
        super().__init__(dict(zip(self.columns, row, strict=True)) for row in rows)
        self.total = len(self)  # before paging

    def holding(self, rows: Iterable[Row]) -> "Table":
        """A table with the same columns and notes, and these rows."""
        table = Table(self.columns)
        table.notes = list(self.notes)
        table.extend(rows)
        table.total = len(table)
        return table

    def only(self, *columns: str) -> "Table":
        """The same rows and notes, under fewer columns."""
        table = Table(columns, ([row[column] for column in columns] for row in self))
        table.notes = list(self.notes)
        return table
