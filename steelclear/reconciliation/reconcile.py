"""Reconciling files with the ledger: the breaks, root causes first, and what was and was not compared."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats.choices import NO_CHOICES, ColumnChoices
from steelclear.formats.reading import Reading, answers_of, unused_choices
from steelclear.formats.values import first_few
from steelclear.ledger.arguments import require_in_order
from steelclear.ledger.importing.reading import context_of
from steelclear.messages import joined, say, say_marked
from steelclear.projections.breaks import BREAK_COLUMNS, difference, shown_ref
from steelclear.reconciliation.comparison import Comparison, Period
from steelclear.reconciliation.findings import Break, Finding
from steelclear.reconciliation.outside import read_outside
from steelclear.reconciliation.tracing import traced
from steelclear.store.book import Book
from steelclear.table import Table

COLUMNS = (*BREAK_COLUMNS, "root", "ref", "file", "line", "break")
_COMPARABLE = ("statement", "trades", "prices", "settlement parameters", "positions", "cash")
_DAYS_NAMED = 10


class Options(NamedTuple):
    day: date | None = None  # for a file that gives none
    account: str | None = None  # for a file that names none
    complete: Period | None = None  # the files cover every account on these days
    choices: ColumnChoices = NO_CHOICES


PLAIN = Options()


class Reconciliation(Table):
    """The breaks. `notes` says what was compared, and `terms` holds the rates that the files imply."""

    terms: Table
    answered: Mapping[str, Mapping[str, str]]  # by layout, the doubtful columns that a clerk's word settled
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
                bool(each.scope),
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
    return Break(None, reading, Finding("unchecked", None, None, None, cause))


def tabulated(comparison: Comparison, breaks: Sequence[Break], numbers: Mapping[int, int]) -> Reconciliation:
    """`numbers` gives each recorded break's number, by its id."""
    table = Reconciliation(
        COLUMNS,
        (
            (
                *((scope.account or None, scope.day) if scope else (None, None)),
                *(each.kind, each.contract, each.ledger, each.outside, difference(each.ledger, each.outside)),
                *(
                    each.cause,
                    each.root,
                    shown_ref(each.kind, each.ref),
                    str(reading.path) if reading else None,
                    each.line or None,
                    numbers.get(id),
                ),
            )
            for scope, reading, each, id, _ in breaks
        ),
    )
    table.notes, table.terms = list(_notes(comparison)), comparison.terms.table()
    table.answered = answers_of(comparison.readings)
    return table


def _compared(days: Sequence[date], accounts: int, counts: str) -> str:
    first, last, span = days[0], days[-1], len(days)
    if span == 1 and accounts:
        return say(
            "compared for {accounts:,} account(s) on {first}: {counts}",
            accounts=accounts,
            first=first,
            counts=counts,
        )
    if span == 1:
        return say("compared on {first}: {counts}", first=first, counts=counts)
    if accounts:
        return say(
            "compared for {accounts:,} account(s) on {span:,} days from {first} to {last}: {counts}",
            accounts=accounts,
            span=span,
            first=first,
            last=last,
            counts=counts,
        )
    return say(
        "compared on {span:,} days from {first} to {last}: {counts}",
        span=span,
        first=first,
        last=last,
        counts=counts,
    )


def _notes(comparison: Comparison) -> Iterator[str]:
    yield from comparison.remarks
    days = sorted({scope.day for scope in comparison.scopes})
    accounts = {scope.account for scope in comparison.scopes} - {""}
    if counts := [say_marked(what, count=count) for what, count in comparison.compared.items() if count]:
        yield _compared(days, len(accounts), joined("; ", counts))
    yield from (say_marked(caveat, count=count) for caveat, count in comparison.caveats.items() if count)
    if not comparison.complete and any(
        s.against in ("trades", "positions", "cash") for s in comparison.scopes
    ):
        yield say("accounts that a table does not name were not compared with it: --complete includes them")
    if comparison.skipped:
        named = first_few([str(day) for day in comparison.skipped], _DAYS_NAMED)
        if comparison.complete:
            yield say("the files have no rows for {days}", days=named)
        else:
            yield say("the files skip {days}, which were not compared: --complete includes them", days=named)
    if cancels := sum(
        len(r.cancelled) + sum(map(len, r.cancelled_fills.values())) for r in comparison.readings
    ):
        yield say("{count:,} row(s) that cancel a record were not compared", count=cancels)
    if skipped := sum(reading.out_of_scope for reading in comparison.readings):
        yield say("{skipped:,} row(s) of other products were not compared", skipped=skipped)
    yield from (
        say("{path}: {note}", path=reading.path, note=note)
        for reading in comparison.readings
        for note in reading.remarks
    )
