"""Inputs that are one event each: everything but fills."""

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import CashMoved, OtherProductsReported
from steelclear.domain.contract.inputs import CalendarAdopted, CalendarAmended, PriceRecorded, RulebookAdopted
from steelclear.domain.events import Input
from steelclear.domain.money import price
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.cash import Cash
from steelclear.ledger.importing.intake import Intake
from steelclear.store.book import Book

_FIGURES = ("volume", "open_interest", "locked", "delivery_price_fen")
_LONGEST_SHOWN = 60


class Records:
    def __init__(self, book: Book, intake: Intake) -> None:
        self._book, self._intake = book, intake
        self._cash = Cash(intake)

    def cancel(self, record: Input, reading: Reading) -> None:
        intake, what = self._intake, record.describe()
        slots = intake.known[record.stream]
        known = slots.get(record.slot)
        if record.aggregate == "register":
            intake.refuse(reading, record.line, f"cannot cancel {what}: an account stays for good")
        elif record.slot not in slots:
            intake.refuse(reading, record.line, f"cannot cancel {what}: it was never recorded")
        elif known is None or record.place in intake.removed:
            intake.counts(reading)["skipped"] += 1
        elif intake.allows("cancelled", reading, record.line, f"cancelling {what} is a correction"):
            intake.removed[record.place] = known

    def take(self, record: Input, reading: Reading) -> None:
        intake, place = self._intake, record.place
        earlier = intake.added.get(place)
        known = earlier or (None if place in intake.removed else intake.known[record.stream].get(record.slot))
        contradicted = known
        if type(record) is PriceRecorded and type(known) is PriceRecorded:
            record, agrees = _merged(record, known, "locked" in reading.columns)
            contradicted = None if agrees else known
        if record.same_as(known) if known else self._cash.is_booked(record, reading) or self._is_idle(record):
            intake.counts(reading)["skipped"] += 1
        elif earlier and contradicted:
            other = f"on line {earlier.line}, {_changes(earlier, record)}"
            intake.refuse(reading, record.line, f"{record.describe()} is given twice, differently ({other})")
        elif intake.allows(
            "amended" if contradicted else "recorded",
            reading,
            record.line,
            self._objection(record, contradicted),
        ):
            intake.added[place] = record
            intake.removed.pop(place, None)
            if type(record) is CashMoved:
                self._cash.added(record, reading, amends=known is not None)

    def _objection(self, record: Input, contradicted: Input | None) -> str | None:
        # Whether these alter a settled day shows only when it is restated.
        if (
            type(record) is CalendarAdopted
            or (type(record) is RulebookAdopted and not contradicted)
            or (type(record) is CalendarAmended and record.market == "confirmed")
        ):
            return None
        what = record.describe()
        if contradicted:
            return f"{what} is already recorded with other content ({_changes(contradicted, record)})"
        if self._intake.known[record.stream].get(record.slot, record) is None:
            return f"{what} was cancelled"
        return self._intake.lateness(what, record.trading_day)

    def _is_idle(self, record: Input) -> bool:
        """A statement's report of no other products, for a day that settled with none."""
        if type(record) is not OtherProductsReported or record.trading_day > self._intake.settled:
            return False
        stream = self._book.log.believed_events(*record.stream)
        settled = [each for each in stream if type(each) is DaySettled]
        nothing = OtherProductsReported(trading_day=record.trading_day, account=record.account)
        return record.same_as(nothing) and any(
            not (day.other_fen or day.other_margin_fen or day.other_held_fen) for day in settled
        )


def _merged(new: PriceRecorded, known: PriceRecorded, says_locked: bool) -> tuple[PriceRecorded, bool]:
    """Files give different figures of one day. A figure left out stays; whether the rest agree is told."""
    kept = {name: getattr(known, name) for name in _FIGURES if getattr(new, name) is None}
    if says_locked:
        kept.pop("locked", None)
    merged = new.model_copy(update=kept)
    names = ("settlement_fen", *_FIGURES)
    return merged, all(getattr(known, name) in (None, getattr(merged, name)) for name in names)


def _changes(known: Input, new: Input) -> str:
    said = []
    for name, was in vars(known).items():
        if name not in ("source", "line") and was != getattr(new, name):
            shown = "empty" if was is None else str(price(was) if name.endswith("_fen") else was)
            said.append(
                f"{name.removesuffix('_fen')} {f'was {shown}' if len(shown) < _LONGEST_SHOWN else 'differ'}"
            )
    return ", ".join(said)
