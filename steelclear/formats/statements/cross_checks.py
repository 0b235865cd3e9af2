"""A statement's tables against each other, in prices, purposes and days.

What they find stops an import. `reconcile` goes on, since it can name the figure that is wrong.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal

from steelclear.domain.contract.life import product_of
from steelclear.domain.money import FEN_PER_YUAN, price, yuan
from steelclear.domain.words import SIGN, Direction
from steelclear.formats import values, words
from steelclear.formats.statement import ClosedLot, Fault, OpenLot, Position, Statement
from steelclear.formats.statements import columns
from steelclear.formats.statements.sections import Parts, Section
from steelclear.messages import say, term

# No price limit lets one day's prices of a contract lie this many times apart.
_FAR_APART = 2
# Nor does a contract move this many times over in its life.
_FAR_APART_IN_LIFE = 4
Tally = Counter[tuple[str, Direction, str, int]]  # lots by contract, side, purpose and price


class CrossChecks:
    def __init__(self, parts: Parts, statement: Statement, lot_sizes: Mapping[str, int]) -> None:
        self._parts, self._statement, self._lot_sizes = parts, statement, lot_sizes
        self._marked = statement.method == "mark_to_market"
        self._fills = [stated.fill for stated in statement.fills]
        # Without these columns, today's lots cannot be told from older ones.
        self._dated = not parts.closed.rows or parts.closed.has(f"{columns.OPEN_DAY} {columns.OPEN_ID}")
        self._lists_lots = "no_lots" not in statement.gaps

    def faults(self) -> Iterator[Fault]:
        yield from self._rows()
        yield from self._prices()
        yield from self._closes()
        if self._lists_lots:
            yield from self._purposes()
        elif len(self._parts.positions.headings) > 1 and any(
            map(self._older_lots, self._statement.positions)
        ):
            yield Fault(0, say("it holds older lots, but has no 持仓明细 table: part of it is missing"))
        if self._dated:
            yield from self._opens() if self._lists_lots else ()
            yield from self._closed_pnl()
            yield from self._held_pnl()
        elif not self._parts.names_pools:
            yield from self._doubtful_closes()
        yield from self._floating_pnl() if self._marked else ()

    def _tonnes(self, contract: str) -> int:
        return self._lot_sizes[product_of(contract)]

    def _rows(self) -> Iterator[Fault]:
        parts, accounts = self._parts, set()
        for section in (parts.cash, parts.fills, parts.closed, parts.lots, parts.positions):
            for entry in section.entries():
                accounts.add(entry.get(columns.FUND_ACCOUNT, str, ""))
                for headings in (columns.DAY, columns.OPEN_DAY):
                    if (day := entry.get(headings, _any_day, date.min)) > parts.day:
                        yield Fault(entry.line, say("the row is dated {day}, after its statement", day=day))
                product = entry.get("品种 Product", str.lower, "")
                code = entry.get(columns.CONTRACT, str.lower, "")
                if product in self._lot_sizes and product not in code:
                    cause = say("{contract} is no contract of {product}", contract=code, product=product)
                    yield Fault(entry.line, cause)
        if parts.fund_account and accounts - {""} and parts.fund_account not in accounts:
            yield Fault(
                0, say("its tables are not of its fund account {account}", account=parts.fund_account)
            )

    def _prices(self) -> Iterator[Fault]:
        parts, near = self._parts, defaultdict[str, list[tuple[int, int]]](list)
        for headings in (columns.SETTLEMENT, columns.PREVIOUS):
            first: dict[str, tuple[int, Section]] = {}
            for section in (parts.positions, parts.lots, parts.closed):
                for entry in (each for each in section.entries() if columns.is_steel(each, self._lot_sizes)):
                    contract = entry.need(columns.CONTRACT, words.contract)
                    if not (fen := entry.get(headings, values.published_price, None)):
                        continue
                    near[contract].append((fen, entry.line))
                    known, table = first.setdefault(contract, (fen, section))
                    if known != fen:
                        cause = say(
                            "the {heading} of {contract} is {one} in {table}, but {other} in {other_table}",
                            heading=headings.split()[0],
                            contract=contract,
                            one=price(known),
                            table=table.title,
                            other=price(fen),
                            other_table=section.title,
                        )
                        yield Fault(entry.line, cause)
        for fill in (fill for fill in self._fills if fill.forced != "exercise"):
            near[fill.contract].append((fill.price_fen, fill.line))
        yield from _far_apart(near, _FAR_APART)
        lots: list[OpenLot | ClosedLot] = [*self._statement.open_lots, *self._statement.closed_lots]
        for lot in lots:
            near[lot.contract].append((lot.open_price_fen, lot.line))
        yield from _far_apart(near, _FAR_APART_IN_LIFE)

    def _doubtful_closes(self) -> Iterator[Fault]:
        opened = {fill.position for fill in self._fills if fill.offset == "open"}
        for fill in (fill for fill in self._fills if fill.offset == "close" and fill.position in opened):
            yield Fault(
                fill.line,
                say(
                    "it does not show whether fill {trade_id} closed today's lots or older ones",
                    trade_id=fill.trade_id,
                ),
            )

    def _floating_pnl(self) -> Iterator[Fault]:
        """Marked to market, nothing else rests on an older lot's opening price."""
        stated = {
            e.line: e.get("浮动盈亏 Accum._P/L", values.money, None) for e in self._parts.lots.entries()
        }
        rows = {row.contract: row for row in self._statement.positions}
        for lot in self._statement.open_lots:
            row, tonnes = rows[lot.contract], SIGN[lot.side] * lot.lots * self._tonnes(lot.contract)
            worked = [(mark - lot.open_price_fen) * tonnes for mark in _marks(row)]
            if (fen := stated[lot.line]) and fen not in worked:
                yield _unfit(lot.line, lot.contract, fen, worked[0])

    def _closes(self) -> Iterator[Fault]:
        traded, listed = Tally(), Tally()
        for fill in (fill for fill in self._fills if fill.offset != "open"):
            pool = fill.offset if self._dated else "close"
            traded[fill.contract, fill.direction, pool, fill.price_fen] += fill.lots
        for lot in self._statement.closed_lots:
            pool = "close_today" if self._dated and lot.opened_today else "close"
            listed[lot.contract, lot.side, pool, lot.close_price_fen] += lot.lots
        for key in _differing(traded, listed):
            cause = say(
                "its fills have {traded} {side} lots of {contract} under {offset} at {price}, "
                "but its closed positions list {listed}",
                traded=traded[key],
                listed=listed[key],
                contract=key[0],
                side=term(key[1], "side"),
                offset=term(key[2], "offset"),
                price=price(key[3]),
            )
            yield Fault(0, cause)

    def _purposes(self) -> Iterator[Fault]:
        if not (self._parts.lots.has(columns.PURPOSE) and self._parts.positions.has(columns.PURPOSE)):
            return
        held, listed = Tally(), Tally()
        for row in self._statement.positions:
            held[row.contract, "long", row.purpose, 0] += row.long_lots
            held[row.contract, "short", row.purpose, 0] += row.short_lots
        for lot in self._statement.open_lots:
            listed[lot.contract, lot.side, lot.purpose, 0] += lot.lots
        for key in _differing(held, listed):
            cause = say(
                "its summary holds {held} {side} {purpose} lots of {contract}, "
                "but its lot detail lists {listed}",
                held=held[key],
                listed=listed[key],
                contract=key[0],
                side=term(key[1], "side"),
                purpose=term(key[2], "purpose"),
            )
            yield Fault(0, cause)

    def _opens(self) -> Iterator[Fault]:
        statement, traded, listed = self._statement, Tally(), Tally()
        by_purpose = self._parts.lots.has(columns.PURPOSE)
        for fill in (fill for fill in self._fills if fill.offset == "open"):
            traded[fill.contract, fill.direction, fill.purpose * by_purpose, fill.price_fen] += fill.lots
        for lot in statement.lots_opened:
            listed[lot.contract, lot.side, lot.purpose * by_purpose, lot.open_price_fen] += lot.lots
        for key in _differing(traded, listed):
            cause = say(
                "it lists {listed} {side} lots of {contract} opened that day at {price}, "
                "but its fills for that purpose open {traded}",
                traded=traded[key],
                listed=listed[key],
                contract=key[0],
                side=term(key[1], "side"),
                price=price(key[3]),
            )
            yield Fault(0, cause)

    def _closed_pnl(self) -> Iterator[Fault]:
        for lot in self._statement.closed_lots if self._parts.closed.has(columns.CLOSE_PNL) else ():
            if start := self._start(lot, lot.previous_settlement_fen):
                worked = (
                    SIGN[lot.side] * (lot.close_price_fen - start) * lot.lots * self._tonnes(lot.contract)
                )
                if worked != lot.pnl_fen:
                    yield _unfit(lot.line, lot.contract, lot.pnl_fen, worked)

    def _start(self, lot: OpenLot | ClosedLot, previous_fen: int | None) -> int | None:
        """The price that a lot's P&L runs from."""
        return previous_fen if self._marked and not lot.opened_today else lot.open_price_fen

    def _held_pnl(self) -> Iterator[Fault]:
        by_contract = defaultdict(list)
        for row in self._statement.positions:
            by_contract[row.contract].append(row)
        for contract, rows in by_contract.items():
            start, slack = self._held_from(rows)
            if start is None or not self._parts.positions.has(columns.HELD_PNL[self._statement.method]):
                continue
            stated, tonnes = sum(row.pnl_fen for row in rows), self._tonnes(contract)
            net = sum(row.long_lots - row.short_lots for row in rows)
            worked = [(mark * net - start) * tonnes for mark in _marks(rows[0])]
            if all(abs(stated - fen) > slack * tonnes for fen in worked):
                yield _unfit(rows[0].line, contract, stated, worked[0])

    def _held_from(self, rows: list[Position]) -> tuple[int | None, int]:
        """The signed sum of the prices that a contract's lots run from, and how far rounding may move it."""
        first, previous = rows[0], rows[0].previous_settlement_fen
        if self._lists_lots:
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
        return round(sum(lots * each for lots, each in averages) * FEN_PER_YUAN), int(
            slack * FEN_PER_YUAN
        ) + 1

    def _older_lots(self, row: Position) -> int:
        return sum(lots - self._statement.still_held_of_today(row, side)[0] for side, lots in row.sides)


