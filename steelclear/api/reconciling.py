"""Reconciling outside files."""

from __future__ import annotations

from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.formats.choices import ColumnChoices, Headings, Meanings
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.ledger.writer import Receipt

if TYPE_CHECKING:
    from steelclear.reconciliation.closing import Closing
    from steelclear.reconciliation.reconcile import Reconciliation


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
        from steelclear.formats.folders import expand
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
