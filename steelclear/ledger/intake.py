"""Sorting what files say against what the ledger knows: new, the same again, amended or cancelled."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import cast

from steelclear.domain.events import Impossible, Input, Place, Retracted
from steelclear.domain.fills import Fill, FillKey, FillsRecorded, standing_fills
from steelclear.domain.inputs import CalendarAmended, CashMoved, PriceRecorded
from steelclear.domain.money import price
from steelclear.domain.reference import CalendarAdopted, RulebookAdopted
from steelclear.formats.reading import AccountDay, Reading
from steelclear.formats.trade_kinds import UNNUMBERED
from steelclear.store.book import Book

FILLS_AN_EVENT = 10_000
_CORRECTION = "give --correct and --reason"
_FIGURES = ("volume", "open_interest", "locked", "delivery_price_fen")


class Intake:
    def __init__(self, book: Book, correct: bool) -> None:
        self._book, self._correct = book, correct
        self._settled = book.last_settled or date.min
        self.added: dict[Place, Input] = {}
        self.removed: dict[Place, Input] = {}
        self.faults: list[Impossible] = []
        self.counts: dict[int, Counter[str]] = defaultdict(Counter)  # by the reading's id
        # Each stream's inputs by slot, as they were before this import. None is a cancelled one.
        self._known: dict[tuple[str, date, str], dict[str, Input | None]] = {}
        self._new_parts: dict[AccountDay, list[FillsRecorded]] = defaultdict(list)
        self._new_cash: dict[tuple[str, date, str], dict[str, Input]] = defaultdict(dict)

    def take(self, readings: Sequence[Reading]) -> None:
        streams = {each.place[:3] for reading in readings for each in (*reading.records, *reading.cancelled)}
        streams |= {("account", *key) for each in readings for key in (*each.fills, *each.cancelled_fills)}
        self._load(streams)
        # Cancellations first, so that a record can be replaced. Statements last, as they say least.
        for reading in readings:
            for record in reading.cancelled:
                self._cancel(record, reading)
            for key, fills in reading.cancelled_fills.items():
                self._cancel_fills(key, fills, reading)
        for reading in sorted(readings, key=lambda reading: bool(reading.statements)):
            for record in reading.records:
                self._record(record, reading)
            for key, fills in reading.fills.items():
                self._record_fills(key, fills, reading)

    def _load(self, streams: Iterable[tuple[str, date, str]]) -> None:
        subjects = defaultdict(list)
        for aggregate, day, subject in streams:
            subjects[aggregate, day].append(subject)
            self._known[aggregate, day, subject] = {}
        for (aggregate, day), named in subjects.items():
            for entry in sorted(self._book.log.entries([aggregate], day, named)):
                slots = self._known[aggregate, day, entry.subject]
                if entry.kind is Retracted:
                    slots[entry.slot] = None
                elif Input in entry.kind.__mro__:
                    slots[entry.slot] = cast(Input, entry.event)

    def _allowed(self, outcome: str, reading: Reading, line: int, objection: str | None) -> bool:
        if objection and not self._correct:
            self.faults.append(Impossible(reading.source, line, f"{objection}; {_CORRECTION}"))
            return False
        self.counts[id(reading)][outcome] += 1
        return True

    def _cancel(self, record: Input, reading: Reading) -> None:
        slots, what = self._known[record.place[:3]], record.describe()
        known = slots.get(record.slot)
        if record.aggregate == "register" or record.slot not in slots:
            why = "an account stays for good" if record.aggregate == "register" else "it was never recorded"
            self.faults.append(Impossible(record.source, record.line, f"cannot cancel {what}: {why}"))
        elif known is None or record.place in self.removed:
            self._allowed("skipped", reading, record.line, None)
        elif self._allowed("cancelled", reading, record.line, f"cancelling {what} is a correction"):
            self.removed[record.place] = known

    def _record(self, record: Input, reading: Reading) -> None:
        place = record.place
        slots, earlier = self._known[place[:3]], self.added.get(place)
        known = earlier or (None if place in self.removed else slots.get(place[3]))
        agrees = False
        if type(record) is PriceRecorded and type(known) is PriceRecorded:
            record, agrees = _merged(record, known, "locked" in reading.columns)
        if (known and record.same_as(known)) or (not known and self._is_booked_cash(record, reading)):
            self._allowed("skipped", reading, record.line, None)
            return
        if earlier and not agrees:
            cause = f"{record.describe()} is given twice, differently (on line {earlier.line}, "
            cause += f"{_changes(earlier, record)})"
            self.faults.append(Impossible(record.source, record.line, cause))
            return
        objection = None
        # Whether these alter a settled day shows only when it is restated.
        by_effect = type(record) is CalendarAdopted or (not known and type(record) is RulebookAdopted)
        if by_effect or (type(record) is CalendarAmended and record.market == "confirmed"):
            pass
        elif known and not agrees:
            objection = (
                f"{record.describe()} is already recorded with other content ({_changes(known, record)})"
            )
        elif not known and place[3] in slots:
            objection = f"{record.describe()} was cancelled"
        elif record.trading_day <= self._settled:
            objection = f"{record.describe()} is new, but the ledger is settled through {self._settled}"
        if self._allowed("amended" if known and not agrees else "recorded", reading, record.line, objection):
            self.added[place] = record
            self.removed.pop(place, None)
            if type(record) is CashMoved:
                self._new_cash[place[:3]][place[3]] = record

    def _is_booked_cash(self, record: Input, reading: Reading) -> bool:
        """A statement gives no ref, so its movement is taken for one of that amount booked with a ref."""
        if type(record) is not CashMoved or not reading.statements:
            return False
        stream = record.place[:3]
        booked = {**self._known[stream], **self._new_cash[stream]}
        return record.occurrence < sum(
            type(each) is CashMoved
            and each.amount_fen == record.amount_fen
            and each.place not in self.removed
            for each in booked.values()
        )

    def _parts(self, key: AccountDay) -> list[FillsRecorded]:
        return [each for each in self._known["account", *key].values() if type(each) is FillsRecorded]

    def _cancel_fills(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> None:
        parts = self._parts(key) + self._new_parts[key]
        standing, cancelled = standing_fills(parts), list[FillKey]()
        for fill in fills:
            what = _named(key, fill)
            if standing.pop(fill.key, None):
                if self._allowed("cancelled", reading, fill.line, f"cancelling {what} is a correction"):
                    cancelled.append(fill.key)
            elif fill.key in cancelled or any(fill.key in part.cancelled for part in parts):
                self._allowed("skipped", reading, fill.line, None)
            else:
                cause = f"cannot cancel {what}: it was never recorded"
                self.faults.append(Impossible(reading.source, fill.line, cause))
        if cancelled:
            self._add_part(key, reading, (), cancelled)

    def _record_fills(self, key: AccountDay, fills: list[Fill], reading: Reading) -> None:
        first_seen = not self._known["account", *key] and key not in self._new_parts
        if first_seen and key[0] > self._settled and len({fill[0:3:2] for fill in fills}) == len(fills):
            self.counts[id(reading)]["recorded"] += len(fills)
        else:
            fills = self._new_fills(key, fills, reading)
        for start in range(0, len(fills), FILLS_AN_EVENT):
            self._add_part(key, reading, fills[start : start + FILLS_AN_EVENT], ())

    def _new_fills(self, key: AccountDay, fills: Sequence[Fill], reading: Reading) -> list[Fill]:
        old, new = self._parts(key), self._new_parts[key]
        standing = {name: fill for name, (fill, _) in standing_fills(old + new).items()}
        if len({trade_id.startswith(UNNUMBERED) for trade_id, _ in (*standing, fills[0].key)}) > 1:
            cause = f"account {key[1]} would have fills with and without trade numbers on {key[0]}"
            cause += ", which may be the same ones; cancel one set"
            self.faults.append(Impossible(reading.source, fills[0].line, cause))
            return []
        cancelled = {name for part in old for name in part.cancelled}
        given = {fill.key for part in new for fill in part.fills}
        accepted = []
        for fill in fills:
            known, objection = standing.get(fill.key), None
            if known and fill.same_as(known):
                self._allowed("skipped", reading, fill.line, None)
                continue
            if known and fill.key in given:
                cause = f"{_named(key, fill)} is given twice, differently: once as {_terms(known)}"
                self.faults.append(Impossible(reading.source, fill.line, f"{cause}, on line {known.line}"))
                continue
            if known:
                objection = f"{_named(key, fill)} is already recorded with other content ({_terms(known)})"
                fill = fill._replace(time=fill.time or known.time)
            elif fill.key in cancelled:
                objection = f"{_named(key, fill)} was cancelled"
            elif key[0] <= self._settled:
                objection = f"{_named(key, fill)} is new, but the ledger is settled through {self._settled}"
            if self._allowed("amended" if known else "recorded", reading, fill.line, objection):
                accepted.append(fill)
                standing[fill.key] = fill
                given.add(fill.key)
        return accepted

    def _add_part(
        self, key: AccountDay, reading: Reading, fills: Sequence[Fill], cancelled: Sequence[FillKey]
    ) -> None:
        # The reader has checked every field.
        part = FillsRecorded.model_construct(
            trading_day=key[0],
            source=reading.source,
            line=0,
            account=key[1],
            part=len(self._parts(key)) + len(self._new_parts[key]),
            fills=tuple(fills),
            cancelled=tuple(cancelled),
        )
        self._new_parts[key].append(part)
        self.added[part.place] = part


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
            shown = price(was) if name.endswith("_fen") and was is not None else was
            simple = len(str(shown)) < 60
            said.append(
                f"{name.removesuffix('_fen')} {'was ' + str(shown or 'empty') if simple else 'differ'}"
            )
    return ", ".join(said)


def _named(key: AccountDay, fill: Fill) -> str:
    return f"{fill.side} fill {fill.trade_id} of account {key[1]} on {key[0]}"


def _terms(fill: Fill) -> str:
    lots = f"{fill.lots} {fill.purpose} {fill.contract}"
    return f"{fill.offset} {lots} at {price(fill.price_fen)} {fill.time}".strip()