def _marks(row: Position) -> tuple[int, int]:
    """On a last trading day, a table may run to either price."""
    return row.delivery_price_fen or row.settlement_fen, row.settlement_fen


def _far_apart(prices: Mapping[str, list[tuple[int, int]]], times: int) -> Iterator[Fault]:
    """Each price comes with its line."""
    for contract, some in prices.items():
        (low, line), (high, _) = min(some), max(some)
        if high > times * low:
            cause = say(
                "it prices {contract} at {low} and at {high}, which cannot both be true",
                contract=contract,
                low=price(low),
                high=price(high),
            )
            yield Fault(line, cause)


def _any_day(cell: str) -> date:
    """Nothing is booked from a row's own date, so one that cannot be read is no fault."""
    with suppress(ValueError):
        return values.day(cell)
    return date.min


def _last_place(figure: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(figure.as_tuple().exponent))


def _differing(one: Tally, other: Tally) -> list[tuple[str, Direction, str, int]]:
    return [key for key in sorted({*one, *other}) if one[key] != other[key]]


def _unfit(line: int, contract: str, stated_fen: int, worked_fen: int) -> Fault:
    cause = say(
        "the P&L of {contract} is stated as {stated}, but its lots and prices give {worked}",
        contract=contract,
        stated=yuan(stated_fen),
        worked=yuan(worked_fen),
    )
    return Fault(line, cause)
