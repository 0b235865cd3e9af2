"""Reconciling files with the ledger: the breaks, root causes first, and what was and was not compared."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats.choices import NO_CHOICES, ColumnChoices
from steelclear.formats.reading import Reading, answers_of, unused_choices
from steelclear.ledger.arguments import require_in_order
from steelclear.ledger.importing.reading import context_of
from steelclear.messages import say
from steelclear.projections.breaks import BREAK_COLUMNS, difference, shown_ref
from steelclear.reconciliation.comparison import Comparison, Period
from steelclear.reconciliation.findings import Break, uncompared
from steelclear.reconciliation.notes import notes_on
from steelclear.reconciliation.outside import read_outside
from steelclear.reconciliation.tracing import traced
from steelclear.store.book import Book
from steelclear.table import Table, Value

COLUMNS = (*BREAK_COLUMNS, "root", "ref", "file", "line", "break")
_COMPARABLE = ("statement", "trades", "prices", "settlement parameters", "positions", "cash")


class Options(NamedTuple):
    day: date | None = None  # for a file that gives none
    account: str | None = None  # for a file that names none
    complete: Period | None = None  # the files cover every account on these days
    choices: ColumnChoices = NO_CHOICES


PLAIN = Options()


class Reconciliation(Table):
    """The breaks. `notes` says what was compared, and `terms` holds the rates that the files imply."""

    terms: Table
    # For the console, and not public: by layout, the doubtful columns that a clerk's word settled.
    _answered: Mapping[str, Mapping[str, str]]
    # Of the batch that recorded it, if one did.
    batch: int | None = None
    seal: str | None = None


def period_of(complete: bool, first: date | None, last: date | None) -> Period | None:
    """The days that the files should cover, if they are said to be complete."""
    if (first or last) and not complete:
        raise Refused(say("--from and --to say which days the files should cover: add --complete"))
    require_in_order(first, last)
    return (first, last) if complete else None


def reconcile(book: Book, files: Sequence[Path], options: Options = PLAIN) -> Reconciliation:
    comparison = compare(book, files, options)
    return tabulated(comparison, traced(comparison.breaks, book.reference.calendar), {})


def compare(book: Book, files: Sequence[Path], options: Options) -> Comparison:
    """Refuses if nothing at all can be compared. Among other files, such a file is itself a break."""
    readings = read_outside(files, context_of(book.reference, options.day, options.account, options.choices))
    comparison = Comparison(book, readings, options.complete)
    comparison.remarks += unused_choices(options.choices, readings)
    breaks = comparison.breaks
    mentioned = comparison.days.keys() | {each.reading.sha256 for each in breaks if each.reading}
    breaks += [_unchecked(reading) for reading in readings if reading.sha256 not in mentioned]
    if not comparison.scopes:
        problems = {
            Problem(
                str(each.reading.path),
                0,
                say("nothing could be compared: {cause}", cause=each.finding.cause),
                may_be_early=bool(each.scope),
            )
            for each in breaks
            if each.reading
        }
        raise BadInput(sorted(problems))
    return comparison


def _unchecked(reading: Reading) -> Break:
    if reading.kind not in _COMPARABLE:
        cause = say("it holds {kind}, which can be imported but not reconciled", kind=reading.kind)
    elif reading.records:
        cause = say("the ledger has none of its prices or rates")
    else:
        cause = say("it holds no rows of the ledger's products")
    return Break(None, reading, uncompared("unchecked", cause))


def tabulated(comparison: Comparison, breaks: Sequence[Break], numbers: Mapping[int, int]) -> Reconciliation:
    """`numbers` gives each recorded break's number, by its id."""
    table = Reconciliation(COLUMNS, (_row(each, numbers.get(each.id)) for each in breaks))
    table.notes, table.terms = list(notes_on(comparison)), comparison.terms.table()
    table._answered = answers_of(comparison.readings)
    return table


def _row(found: Break, number: int | None) -> tuple[Value, ...]:
    scope, reading, finding = found.scope, found.reading, found.finding
    whose = (scope.account or None, scope.day) if scope else (None, None)
    figures = finding.ledger, finding.outside, difference(finding.ledger, finding.outside)
    why = finding.cause, finding.root, shown_ref(finding.kind, finding.ref)
    source = str(reading.path) if reading else None, finding.line or None
    return *whose, finding.kind, finding.contract, *figures, *why, *source, number
