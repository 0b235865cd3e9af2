"""The P&L that a statement gives, against what its own lots and prices give."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from decimal import Decimal

from steelclear.domain.contract.life import product_of
from steelclear.domain.money import FEN_PER_YUAN, yuan
from steelclear.domain.words import SIGN
from steelclear.formats import values
from steelclear.formats.statement import ClosedLot, Fault, OpenLot, Position, Statement
from steelclear.formats.statements import columns
from steelclear.formats.statements.sections import Parts
from steelclear.messages import say


class PnlChecks:
    def __init__(self, parts: Parts, statement: Statement, lot_sizes: Mapping[str, int]) -> None:
        self._parts, self._statement, self._lot_sizes = parts, statement, lot_sizes
        self._marked = statement.method == "mark_to_market"

    def floating_pnl(self) -> Iterator[Fault]:
        """Marked to market, nothing else rests on an older lot's opening price."""
        stated = {e.line: e.get(columns.FLOATING_PNL, values.money, None) for e in self._parts.lots.entries()}
        rows = {row.contract: row for row in self._statement.positions}
        for lot in self._statement.open_lots:
            worked = [
                (mark - lot.open_price_fen) * self._signed_tonnes(lot) for mark in _marks(rows[lot.contract])
            ]
            if (fen := stated[lot.line]) and fen not in worked:
                yield _unfit(lot.line, lot.contract, fen, worked[0])

    def closed_pnl(self) -> Iterator[Fault]:
        if not self._parts.closed.has(columns.CLOSE_PNL):
            return
        for lot in self._statement.closed_lots:
            if start := self._start(lot, lot.previous_settlement_fen):
                worked = (lot.close_price_fen - start) * self._signed_tonnes(lot)
                if worked != lot.pnl_fen:
                    yield _unfit(lot.line, lot.contract, lot.pnl_fen, worked)

    def _start(self, lot: OpenLot | ClosedLot, previous_fen: int | None) -> int | None:
        """The price that a lot's P&L runs from."""
        return previous_fen if self._marked and not lot.opened_today else lot.open_price_fen

    def held_pnl(self) -> Iterator[Fault]:
        by_contract = defaultdict(list)
        for row in self._statement.positions:
            by_contract[row.contract].append(row)
        for contract, rows in by_contract.items():
            start, slack = self._held_from(rows)
            if start is None or not self._parts.positions.has(columns.HELD_PNL[self._statement.method]):
                continue
            stated, tonnes = sum(row.pnl_fen for row in rows), self._lot_sizes[product_of(contract)]
            net = sum(row.long_lots - row.short_lots for row in rows)
            worked = [(mark * net - start) * tonnes for mark in _marks(rows[0])]
            if all(abs(stated - fen) > slack * tonnes for fen in worked):
                yield _unfit(rows[0].line, contract, stated, worked[0])

    def _held_from(self, rows: list[Position]) -> tuple[int | None, int]:
        """The signed sum of the prices that a contract's lots run from, and how far rounding may move it."""
        first, previous = rows[0], rows[0].previous_settlement_fen
        if "no_lots" not in self._statement.gaps:
            total = 0
            for lot in (lot for lot in self._statement.open_lots if lot.contract == first.contract):
                start = (
                    first.settlement_fen if lot.carried_in and self._marked else self._start(lot, previous)
                )
                if start is None:
                    return None, 0
                total += SIGN[lot.side] * lot.lots * start
            return total, 0
        if self._marked:
            total = 0
            for row in rows:
                for side, lots in row.sides:
                    todays, cost = self._statement.still_held_of_today(row, side)
                    total += SIGN[side] * (cost + (lots - todays) * (previous or 0))
            return total, 0
        averages = [
            (SIGN[side] * lots, row.long_average if side == "long" else row.short_average)
            for row in rows
            for side, lots in row.sides
            if lots
        ]
        if not all(average for _, average in averages):
            return None, 0
        slack = sum(abs(lots) * _last_place(average) for lots, average in averages)
        cost_yuan = sum(lots * average for lots, average in averages)
        return round(cost_yuan * FEN_PER_YUAN), int(slack * FEN_PER_YUAN) + 1

    def _signed_tonnes(self, lot: OpenLot | ClosedLot) -> int:
        return SIGN[lot.side] * lot.lots * self._lot_sizes[product_of(lot.contract)]


def _marks(row: Position) -> tuple[int, int]:
    """On a last trading day, a table may run to either price."""
    return row.delivery_price_fen or row.settlement_fen, row.settlement_fen


def _last_place(figure: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(figure.as_tuple().exponent))


def _unfit(line: int, contract: str, stated_fen: int, worked_fen: int) -> Fault:
    cause = say(
        "the P&L of {contract} is stated as {stated}, but its lots and prices give {worked}",
        contract=contract,
        stated=yuan(stated_fen),
        worked=yuan(worked_fen),
    )
    return Fault(line, cause)
