"""A statement's tables against each other, in prices, purposes and days.

What they find stops an import. `reconcile` goes on, since it can name the figure that is wrong.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from steelclear.domain.money import price
from steelclear.domain.words import Direction, PositionKey
from steelclear.formats import values, words
from steelclear.formats.statement import ClosedLot, Fault, OpenLot, Position, Statement
from steelclear.formats.statements import columns
from steelclear.formats.statements.checks import differences
from steelclear.formats.statements.pnl_checks import PnlChecks
from steelclear.formats.statements.sections import Parts, Section
from steelclear.messages import say, term

# No price limit lets one day's prices of a contract lie this many times apart.
_FAR_APART = 2
# Nor does a contract move this many times over in its life.
_FAR_APART_IN_LIFE = 4
Tally = Counter[tuple[str, Direction, str, int]]  # lots by contract, side, offset or purpose, and price


class CrossChecks:
    def __init__(self, parts: Parts, statement: Statement, lot_sizes: Mapping[str, int]) -> None:
        self._parts, self._statement, self._lot_sizes = parts, statement, lot_sizes
        self._fills = statement.bare_fills
        # Without these columns, today's lots cannot be told from older ones.
        self._dated = not parts.closed.rows or parts.closed.has(f"{columns.OPEN_DAY} {columns.OPEN_ID}")
        self._lists_lots = "no_lots" not in statement.gaps

    def faults(self) -> Iterator[Fault]:
        parts, statement = self._parts, self._statement
        pnl = PnlChecks(parts, statement, self._lot_sizes)
        yield from self._rows()
        yield from self._prices()
        yield from self._closes()
        if self._lists_lots:
            yield from self._purposes()
        elif len(parts.positions.headings) > 1 and any(map(self._older_lots, statement.positions)):
            yield Fault(0, say("it holds older lots, but has no 持仓明细 table: part of it is missing"))
        if self._dated:
            if self._lists_lots:
                yield from self._opens()
            yield from pnl.closed_pnl()
            yield from pnl.held_pnl()
        elif not parts.names_pools:
            yield from self._doubtful_closes()
        if statement.method == "mark_to_market":
            yield from pnl.floating_pnl()

    def _rows(self) -> Iterator[Fault]:
        parts, accounts = self._parts, set()
        for section in parts.main_tables:
            for entry in section.entries():
                accounts.add(entry.get(columns.FUND_ACCOUNT, str, ""))
                for headings in (columns.DAY, columns.OPEN_DAY):
                    if (day := entry.get(headings, _any_day, date.min)) > parts.day:
                        yield Fault(entry.line, say("the row is dated {day}, after its statement", day=day))
                product = entry.get(columns.PRODUCT, str.lower, "")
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

    def _closes(self) -> Iterator[Fault]:
        traded, listed = Tally(), Tally()
        for fill in (fill for fill in self._fills if fill.offset != "open"):
            pool = fill.offset if self._dated else "close"
            traded[fill.contract, fill.direction, pool, fill.price_fen] += fill.lots
        for lot in self._statement.closed_lots:
            pool = "close_today" if self._dated and lot.opened_today else "close"
            listed[lot.contract, lot.side, pool, lot.close_price_fen] += lot.lots
        for (contract, side, offset, price_fen), in_fills, in_lots in differences(traded, listed):
            cause = say(
                "its fills have {traded} {side} lots of {contract} under {offset} at {price}, "
                "but its closed positions list {listed}",
                traded=in_fills,
                listed=in_lots,
                contract=contract,
                side=term(side, "side"),
                offset=term(offset, "offset"),
                price=price(price_fen),
            )
            yield Fault(0, cause)

    def _purposes(self) -> Iterator[Fault]:
        if not (self._parts.lots.has(columns.PURPOSE) and self._parts.positions.has(columns.PURPOSE)):
            return
        held, listed = Counter[PositionKey](), Counter[PositionKey]()
        for row in self._statement.positions:
            for side, lots in row.sides:
                held[PositionKey(row.contract, side, row.purpose)] += lots
        for lot in self._statement.open_lots:
            listed[lot.key] += lot.lots
        for (contract, side, purpose), in_summary, in_detail in differences(held, listed):
            cause = say(
                "its summary holds {held} {side} {purpose} lots of {contract}, "
                "but its lot detail lists {listed}",
                held=in_summary,
                listed=in_detail,
                contract=contract,
                side=term(side, "side"),
                purpose=term(purpose, "purpose"),
            )
            yield Fault(0, cause)

    def _opens(self) -> Iterator[Fault]:
        statement, traded, listed = self._statement, Tally(), Tally()
        by_purpose = self._parts.lots.has(columns.PURPOSE)
        for fill in (fill for fill in self._fills if fill.offset == "open"):
            traded[fill.contract, fill.direction, fill.purpose * by_purpose, fill.price_fen] += fill.lots
        for lot in statement.lots_opened:
            listed[lot.contract, lot.side, lot.purpose * by_purpose, lot.open_price_fen] += lot.lots
        for (contract, side, _, price_fen), in_fills, in_lots in differences(traded, listed):
            cause = say(
                "it lists {listed} {side} lots of {contract} opened that day at {price}, "
                "but its fills for that purpose open {traded}",
                traded=in_fills,
                listed=in_lots,
                contract=contract,
                side=term(side, "side"),
                price=price(price_fen),
            )
            yield Fault(0, cause)

    def _older_lots(self, row: Position) -> int:
        return sum(lots - self._statement.still_held_of_today(row, side).lots for side, lots in row.sides)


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
    return values.parsed_or(values.day, cell, date.min)
