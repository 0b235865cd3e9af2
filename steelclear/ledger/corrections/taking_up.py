"""`restate`: taking up what this edition clears differently, as an ordinary correction."""

from dataclasses import dataclass
from datetime import date

from steelclear.domain.edition import EDITION
from steelclear.ledger.corrections import unsettled_days
from steelclear.ledger.corrections.affected_accounts import Affected
from steelclear.ledger.corrections.outdated import ReachesOutdated
from steelclear.ledger.corrections.rehearsal import rehearse_deliveries
from steelclear.ledger.corrections.restating import CHANGE_COLUMNS, Restatement, restate
from steelclear.ledger.draft import Draft
from steelclear.ledger.refusal import refusal, refusing_to_restate
from steelclear.ledger.writer import Writer, require_reason
from steelclear.messages import say
from steelclear.projections.log import RESTATE
from steelclear.store.book import Scope
from steelclear.table import Table


@dataclass(frozen=True)
class Restated:
    changes: Table  # the figures that changed. Its notes name the inputs that this edition would refuse.
    results: int  # how many were recorded again, whether or not a figure changed
    # The ledger's newest batch; None after a dry run.
    batch: int | None
    seal: str | None


def take_up(writer: Writer, reason: str, first: date | None, dry_run: bool) -> Restated:
    def work(draft: Draft) -> Restated:
        book, restatement = draft.book, Restatement()
        if book.last_of_earlier_edition:
            restatement = _clear_again(draft, first or date.min, None)
            readmitted = unsettled_days.readmit(book, first or date.min)
            restatement.passed_over += (each._replace(is_fact=True) for each in readmitted)
            restatement.passed_over += (each for of_day in rehearse_deliveries(book) for each in of_day)
        changes = Table(CHANGE_COLUMNS, restatement.changes)
        changes.notes += [
            say(
                "an earlier edition accepted this, and it stands until you correct it: {problem}",
                problem=each,
            )
            for each in refusal(book, [each for each in restatement.passed_over if each.is_fact]).problems
        ]
        head = draft.conclude(changes, is_correction=True, dry_run=dry_run)
        return Restated(
            changes, restatement.results, head.batch if head else None, head.seal if head else None
        )

    require_reason(reason)
    writer.database.require_ledger()
    return writer.write(RESTATE, work, reason)


def take_up_first(draft: Draft, reached: ReachesOutdated) -> str:
    """Seal a batch of its own ahead of a correction, whose draft starts afresh. Gives a note that says so."""
    command, reason = draft.command, draft.reason
    draft.start(
        RESTATE, f"edition {EDITION} taken up from {reached.day}, for the correction in the next batch"
    )
    restatement, batch = _clear_again(draft, reached.day, reached.scope), draft.book.batch
    draft.seal()
    draft.start(command, reason)
    return say(
        "this reaches results of an earlier edition, so batch {batch} first restates {results:,} result(s) "
        "from {day}, under a reason of its own",
        batch=batch,
        results=restatement.results,
        day=reached.day,
    )


def _clear_again(draft: Draft, first: date, scope: Scope) -> Restatement:
    everyone_from = date.min if scope is None else date.max
    affected = Affected(first=first, last=date.max, accounts=set(scope or ()), everyone_from=everyone_from)
    with refusing_to_restate(draft.book):
        return restate(draft, draft.before(), affected, take_up=True)
