"""Reconciling outside files, and issuing statements."""

from __future__ import annotations

from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.formats.choices import ColumnChoices, Headings, Meanings
from steelclear.formats.folders import expand
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.ledger.writer import Receipt

if TYPE_CHECKING:
    from steelclear.reconciliation.reconcile import Reconciliation


class Reconciling(Base):
    def reconcile(
        self,
        *files: File,
        known_at: Knowledge = None,
        day: Day | None = None,
        account: str | None = None,
        complete: bool = False,
        record: bool = False,
        column: Meanings = None,
        ignore_column: Headings = None,
    ) -> Reconciliation:
        """The breaks between the files and the ledger, root causes first. Only `record` writes anything."""
        from steelclear.reconciliation import reconcile, recording

        options = reconcile.Options(
            optional_day(day), account, complete, ColumnChoices.of(column, ignore_column)
        )
        if record and known_at is not None:
            raise Refused("a recorded reconciliation is of the ledger as it is now: leave out --known-at")
        found = expand(files, self._database.path)
        if record:
            breaks = recording.record_reconciliation(self._writer, found.files, options)
        else:
            with self._book(known_at) as book:
                breaks = reconcile.reconcile(book, found.files, options)
        breaks.notes += found.notes
        return breaks

    def close_break(self, *numbers: int, note: str) -> Receipt:
        """Close recorded breaks, by the numbers that the `breaks` view gives them."""
        from steelclear.reconciliation.recording import close_breaks

        return close_breaks(self._writer, numbers, note)

    def statement(
        self,
        account: str,
        *,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        method: str = "mark_to_market",
        format: str = "text",
    ) -> bytes:
        """A client's daily statement: text, html, xlsx, json or csv. The other method is trade_for_trade."""
        from steelclear.statements.rendering import render

        with self._book(known_at) as book:
            return render(book, account, optional_day(as_of), method, format)
