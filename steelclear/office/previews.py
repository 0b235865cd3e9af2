"""What importing some files would do, for a person to confirm."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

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
from steelclear.table import Table

_SMALL_BYTES = 10_000  # files that are smaller have their records listed


class _Totals(NamedTuple):
    """Of a whole file, so that a clerk can check them against its own totals. Nought is left empty."""

    first_day: date | None = None
    last_day: date | None = None
    accounts: int | None = None
    lots_bought: int | None = None
    lots_sold: int | None = None
    lots_held: int | None = None
    deposits: Decimal | None = None
    withdrawals: Decimal | None = None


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
        if correct or is_small:
            effects.append(Effect.of(outcome))

    writer = replace(writer, watch=watch)
    options = replace(request.options, dry_run=True, correct=correct, reason="a preview")
    if isinstance(request, Import):
        counted = import_files(writer, request.files, options, readings.extend).files
    else:
        counted = replace(request, options=options).run(writer).files
    totals = [_totals(reading) for reading in readings] or [_Totals()]
    counts = counted.only(*(name for name in counted.columns if name not in ("batch", "seal")))
    files = Table(
        (*counts.columns, *_Totals._fields),
        ((*row.values(), *own) for row, own in zip(counts, totals, strict=True)),
    )
    files.notes = counted.notes
    return Preview(
        files=files,
        answered=answers_of(readings),
        effect=effects[0] if correct else None,
        records=effects[0].inputs if effects else Table(()),
    )


def _totals(reading: Reading) -> _Totals:
    records, fills = reading.records, list(chain.from_iterable(reading.fills.values()))
    days = ({each.trading_day for each in records} | {day for day, _ in reading.fills}) - {BEGINNING}
    named = {each.subject for each in records if each.aggregate in ("account", "register")}
    amounts_fen = [each.amount_fen for each in records if isinstance(each, CashMoved)]
    return _Totals(
        first_day=min(days, default=None),
        last_day=max(days, default=None),
        accounts=len(named | {account for _, account in reading.fills}) or None,
        lots_bought=sum(fill.lots for fill in fills if fill.side == "buy") or None,
        lots_sold=sum(fill.lots for fill in fills if fill.side == "sell") or None,
        lots_held=sum(each.lots for each in records if isinstance(each, LotsCarriedIn)) or None,
        deposits=yuan(sum(fen for fen in amounts_fen if fen > 0)) or None,
        withdrawals=yuan(-sum(fen for fen in amounts_fen if fen < 0)) or None,
    )
