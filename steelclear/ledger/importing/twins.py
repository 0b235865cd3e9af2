"""A record that was meant to replace another, but differs in what identifies it, so that both would stand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.fills import Fill, FillsRecorded
from steelclear.domain.account.inputs import CashMoved, LotsCarriedIn
from steelclear.domain.events import Event, Input
from steelclear.domain.money import price
from steelclear.formats.output.rendering import render
from steelclear.formats.reading import Reading
from steelclear.ledger.importing.fills import named
from steelclear.ledger.importing.intake import Intake
from steelclear.messages import plural, say
from steelclear.store.book import Book
from steelclear.store.entry import believed, of_kind
from steelclear.table import Row, Table

_DAYS_EACH_WAY = 5
_MOST_WARNINGS = 20

Where = tuple[date, str]  # the trading day and the account


def check_twins(book: Book, readings: Sequence[Reading], intake: Intake) -> None:
    """A plain import is compared with its accounts' own days, and a correction with the books around them."""
    added = [
        each
        for (aggregate, day, account, _), each in intake.added.items()
        if aggregate == "account" and (intake.correct or intake.known.get((aggregate, day, account)))
    ]
    if not added:
        return
    standing, by_source = _Standing(readings, intake), {each.source: each for each in readings}
    standing.take(_around(book, added) if intake.correct else _own_days(intake))
    warnings = defaultdict(list)
    for event in added:
        if reading := by_source.get(event.source):
            for line, cause, refused in standing.twins_of(event):
                if refused:
                    intake.refuse(reading, line, cause)
                else:
                    warnings[event.source].append(say("line {line}: {cause}", line=line, cause=cause))
    for source, found in warnings.items():
        by_source[source].notes += found[:_MOST_WARNINGS]
        if (more := len(found) - _MOST_WARNINGS) > 0:
            by_source[source].notes.append(
                plural("{count:,} more record may be doubled", "{count:,} more records may be doubled", more)
            )


def _own_days(intake: Intake) -> Iterator[Event]:
    for (aggregate, _, _), slots in intake.known.items():
        yield from filter(None, slots.values()) if aggregate == "account" else ()


def _around(book: Book, added: Sequence[Input]) -> Iterator[Event]:
    """Every account on the same day, and the same account on the days near it."""
    calendar, days = book.reference.calendar, {each.trading_day for each in added}
    accounts = {each.subject for each in added}
    near = {calendar.shift(day, n) for day in days for n in range(-_DAYS_EACH_WAY, _DAYS_EACH_WAY + 1) if n}
    for day in sorted(days | near):
        yield from of_kind(
            Input, believed(book.log.entries(["account"], day, None if day in days else accounts))
        )


class _Standing:
    """What the ledger holds, and this import neither repeats nor cancels."""

    def __init__(self, readings: Sequence[Reading], intake: Intake) -> None:
        self._readings, self._intake = readings, intake
        self._fills: dict[str, list[tuple[Where, Fill]]] = defaultdict(list)
        self._records: dict[object, list[Input]] = defaultdict(list)
        self._amended: set[object] = set()

    def take(self, recorded: Iterator[Event]) -> None:
        days: dict[Where, AccountDay] = defaultdict(AccountDay)
        given = {each.place for reading in self._readings for each in reading.records}
        given.update(self._intake.removed)
        for event in recorded:
            days[event.trading_day, event.subject].add(event)
            if event.place in given:
                self._amended.add(event.place)
            elif isinstance(event, CashMoved | LotsCarriedIn):
                self._records[_likeness(event)].append(event)
        for where, day in days.items():
            keys = {
                fill.key
                for reading in self._readings
                for fills in (reading.fills, reading.cancelled_fills)
                for fill in fills.get(where, ())
            }
            for fill in day.recorded_fills:
                if fill.key in keys:
                    self._amended.add((where, fill.key))
                else:
                    self._fills[fill.trade_id].append((where, fill))

    def twins_of(self, event: Input) -> Iterator[tuple[int, str, bool]]:
        """The line, the cause, and whether it is a refusal."""
        correct = self._intake.correct
        if isinstance(event, FillsRecorded):
            here = event.trading_day, event.account
            for fill in (each for each in event.fills if (here, each.key) not in self._amended):
                for (day, account), twin in self._fills.get(fill.trade_id, ()):
                    if (day, account) == here:
                        yield fill.line, _other_side(here, fill, twin), correct
                    elif correct and _is_alike(fill, twin, same_day=day == event.trading_day):
                        yield fill.line, _both_stand(named(here, fill), named((day, account), twin)), False
        elif correct and isinstance(event, CashMoved | LotsCarriedIn) and event.place not in self._amended:
            for record in self._records.get(_likeness(event), ())[:1]:
                yield event.line, _both_stand(event.describe(), record.describe()), False


def _likeness(record: CashMoved | LotsCarriedIn) -> object:
    if isinstance(record, LotsCarriedIn):
        return record.stream, record.contract
    return record.ref or record.stream


def _is_alike(fill: Fill, twin: Fill, same_day: bool) -> bool:
    """The other side under another account is the counterparty, and trade numbers start again each day."""
    if (fill.side, fill.contract) != (twin.side, twin.contract):
        return False
    return same_day or (fill.price_fen, fill.lots) == (twin.price_fen, twin.lots)


def _both_stand(record: str, twin: str) -> str:
    return say(
        "{record} may double {twin}, which still stands; cancel that if it is wrong", record=record, twin=twin
    )


def _other_side(where: Where, fill: Fill, twin: Fill) -> str:
    day, account = where
    row: Row = {
        "trading_day": day,
        "trade_id": twin.trade_id,
        "account": account,
        "contract": twin.contract,
        "side": twin.side,
        "offset": twin.offset,
        "price": price(twin.price_fen),
        "lots": twin.lots,
        "cancel": "yes",
    }
    cancelling = render(Table(tuple(row), [tuple(row.values())]), "csv")
    return say(
        "{record} does not replace {twin}: they are the two sides of a self-trade. If that is meant, give "
        "both in one file. To change the side, add a file with these lines, which cancel the first:\n{table}",
        record=named(where, fill),
        twin=named(where, twin),
        table=cancelling.decode("utf-8-sig").replace("\r", "").rstrip(),
    )
