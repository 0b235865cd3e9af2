"""What importing some files would do, for a person to confirm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from steelclear.domain.account.inputs import CashMoved, LotsCarriedIn
from steelclear.domain.events import BEGINNING
from steelclear.domain.money import yuan
from steelclear.errors import BadInput
from steelclear.formats.reading import Reading, answers_of
from steelclear.ledger.draft import Outcome
from steelclear.ledger.importing.pipeline import import_files
from steelclear.ledger.writer import Writer
from steelclear.office.column_answers import Answers
from steelclear.office.effects import Effect
from steelclear.office.requests import Adopt, Import
from steelclear.table import Table, Value

_TOTALS = (
    "first_day",
    "last_day",
    "accounts",
    "lots_bought",
    "lots_sold",
    "lots_held",
    "deposits",
    "withdrawals",
)
_SMALL_BYTES = 10_000


@dataclass(frozen=True)
class Preview:
    files: Table  # each one's kind, counts and totals
    answered: Answers  # the doubtful columns that were read by a clerk's word
    effect: Effect | None  # only of a correction
    records: Table  # what would be added, if that is little

    @property
    def adds_nothing(self) -> bool:
        return not any(row[name] for row in self.files for name in ("recorded", "amended", "cancelled"))


def preview_of(writer: Writer, request: Import | Adopt) -> Preview:
    """What only a correction can take in is previewed as one. Raises BadInput if neither can."""
    try:
        return _dry_run(writer, request, correct=False)
    except BadInput:
        return _dry_run(writer, request, correct=True)


def _dry_run(writer: Writer, request: Import | Adopt, correct: bool) -> Preview:
    readings, effects = list[Reading](), list[Effect]()

    is_small = bool(request.files) and sum(path.stat().st_size for path in request.files) < _SMALL_BYTES

    def watch(outcome: Outcome) -> None:
        effects.extend([Effect.of(outcome)] if correct or is_small else [])

    writer = replace(writer, watch=watch)
    options = replace(request.options, dry_run=True, correct=correct, reason="a preview")
    if isinstance(request, Import):
        counted = import_files(writer, request.files, options, readings.extend).files
    else:
        counted = replace(request, options=options).run(writer).files
    totals = [list(_totals(reading)) for reading in readings] or [[None] * len(_TOTALS)]
    counts = counted.only(*counted.columns[:-2])
    files = Table(
        (*counts.columns, *_TOTALS), ((*row.values(), *own) for row, own in zip(counts, totals, strict=True))
    )
    files.notes = counted.notes
    return Preview(
        files,
        answers_of(readings),
        effects[0] if correct else None,
        effects[0].inputs if effects else Table(()),
    )


def _totals(reading: Reading) -> Iterator[Value]:
    """Of the whole file, so that a clerk can check them against its own totals."""
    days: set[date] = {each.trading_day for each in reading.records} | {day for day, _ in reading.fills}
    yield min(days - {BEGINNING}, default=None)
    yield max(days - {BEGINNING}, default=None)
    named = {each.subject for each in reading.records if each.aggregate in ("account", "register")}
    yield len(named.union(account for _, account in reading.fills)) or None
    for side in ("buy", "sell"):
        yield (
            sum(fill.lots for fills in reading.fills.values() for fill in fills if fill.side == side) or None
        )
    yield sum(each.lots for each in reading.records if isinstance(each, LotsCarriedIn)) or None
    amounts = [each.amount_fen for each in reading.records if isinstance(each, CashMoved)]
    for sign in (1, -1):
        total_fen = sum(sign * fen for fen in amounts if sign * fen > 0)
        yield yuan(total_fen) if total_fen else None
