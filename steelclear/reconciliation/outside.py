"""What the outside files say, sorted by day and by account."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from pathlib import Path
from typing import Generic, TypeVar

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import CashMoved, LotsCarriedIn
from steelclear.domain.contract.inputs import NoticeIssued, PriceRecorded
from steelclear.domain.reconciliation import Against
from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats import values
from steelclear.formats.files import read_files
from steelclear.formats.layouts.accounts import POSITIONS
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.formats.reading import AccountDay, Context, Reading
from steelclear.formats.statement import Statement
from steelclear.formats.statements.rivals import rivals
from steelclear.formats.tables.layout import Column
from steelclear.messages import say

T = TypeVar("T")


def _lenient(column: Column) -> Column:
    """To be compared, a position may have no lots, and needs no opening price, which then reads as 0."""
    if column.name == "open_price":
        return column._replace(required=False, empty=0)
    return column._replace(parse=values.count) if column.name == "lots" else column


_HELD = replace(POSITIONS, columns=tuple(map(_lenient, POSITIONS.columns)))
_KINDS = [_HELD if kind is POSITIONS else kind for kind in KINDS]


class ByAccount(defaultdict[str, list[tuple[Reading, list[T]]]], Generic[T]):
    """Each account's rows, file by file: several files may each hold a part of its day."""

    def __init__(self) -> None:
        super().__init__(list)

    def cover(self, accounts: set[str]) -> None:
        if self:
            reading, _ = next(iter(self.values()))[0]
            self.update({name: [(reading, [])] for name in sorted(accounts - self.keys())})


@dataclass
class OutsideDay:
    statements: list[tuple[Reading, Statement]] = field(default_factory=list)
    prices: list[tuple[Reading, PriceRecorded]] = field(default_factory=list)
    rates: list[tuple[Reading, NoticeIssued]] = field(default_factory=list)
    fills: ByAccount[Fill] = field(default_factory=ByAccount)
    lots: ByAccount[LotsCarriedIn] = field(default_factory=ByAccount)
    cash: ByAccount[CashMoved] = field(default_factory=ByAccount)

    def cover(self, accounts: set[str]) -> None:
        """Take the day's tables to say that the accounts they leave out had nothing."""
        for table in (self.fills, self.lots, self.cash):
            table.cover(accounts)

    def subjects(self) -> Iterator[tuple[Against, str, Reading]]:
        """Each account or contract that each kind of file speaks for."""
        yield from (("statement", each.account, reading) for reading, each in self.statements)
        yield from (("prices", each.contract, reading) for reading, each in self.prices)
        yield from (("trades", name, each) for name, parts in self.fills.items() for each, _ in parts)
        yield from (("positions", name, each) for name, parts in self.lots.items() for each, _ in parts)
        yield from (("cash", name, each) for name, parts in self.cash.items() for each, _ in parts)

    def accounts(self) -> set[str]:
        return {statement.account for _, statement in self.statements}.union(self.fills, self.lots, self.cash)


def read_outside(paths: Sequence[Path], context: Context) -> list[Reading]:
    """Every file once, or every fault in all of them."""
    if not paths:
        raise Refused(say("name at least one file to reconcile"))
    readings: dict[str, Reading] = {}
    problems: list[Problem] = []
    for path in paths:
        try:
            for reading in read_files(path, context, _KINDS):
                readings.setdefault(reading.sha256, reading)
        except BadInput as error:
            problems += error.problems
    problems += [Problem(str(each.path), *fault) for each, fault in rivals(readings.values(), to_book=False)]
    problems += _given_twice(each for each in readings.values() if not each.statements)
    if problems:
        raise BadInput(problems)
    return list(readings.values())


def _given_twice(tables: Iterable[Reading]) -> Iterator[Problem]:
    """As on import: comparing either version alone would hide the other."""
    first: dict[tuple[object, ...], tuple[object, Reading, int]] = {}
    for reading in tables:
        for key, content, line in _keyed(reading):
            known, source, known_line = first.setdefault(key, (content, reading, line))
            if known != content:
                day, account, kind, name = key
                what = (
                    say("cash {ref}", ref=name) if kind == "cash" else say("fill {trade_id}", trade_id=name)
                )
                cause = say(
                    "{record} of account {account} on {day} is given twice, differently (see {file}, line "
                    "{line})",
                    record=what,
                    account=account,
                    day=day,
                    file=source.path.name,
                    line=known_line,
                )
                yield Problem(str(reading.path), line, cause)


def _keyed(reading: Reading) -> Iterator[tuple[tuple[date, str, str, str], object, int]]:
    for each in reading.records:
        if type(each) is CashMoved and each.ref:
            yield (each.trading_day, each.account, "cash", each.ref), each.amount_fen, each.line
    for (day, account), fills in reading.fills.items():
        for fill in fills:
            yield (day, account, fill.side, fill.trade_id), fill.terms, fill.line
            if (fee_fen := reading.stated_fees.get((day, account, *fill.key))) is not None:
                yield (day, account, f"{fill.side} fee", fill.trade_id), fee_fen, fill.line


def by_day(readings: Sequence[Reading]) -> dict[date, OutsideDay]:
    days: dict[date, OutsideDay] = defaultdict(OutsideDay)
    for reading in readings:
        for statement in reading.statements:
            days[statement.day].statements.append((reading, statement))
        if not reading.statements:
            _sort_table(reading, days)
    return dict(sorted(days.items()))


def _sort_table(reading: Reading, days: dict[date, OutsideDay]) -> None:
    lots: dict[AccountDay, list[LotsCarriedIn]] = defaultdict(list)
    cash: dict[AccountDay, list[CashMoved]] = defaultdict(list)
    for record in reading.records:
        if type(record) is PriceRecorded:
            days[record.trading_day].prices.append((reading, record))
        elif type(record) is NoticeIssued and reading.kind == "settlement parameters":
            days[record.trading_day].rates.append((reading, record))
        elif type(record) is LotsCarriedIn:
            lots[record.trading_day, record.account].append(record)
        elif type(record) is CashMoved:
            cash[record.trading_day, record.account].append(record)
    for day, account in _span(reading.fills):
        days[day].fills[account].append((reading, reading.fills.get((day, account), [])))
    for day, account in _span(lots):
        days[day].lots[account].append((reading, lots.get((day, account), [])))
    for day, account in _span(cash):
        days[day].cash[account].append((reading, cash.get((day, account), [])))


def _span(named: Collection[AccountDay]) -> Iterable[AccountDay]:
    """A table speaks for each of its accounts on each of its days: no row means that there was nothing."""
    return product({day for day, _ in named}, {account for _, account in named})
