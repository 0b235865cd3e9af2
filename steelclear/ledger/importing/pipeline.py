"""Recording inputs as one batch, with whatever restatement they call for."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from steelclear.domain.account.fills import FillsRecorded
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.admission import Admission, accounts_of
from steelclear.domain.events import BEGINNING, CannotBeTrue, Input, Retracted
from steelclear.errors import BadInput, NotReady, Problem, Refused
from steelclear.formats.reading import Reading
from steelclear.ledger.corrections import unsettled_days
from steelclear.ledger.corrections.affected_accounts import reach_of
from steelclear.ledger.corrections.restating import CHANGE_COLUMNS, Restatement, restate
from steelclear.ledger.draft import Draft, storable
from steelclear.ledger.importing.checking import sort_out
from steelclear.ledger.importing.intake import OUTCOMES
from steelclear.ledger.importing.late_orders import too_late
from steelclear.ledger.importing.new_accounts import bring_forward, open_accounts
from steelclear.ledger.importing.reading import read_sources, refusal
from steelclear.ledger.writer import Writer, packaged_reference
from steelclear.store.book import Book
from steelclear.store.seals import Source
from steelclear.table import Table


@dataclass(frozen=True)
class Options:
    day: date | None = None
    account: str | None = None
    dry_run: bool = False
    open_accounts: bool = False
    correct: bool = False
    reason: str | None = None

    def __post_init__(self) -> None:
        if self.correct and not (self.reason or "").strip():
            raise Refused("a correction needs its reason: give --reason")


PLAIN = Options()


@dataclass(frozen=True)
class Imported:
    files: Table  # what each file held
    changes: Table  # the figures of settled days that were restated
    # The ledger's newest batch; None after a dry run.
    batch: int | None
    seal: str | None


def import_files(writer: Writer, files: Sequence[Path], options: Options = PLAIN) -> Imported:
    def work(draft: Draft) -> Imported:
        return record(draft, read_sources(draft.book.reference, files, options.day, options.account), options)

    if not files:
        raise Refused("name at least one file to import")
    return writer.write("import --correct" if options.correct else "import", work, options.reason)


def adopt_packaged(writer: Writer, options: Options) -> Imported:
    """Take up the calendar and rulebooks of the installed package, where they are newer than the ledger's."""

    def work(draft: Draft) -> Imported:
        records: list[Input] = list(packaged_reference(draft.book.reference.profile))
        return record(draft, [Reading(Path("steelclear"), "", "reference data", records)], options)

    return writer.write("adopt", work, options.reason)


def record(draft: Draft, readings: Sequence[Reading], options: Options = PLAIN) -> Imported:
    """Admit the readings' inputs, restate what they reach, and commit unless it is a dry run."""
    book, was = draft.book, Book(draft.book.connection, draft.book.batch - 1)
    # Until the draft adds to them, the two books agree on these.
    book.register, was.reference = was.register, book.reference
    open_accounts(was, readings, options.correct, options.open_accounts)
    redundant = bring_forward(was, readings)
    intake = sort_out(was, readings, options.correct)
    if intake.faults:
        raise refusal(book, intake.faults, readings)
    added, removed = list(intake.added.values()), [*intake.removed.values(), *redundant]
    _backdate_accounts(was, added, removed)
    draft.sources += [Source(storable(each.path.name), each.sha256) for each in readings if each.sha256]
    draft.add([*map(Retracted.of, removed), *added])
    try:
        restatement = _follow_through(draft, was, added, removed)
    except CannotBeTrue as error:
        raise refusal(book, error, readings) from None
    except NotReady as error:
        raise BadInput([Problem("", 0, f"the settled days cannot be restated: {error}")]) from None
    if restatement.binding_from and not options.correct:
        cause = f"this changes the settled days from {restatement.binding_from}; give --correct and --reason"
        raise BadInput(Problem(str(reading.path), 0, cause) for reading in _structural(readings))
    if not options.correct and (late := too_late(was, book, added)):
        raise refusal(book, late, readings)
    head = None if options.dry_run else draft.commit()
    receipt = (head.batch, head.seal) if head else (None, None)
    files = Table(
        ("file", "kind", *OUTCOMES, "out_of_scope", "batch", "seal"),
        (
            (
                str(each.path),
                each.kind,
                *(intake.counts(each)[n] for n in OUTCOMES),
                each.out_of_scope,
                *receipt,
            )
            for each in readings
        ),
    )
    files.notes = [f"{reading.path}: {note}" for reading in readings for note in reading.notes]
    return Imported(files, Table(CHANGE_COLUMNS, restatement.changes), *receipt)


def _structural(readings: Sequence[Reading]) -> Sequence[Reading]:
    return [each for each in readings if each.kind in ("rulebook", "calendar", "notices")] or readings


def _backdate_accounts(was: Book, added: list[Input], removed: list[Input]) -> None:
    """An account that turns out to have had business before it was opened is there from the first day."""
    late = {name: opened for name, opened in was.register.items() if opened.trading_day > BEGINNING}
    early = {
        name
        for event in (added if late else ())
        for name in accounts_of(event)
        if name in late and event.aggregate != "reference" and event.trading_day < late[name].trading_day
    }
    for name in sorted(early):
        newest = next((e for e in added if type(e) is AccountOpened and e.account == name), late[name])
        if newest is not late[name]:
            added.remove(newest)
        removed.append(late[name])
        added.append(newest.model_copy(update={"trading_day": BEGINNING}))


def _follow_through(draft: Draft, was: Book, added: list[Input], removed: list[Input]) -> Restatement:
    book, changed = draft.book, [*added, *removed]
    if not changed:
        return Restatement()
    reach, admission = reach_of(was, book, changed), Admission(book.reference, book.register)
    faults = [
        fault
        for event in added
        if type(event) is not FillsRecorded or event.fills
        for fault in admission.faults(event)
    ]
    if reach.recheck_from < date.max:
        faults += unsettled_days.readmit(book, admission, reach.recheck_from)
    if faults:
        raise CannotBeTrue(*faults)
    restatement = restate(draft, was, reach)
    if reach.recheck_from < date.max:
        unsettled_days.withdraw_stale_transitions(draft)
    traded = {event.subject for event in changed if event.aggregate == "account"}
    if faults := list(unsettled_days.closes_not_held(draft, traded)):
        raise CannotBeTrue(*faults)
    unsettled_days.rehearse_deliveries(draft)
    return restatement
