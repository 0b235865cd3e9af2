"""Reconciling files with the ledger: the breaks, root causes first, and what was and was not compared."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

from steelclear.domain.sentences import recorded
from steelclear.errors import BadInput, Problem
from steelclear.formats.choices import NO_CHOICES, ColumnChoices
from steelclear.formats.reading import Reading, unused_choices
from steelclear.ledger.importing.reading import context_of
from steelclear.messages import joined, say, say_marked
from steelclear.projections.breaks import BREAK_COLUMNS, difference
from steelclear.reconciliation.comparison import Comparison
from steelclear.reconciliation.findings import KINDS, Break, Finding
from steelclear.reconciliation.outside import read_outside
from steelclear.store.book import Book
from steelclear.table import Table

COLUMNS = (*BREAK_COLUMNS, "root", "ref", "file", "line", "break")
# What a break that the books inherit can come from, on an earlier day or in another file.
_INHERITED = {
    "position": ("fill", "position"),
    "cost": ("fill", "cost"),
    "previous_price": ("price",),
    "opening_balance": ("equity",),
}
_COMPARABLE = ("statement", "trades", "prices", "settlement parameters", "positions", "cash")


class Options(NamedTuple):
    day: date | None = None  # for a file that gives none
    account: str | None = None  # for a file that names none
    complete: bool = False  # the tables cover every account
    choices: ColumnChoices = NO_CHOICES


PLAIN = Options()


class Reconciliation(Table):
    """The breaks. `notes` says what was compared, and `terms` holds the rates that the files imply."""

    terms: Table
    # Of the batch that recorded it, if one did.
    batch: int | None = None
    seal: str | None = None


def reconcile(book: Book, files: Sequence[Path], options: Options = PLAIN) -> Reconciliation:
    return tabulated(compare(book, files, options), {})


def compare(book: Book, files: Sequence[Path], options: Options) -> Comparison:
    """Refuses if nothing at all can be compared. Among other files, such a file is itself a break."""
    readings = read_outside(files, context_of(book.reference, options.day, options.account, options.choices))
    comparison = Comparison(book, readings, options.complete)
    comparison.remarks += unused_choices(options.choices, readings)
    breaks = comparison.breaks
    mentioned = comparison.days.keys() | {each.reading.sha256 for each in breaks}
    breaks += [_unchecked(reading) for reading in readings if reading.sha256 not in mentioned]
    if not comparison.scopes:
        problems = {
            Problem(
                str(reading.path),
                0,
                say("nothing could be compared: {cause}", cause=finding.cause),
                bool(scope),
            )
            for scope, reading, finding in breaks
        }
        raise BadInput(sorted(problems))
    comparison.breaks = sorted(_traced(breaks), key=_order)
    return comparison


def _unchecked(reading: Reading) -> Break:
    if reading.kind not in _COMPARABLE:
        cause = say("it holds {kind}, which can be imported but not reconciled", kind=reading.kind)
    elif reading.records:
        cause = say("the ledger has none of its prices or rates")
    else:
        cause = say("it holds no rows of the ledger's products")
    return Break(None, reading, Finding("unchecked", None, None, None, cause))


def _traced(breaks: Sequence[Break]) -> Iterator[Break]:
    """A difference that the books carry forward is a root only where it first shows."""
    first: dict[tuple[str, str, str | None], date] = defaultdict(lambda: date.max)
    for scope, _, finding in breaks:
        if scope:
            key = scope.account, finding.kind, finding.contract
            first[key] = min(first[key], scope.day)
    for each in breaks:
        scope, _, finding = each
        for kind in _INHERITED.get(finding.kind, ()) if finding.root else ():
            day = first[scope.account, kind, finding.contract] if scope else date.max
            # A statement has already been checked against its own day's fills.
            if scope and (
                day < scope.day or (day == scope.day and kind == "fill" and scope.against != "statement")
            ):
                cause = recorded("follows_earlier_break", kind=kind, day=day)
                each = each._replace(finding=finding._replace(cause=cause, root=False))
                break
        yield each


def _order(found: Break) -> tuple[object, ...]:
    scope, _, finding = found
    place = (scope.day, scope.account) if scope else (date.min, "")
    return not finding.root, *place, KINDS.index(finding.kind), finding.contract or "", finding.line


def tabulated(comparison: Comparison, numbers: Mapping[int, int]) -> Reconciliation:
    """`numbers` gives each recorded break's number, by its place among the breaks."""
    table = Reconciliation(
        COLUMNS,
        (
            (
                *((scope.account or None, scope.day) if scope else (None, None)),
                *(each.kind, each.contract, each.ledger, each.outside, difference(each.ledger, each.outside)),
                *(each.cause, each.root, each.ref, str(reading.path), each.line or None, numbers.get(at)),
            )
            for at, (scope, reading, each) in enumerate(comparison.breaks)
        ),
    )
    table.notes, table.terms = list(_notes(comparison)), comparison.terms.table()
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
    if skipped := sum(reading.out_of_scope for reading in comparison.readings):
        yield say("{skipped:,} row(s) of other products were not compared", skipped=skipped)
    yield from (
        say("{path}: {note}", path=reading.path, note=note)
        for reading in comparison.readings
        for note in reading.remarks
    )
