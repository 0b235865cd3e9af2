"""The one way in for a file: read, check, record, restate. All of it is one batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from steelclear.domain.contract.inputs import CalendarAdopted, CalendarAmended, NoticeIssued, RulebookAdopted
from steelclear.domain.events import Retracted
from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats.choices import NO_CHOICES, ColumnChoices
from steelclear.formats.reading import Reading, unused_choices
from steelclear.ledger.corrections.consequences import follow_through
from steelclear.ledger.corrections.outdated import ReachesOutdated
from steelclear.ledger.corrections.restating import CHANGE_COLUMNS, Restatement
from steelclear.ledger.corrections.taking_up import take_up_first
from steelclear.ledger.draft import Draft, storable
from steelclear.ledger.importing import notes
from steelclear.ledger.importing.checking import check
from steelclear.ledger.importing.intake import OUTCOMES, Intake
from steelclear.ledger.importing.late_orders import too_late
from steelclear.ledger.importing.other_products import newly_skipped
from steelclear.ledger.importing.reading import read_sources
from steelclear.ledger.refusal import refusal, refusing_to_restate
from steelclear.ledger.settling import Settled
from steelclear.ledger.writer import Writer, require_reason
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.database import undone_on
from steelclear.store.seals import Source
from steelclear.table import Table

_RULES = (CalendarAdopted, CalendarAmended, RulebookAdopted)


@dataclass(frozen=True)
class Options:
    day: date | None = None
    account: str | None = None
    dry_run: bool = False
    open_accounts: bool = False
    correct: bool = False
    reason: str | None = None
    choices: ColumnChoices = NO_CHOICES
    routine: bool = False  # it counts as a correction only if it restates something

    def __post_init__(self) -> None:
        if self.correct:
            require_reason(self.reason)


PLAIN = Options()


@dataclass(frozen=True)
class Imported:
    files: Table  # what each file held
    changes: Table  # the figures of settled days that were restated
    # The ledger's newest batch; None after a dry run.
    batch: int | None
    seal: str | None
    added_a_batch: bool = False
    settled: Settled | None = None  # if it was asked to settle too


def import_files(
    writer: Writer,
    files: Sequence[Path],
    options: Options = PLAIN,
    seen: Callable[[Sequence[Reading]], None] | None = None,
) -> Imported:
    """`seen` is shown what the files hold."""

    def work(draft: Draft) -> Imported:
        readings = read_sources(draft.book.reference, files, options.day, options.account, options.choices)
        if seen:
            seen(readings)
        imported = take_in(draft, readings, options)
        imported.files.notes += unused_choices(options.choices, readings)
        return imported

    if not files:
        raise Refused(say("name at least one file to import"))
    return writer.write("import --correct" if options.correct else "import", work, options.reason)


def take_in(draft: Draft, readings: Sequence[Reading], options: Options = PLAIN) -> Imported:
    """The steps that follow reading. The draft is committed unless this is a dry run."""
    remarks = []
    while True:
        try:
            with undone_on(draft.book.connection, ReachesOutdated):
                intake, restatement = _try_out(draft, readings, options)
            break
        except ReachesOutdated as reached:
            if not options.correct:
                cause = say(
                    "this changes results of an earlier edition, from {day}; run `restate` first, "
                    "or give --correct and --reason",
                    day=reached.day,
                )
                raise BadInput(Problem(str(reading.path), 0, cause) for reading in readings) from None
            remarks.append(take_up_first(draft, reached))
    remarks += notes.on_overtaken_rows(draft.book, readings, restatement.passed_over)
    remarks += notes.on_paired_defaults(draft.book, intake)
    remarks += notes.on_clearable_products(draft.book.reference, readings)
    changes = Table(CHANGE_COLUMNS, restatement.changes)
    is_correction = options.correct and bool(restatement.results or not options.routine)
    head = draft.conclude(changes, is_correction, options.dry_run)
    batch, seal = (head.batch, head.seal) if head else (None, None)
    files = _files_table(readings, intake, batch, seal)
    files.notes += remarks
    return Imported(files, changes, batch, seal, added_a_batch=head not in (None, draft.previous))


def _try_out(draft: Draft, readings: Sequence[Reading], options: Options) -> tuple[Intake, Restatement]:
    was = draft.before()
    with refusing_to_restate(draft.book, readings):
        intake = check(was, readings, correct=options.correct, open_unknown=options.open_accounts)
        _record(draft, readings, intake)
        restatement = follow_through(draft, was, [*intake.added.values(), *intake.removed.values()])
    if not options.correct:
        _refuse_unless_harmless(draft, was, readings, intake, restatement)
    return intake, restatement


def _record(draft: Draft, readings: Sequence[Reading], intake: Intake) -> None:
    draft.sources += [Source(storable(each.path.name), each.sha256) for each in readings if each.sha256]
    draft.add([*map(Retracted.of, intake.removed.values()), *intake.added.values()])
    draft.add(newly_skipped(draft.book, readings))


def _refuse_unless_harmless(
    draft: Draft, was: Book, readings: Sequence[Reading], intake: Intake, restatement: Restatement
) -> None:
    """Only a correction may change a settled day, or what a participant was told of an order."""
    rules = any(
        type(each) in _RULES or (type(each) is NoticeIssued and each.gives_way)
        for each in intake.added.values()
    )
    # Without those, only a late price can have reached a settled day. It may fill in limits and breaches.
    if day := restatement.binding_from if rules else restatement.books_from:
        cause = say("this changes the settled days from {day}; give --correct and --reason", day=day)
        kinds = ("rulebook", "calendar", "notices") if rules else ("prices",)
        suspects = [each for each in readings if each.kind in kinds] or readings
        raise BadInput(Problem(str(reading.path), 0, cause) for reading in suspects)
    if late := too_late(was, draft.book, list(intake.added.values())):
        raise refusal(draft.book, late, readings)


def _files_table(readings: Sequence[Reading], intake: Intake, batch: int | None, seal: str | None) -> Table:
    rows = []
    for reading in readings:
        counts = (intake.counts(reading)[outcome] for outcome in OUTCOMES)
        rows.append((str(reading.path), reading.kind, *counts, reading.out_of_scope, batch, seal))
    files = Table(("file", "kind", *OUTCOMES, "out_of_scope", "batch", "seal"), rows)
    files.notes = [
        say("{path}: {note}", path=reading.path, note=note)
        for reading in readings
        for note in reading.remarks
    ]
    return files
