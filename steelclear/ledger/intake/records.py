"""Inputs that are one event each: everything but fills."""

from collections import defaultdict

from steelclear.domain.events import Input
from steelclear.domain.inputs import CalendarAmended, CashMoved, PriceRecorded
from steelclear.domain.money import price
from steelclear.domain.reference import CalendarAdopted, RulebookAdopted
from steelclear.formats.reading import Reading
from steelclear.ledger.intake.tally import Stream, Tally

_FIGURES = ("volume", "open_interest", "locked", "delivery_price_fen")
_LONGEST_SHOWN = 60


class Records:
    def __init__(self, tally: Tally) -> None:
        self._tally = tally
        self._new_cash: dict[Stream, dict[str, Input]] = defaultdict(dict)

    def cancel(self, record: Input, reading: Reading) -> None:
        tally, what = self._tally, record.describe()
        slots = tally.known[record.place[:3]]
        known = slots.get(record.slot)
        if record.aggregate == "register":
            tally.refuse(reading, record.line, f"cannot cancel {what}: an account stays for good")
        elif record.slot not in slots:
            tally.refuse(reading, record.line, f"cannot cancel {what}: it was never recorded")
        elif known is None or record.place in tally.removed:
            tally.counts(reading)["skipped"] += 1
        elif tally.allows("cancelled", reading, record.line, f"cancelling {what} is a correction"):
            tally.removed[record.place] = known

    def take(self, record: Input, reading: Reading) -> None:
        tally, place = self._tally, record.place
        earlier = tally.added.get(place)
        known = earlier or (None if place in tally.removed else tally.known[place[:3]].get(place[3]))
        contradicted = known
        if type(record) is PriceRecorded and type(known) is PriceRecorded:
            record, agrees = _merged(record, known, "locked" in reading.columns)
            contradicted = None if agrees else known
        if record.same_as(known) if known else self._is_booked_cash(record, reading):
            tally.counts(reading)["skipped"] += 1
        elif earlier and contradicted:
            other = f"on line {earlier.line}, {_changes(earlier, record)}"
            tally.refuse(reading, record.line, f"{record.describe()} is given twice, differently ({other})")
        elif tally.allows(
            "amended" if contradicted else "recorded",
            reading,
            record.line,
            self._objection(record, contradicted),
        ):
            tally.added[place] = record
            tally.removed.pop(place, None)
            if type(record) is CashMoved:
                self._new_cash[place[:3]][place[3]] = record

    def _objection(self, record: Input, contradicted: Input | None) -> str | None:
        # Whether these alter a settled day shows only when it is restated.
        if (
            type(record) is CalendarAdopted
            or (type(record) is RulebookAdopted and not contradicted)
            or (type(record) is CalendarAmended and record.market == "confirmed")
        ):
            return None
        what, place = record.describe(), record.place
        if contradicted:
            return f"{what} is already recorded with other content ({_changes(contradicted, record)})"
        if self._tally.known[place[:3]].get(place[3], record) is None:
            return f"{what} was cancelled"
        return self._tally.lateness(what, record.trading_day)

    def _is_booked_cash(self, record: Input, reading: Reading) -> bool:
        """A statement gives no ref, so its movement is taken for one of that amount booked with a ref."""
        if type(record) is not CashMoved or not reading.statements:
            return False
        stream, removed = record.place[:3], self._tally.removed
        booked = {**self._tally.known[stream], **self._new_cash[stream]}
        return record.occurrence < sum(
            type(each) is CashMoved and each.amount_fen == record.amount_fen and each.place not in removed
            for each in booked.values()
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
