"""The daily work: import, settle and show."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.formats.choices import ColumnChoices, Headings, Meanings
from steelclear.ledger.arguments import (
    Day,
    Knowledge,
    OneOrMore,
    contract_of,
    day_of,
    extras_of,
    optional_day,
    selection_of,
)
from steelclear.ledger.draft import Outcome
from steelclear.ledger.writer import DEFAULT_PROFILE, Progress, Receipt
from steelclear.messages import joined, say
from steelclear.projections.view import Query
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.ledger import settling
    from steelclear.ledger.corrections import taking_up
    from steelclear.ledger.importing import pipeline


class Clearing(Base):
    def init(
        self, profile: str = DEFAULT_PROFILE, *, published_rates: bool = False, product: OneOrMore = None
    ) -> Receipt:
        """Create the ledger. Any other writing call creates a missing one, with the defaults."""
        return self._writer.create(profile, extras_of(published_rates, product))

    def import_files(
        self,
        *files: File,
        day: Day | None = None,
        account: str | None = None,
        dry_run: bool = False,
        open_accounts: bool = False,
        correct: bool = False,
        reason: str | None = None,
        column: Meanings = None,
        ignore_column: Headings = None,
        settle: Day | None = None,
        progress: Progress | None = None,
    ) -> "pipeline.Imported":
        """Record files and folders as one batch. `day` and `account` supply what a file lacks.

        `column` says what a doubtful heading means, as {"HEADING": "FIELD"} or ["HEADING=FIELD"].
        `settle` then settles through that day. If that is refused, the files stay recorded.
        """
        from steelclear.formats.folders import expand
        from steelclear.ledger import settling
        from steelclear.ledger.importing import pipeline
        from steelclear.office import requests
        from steelclear.office.proposals import proposing

        through = optional_day(settle)
        if through and dry_run:
            raise Refused(say("a dry run records nothing, so it cannot settle; leave out one of the two"))
        choices = ColumnChoices.of(column, ignore_column)
        options = pipeline.Options(
            optional_day(day), account, dry_run, open_accounts, correct, reason, choices
        )
        found = expand(files, self._database.path)
        request = requests.Import(options=options, files=tuple(found.files))
        outcomes = list[Outcome]()
        with proposing(self._writer, request):
            imported = request.run(replace(self._writer, watch=outcomes.append))
        imported.files.notes += found.notes
        if through is None:
            return imported
        try:
            settled = settling.settle(self._writer, through, progress, outcomes[-1].draft)
        except Refused as error:
            error.args = (joined("\n", [str(error), *_recorded_all_the_same(imported)]),)
            raise
        return replace(imported, settled=settled)

    def adopt(
        self,
        *,
        published_rates: bool = False,
        product: OneOrMore = None,
        dry_run: bool = False,
        correct: bool = False,
        reason: str | None = None,
    ) -> "pipeline.Imported":
        """Record the installed package's calendar, rulebooks and notices, where the ledger lacks them."""
        from steelclear.ledger.importing import pipeline
        from steelclear.office import requests
        from steelclear.office.proposals import proposing

        options = pipeline.Options(dry_run=dry_run, correct=correct, reason=reason)
        request = requests.Adopt(options=options, extras=extras_of(published_rates, product))
        with proposing(self._writer, request):
            return request.run(self._writer)

    def restate(
        self, *, reason: str, from_day: Day | None = None, dry_run: bool = False
    ) -> "taking_up.Restated":
        """Take up what this edition would clear differently, as one correction."""
        from steelclear.ledger.importing import pipeline
        from steelclear.office import requests
        from steelclear.office.proposals import proposing

        options = pipeline.Options(dry_run=dry_run, reason=reason)
        request = requests.Restate(options=options, from_day=optional_day(from_day))
        with proposing(self._writer, request):
            return request.run(self._writer)

    def settle(self, through: Day, *, progress: Progress | None = None) -> "settling.Settled":
        """Settle each trading day not yet settled. `progress` is given the days done and the days in all."""
        from steelclear.ledger import settling

        return settling.settle(self._writer, day_of(through), progress)

    def show(
        self,
        view: str,
        *,
        as_of: Day | None = None,
        known_at: Knowledge = None,
        account: OneOrMore = None,
        holder: OneOrMore = None,
        member: OneOrMore = None,
        contract: OneOrMore = None,
        from_day: Day | None = None,
        sort: str | None = None,
        offset: int = 0,
        limit: int | None = None,
    ) -> Table:
        """A view at the close of a day, or of each day from `from_day` to it."""
        from steelclear.ledger import showing

        if offset < 0 or (limit or 0) < 0:
            raise Refused(say("offset and limit cannot be negative"))
        query = Query((), sort=sort, offset=offset, limit=limit)
        selection = selection_of(account, holder, member, contract)
        with self._book(known_at) as book:
            return showing.show(book, view, optional_day(as_of), optional_day(from_day), query, selection)

    def calendar(self, *contracts: str, steps: bool = False, profile: str | None = None) -> Table:
        """Contracts' dates, or with `steps` a row for each step. With no ledger, by the packaged rules."""
        from steelclear.ledger import contract_calendar

        if profile or not self._database.exists():
            reference = contract_calendar.packaged(profile or DEFAULT_PROFILE)
        else:
            with self._book() as book:
                reference = book.reference
        return contract_calendar.calendar_of(reference, [contract_of(each) for each in contracts], steps)


def _recorded_all_the_same(imported: "pipeline.Imported") -> Iterator[str]:
    yield say("The files are recorded: batch {batch}, seal {seal}", batch=imported.batch, seal=imported.seal)
    yield from (say("note: {note}", note=note) for note in imported.files.notes)
