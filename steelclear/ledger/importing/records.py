"""Inputs that are one event each: everything but fills."""

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import CashMoved, OtherProductsReported
from steelclear.domain.contract.inputs import (
    FEE_FIGURES,
    CalendarAdopted,
    CalendarAmended,
    NoticeIssued,
    PriceRecorded,
    PublishedRatesAdopted,
    RulebookAdopted,
)
from steelclear.domain.events import Input, Place, ReferenceInput
from steelclear.domain.money import price
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.cash import Cash
from steelclear.ledger.importing.intake import Intake, contradiction
from steelclear.messages import joined, say, term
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
            intake.refuse(
                reading, record.line, say("cannot cancel {record}: an account stays for good", record=what)
            )
        elif record.slot not in slots:
            intake.refuse_to_cancel_unknown(reading, record.line, what)
        elif known is None or record.place in intake.removed:
            intake.counts(reading)["skipped"] += 1
        elif intake.allows_cancelling(reading, record.line, what):
            intake.removed[record.place] = known

    def take(self, record: Input, reading: Reading) -> None:
        intake, place = self._intake, record.place
        if self._is_plainly_new(record, place, reading):
            intake.counts(reading)["recorded"] += 1
            self._add(record, place, reading, amends=False)
            return
        earlier = intake.added.get(place)
        known = earlier or (None if place in intake.removed else intake.known[record.stream].get(record.slot))
        record, contradicted = self._reconciled(record, known, reading)
        if record.same_as(known) if known else self._cash.is_booked(record, reading) or self._is_idle(record):
            intake.counts(reading)["skipped"] += 1
        elif earlier and contradicted:
            cause = say(
                "{record} is given twice, differently (on line {line}, {changes})",
                record=record.describe(),
                line=earlier.line,
                changes=_changes(earlier, record),
            )
            intake.refuse(reading, record.line, cause)
        else:
            objection = self._objection(record, contradicted)
            if intake.allows("amended" if contradicted else "recorded", reading, record.line, objection):
                self._add(record, place, reading, amends=known is not None)

    def _reconciled(self, record: Input, known: Input | None, reading: Reading) -> tuple[Input, Input | None]:
        """The record as it would be stored, and the known one unless it only adds to that or outranks it."""
        if type(record) is PriceRecorded and type(known) is PriceRecorded:
            merged, agrees = _merged(record, known, "locked" in reading.columns)
            return merged, None if agrees else known
        if isinstance(known, ReferenceInput) and known.gives_way and record.source:
            return record, None
        if type(record) is NoticeIssued and type(known) is NoticeIssued and _adds_fees(record, known):
            if record.trading_day > self._intake.settled or self._intake.correct or reading.kind == "notices":
                return record, None
            note = say("its fees were not read for days already settled; --correct takes them in")
            if note not in reading.notes:
                reading.notes.append(note)
            return known, None
        return record, known

    def _is_plainly_new(self, record: Input, place: Place, reading: Reading) -> bool:
        """Nothing is known of its subject's day, which is not yet settled. Most records are so."""
        if reading.kind == "statement":  # its cash may be a movement that another of the files gives
            return False
        intake = self._intake
        return (
            record.trading_day > intake.settled
            and not intake.known[record.stream]
            and place not in intake.added
        )

    def _add(self, record: Input, place: Place, reading: Reading, amends: bool) -> None:
        self._intake.added[place] = record
        self._intake.removed.pop(place, None)
        if type(record) is CashMoved:
            self._cash.added(record, reading, amends)

    def _objection(self, record: Input, contradicted: Input | None) -> str | None:
        # A later package may add to a rulebook that an earlier one gave. An operator's file has a source.
        packaged = contradicted is not None and not (record.source or contradicted.source)
        # Whether these alter a settled day shows only when it is restated.
        if (
            type(record) in (CalendarAdopted, PublishedRatesAdopted)
            or (type(record) is NoticeIssued and record.gives_way and not contradicted)
            or (type(record) is RulebookAdopted and (packaged or not contradicted))
            or (type(record) is CalendarAmended and record.market == "confirmed")
        ):
            return None
        what = record.describe()
        if contradicted:
            return contradiction(what, _changes(contradicted, record))
        if self._intake.known[record.stream].get(record.slot, record) is None:
            return say("{record} was cancelled", record=what)
        # A price that adds to a settled day is judged by what restating it changes.
        return None if type(record) is PriceRecorded else self._intake.lateness(what, record.trading_day)

    def _is_idle(self, record: Input) -> bool:
        """A statement's report of no other products, for a day that settled with none."""
        if type(record) is not OtherProductsReported or record.trading_day > self._intake.settled:
            return False
        settled = self._book.accounts_at(record.trading_day).pick([record.account]).values()
        nothing = OtherProductsReported(trading_day=record.trading_day, account=record.account)
        return record.same_as(nothing) and any(map(_is_plain, settled))


def _is_plain(day: DaySettled) -> bool:
    """With no other products, and nothing of a delivery that a statement could end."""
    held_for_delivery = day.margin_fen > sum(position.charged_fen for position in day.positions)
    return not (day.other_fen or day.other_margin_fen or day.other_held_fen or held_for_delivery)


def _adds_fees(new: NoticeIssued, known: NoticeIssued) -> bool:
    """Parameters that were imported when their fees were not yet read are no contradiction."""
    return new.sets_fees and new.model_copy(update=dict.fromkeys(FEE_FIGURES)).same_as(known)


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
            field = term(name.removesuffix("_fen"))
            if was is None:
                said.append(say("{field} was empty", field=field))
            elif len(shown := str(price(was) if name.endswith("_fen") else was)) < _LONGEST_SHOWN:
                said.append(say("{field} was {value}", field=field, value=shown))
            else:
                said.append(say("{field} differ", field=field))
    return joined(", ", said)
