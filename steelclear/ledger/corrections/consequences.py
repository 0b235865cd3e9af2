"""The last step of an import: carry the changed inputs through the days that they reach."""

from collections.abc import Sequence
from datetime import date

from steelclear.domain.events import CannotBeTrue, Input
from steelclear.ledger.corrections import unsettled_days
from steelclear.ledger.corrections.affected_accounts import affected_by
from steelclear.ledger.corrections.instruction_faults import InstructionFaults
from steelclear.ledger.corrections.outdated import refuse_new_faults
from steelclear.ledger.corrections.rehearsal import rehearse_deliveries
from steelclear.ledger.corrections.restating import Restatement, restate
from steelclear.ledger.draft import Draft
from steelclear.store.book import Book


def follow_through(draft: Draft, was: Book, changed: Sequence[Input]) -> Restatement:
    """Restate the settled days. Raises CannotBeTrue if any day, settled or not, could no longer clear.

    `passed_over` then holds the rows that a change of rules has overtaken.
    """
    if not changed:
        return Restatement()
    affected = affected_by(was, draft.book, changed)
    rules_changed = affected.recheck_from < date.max
    if rules_changed:
        first = affected.recheck_from
        faults = (each for each in unsettled_days.readmit(draft.book, first) if not each.stands)
        refuse_new_faults(faults, unsettled_days.readmit(was, first))
    restatement, instructions = restate(draft, was, affected), InstructionFaults(was, draft.book, changed)
    restatement.passed_over = instructions.overtaken(restatement.passed_over)
    if rules_changed:
        unsettled_days.withdraw_stale_transitions(draft)
    traded = {event.subject for event in changed if event.aggregate == "account"}
    if overclosed := list(unsettled_days.closes_not_held(draft.book, traded)):
        raise CannotBeTrue(*overclosed)
    for of_day in rehearse_deliveries(draft.book):
        restatement.passed_over += instructions.overtaken(of_day)
    return restatement
