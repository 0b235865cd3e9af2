"""Reconciling outside files, and issuing statements."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.formats.choices import ColumnChoices, Headings, Meanings
from steelclear.formats.folders import expand
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.ledger.writer import Receipt
from steelclear.messages import joined, say

if TYPE_CHECKING:
    from steelclear.reconciliation.closing import Closing
    from steelclear.reconciliation.reconcile import Reconciliation

_SUFFIXES = {".txt": "text", ".html": "html", ".xlsx": "xlsx", ".json": "json", ".csv": "csv"}
_OTHER_SUFFIXES = {"": "text", ".text": "text", ".table": "text", ".htm": "html"}


class Reconciling(Base):
    def reconcile(
        self,
        *files: File,
        known_at: Knowledge = None,
        day: Day | None = None,
        account: str | None = None,
        complete: bool = False,
        from_day: Day | None = None,
        to_day: Day | None = None,
        record: bool = False,
        column: Meanings = None,
        ignore_column: Headings = None,
    ) -> Reconciliation:
        """The breaks between the files and the ledger, root causes first. Only `record` writes anything."""
        from steelclear.reconciliation import reconcile, recording

        period = reconcile.period_of(complete, optional_day(from_day), optional_day(to_day))
        options = reconcile.Options(
            optional_day(day), account, period, ColumnChoices.of(column, ignore_column)
        )
        found = expand(files, self._database.path)
        breaks = recording.reconcile_files(self._writer, found.files, options, record, known_at)
        breaks.notes += found.notes
        return breaks

    def close_break(self, *numbers: int, note: str, with_consequences: bool = False) -> Closing:
        """Close recorded breaks, by the numbers that the `breaks` view gives them."""
        from steelclear.reconciliation.closing import close_breaks

        return close_breaks(self._writer, numbers, note, with_consequences)

    def reopen_break(self, *numbers: int, note: str) -> Receipt:
        """Reopen breaks that were closed or cleared."""
        from steelclear.reconciliation.closing import reopen_breaks

        return reopen_breaks(self._writer, numbers, note)

    def statement(
        self,
        account: str,
        *,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str | None = None,
        output: File | None = None,
    ) -> bytes:
        """A client's daily statement: text, html, xlsx, json or csv. The other method is trade_for_trade.

        It is also written to `output`, whose suffix gives the format unless `format` does.
        """
        from steelclear.formats.output.saving import deliver
        from steelclear.statements.rendering import render
        from steelclear.store.location import is_sqlite_file

        path = None if output is None else Path(output)
        if format is None:
            format = _format_of(path) if path else "text"
        if path and is_sqlite_file(path):
            raise Refused(say("{path} is a database; --output would destroy it", path=path))
        with self._book(known_at) as book:
            content = render(book, account, optional_day(as_of), method, format)
        if path:
            deliver(content, format, path)
        return content


def _format_of(path: Path) -> str:
    if format := (_SUFFIXES | _OTHER_SUFFIXES).get(path.suffix.lower()):
        return format
    raise Refused(
        say(
            "a statement cannot be written as {suffix}; the formats are {formats}. "
            "Name the file for one of them, or give --format",
            suffix=path.suffix,
            formats=joined(", ", (f"{name} ({suffix})" for suffix, name in _SUFFIXES.items())),
        )
    )
