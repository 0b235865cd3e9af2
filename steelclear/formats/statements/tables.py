"""A statement's tables as typed rows. Both layouts use the same words, so one parser serves them."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import cast

from steelclear.domain.account.fills import Fill, Forced
from steelclear.domain.contract.life import product_of
from steelclear.domain.words import CLOSES, OPENS, SIGN, Direction, Offset
from steelclear.formats import values, words
from steelclear.formats.statement import (
    CashMovement,
    ClosedLot,
    Fault,
    Gap,
    OpenLot,
    OtherProducts,
    Position,
    StatedFill,
    Statement,
)
from steelclear.formats.statements import columns
from steelclear.formats.statements.checks import check_closes
from steelclear.formats.statements.columns import CLOSE_PNL, FEE, HELD_PNL, MARGIN, purpose_of
from steelclear.formats.statements.deliveries import Delivered, with_deliveries
from steelclear.formats.statements.exercises import exercise_fills
from steelclear.formats.statements.pools import resolve_pools
from steelclear.formats.statements.sections import Entry, Parts, Section, agree
from steelclear.messages import say

_OFFSETS: dict[str, tuple[Offset, Forced]] = {
    "open": ("open", ""),
    "close": ("close", ""),
    "close_today": ("close_today", ""),
    "liquidation": ("close", "liquidation"),
    "reduction": ("close", "reduction"),
}
# How our own statements write the offset of lots that an option's exercise opened.
_EXERCISED = ("行权", "exercise")


class StatementTables:
    def __init__(self, parts: Parts, lot_sizes: Mapping[str, int]) -> None:
        self.parts, self.lot_sizes = parts, lot_sizes
        self.out_of_scope = Counter[str]()
        self.notes: list[str] = []
        rows = [(entry, fill_of(entry)) for entry, _ in self._steel(parts.fills)]
        self.fills = [stated for _, stated in rows]
        self.faults = [fault for entry, row in rows if (fault := turnover_fault(entry, row.fill, lot_sizes))]
        # Trade numbers give the true order, where clock times put the morning before its evening.
        if all(stated.fill.trade_id.isdecimal() for stated in self.fills):
            self.fills.sort(key=lambda stated: trade_order(stated.fill.trade_id))
        opening = (stated.fill for stated in self.fills if stated.fill.offset == "open")
        self.opened = {(fill.trade_id, fill.contract, fill.direction, fill.price_fen) for fill in opening}

    def statement(self) -> Statement:
        parts = self.parts
        closed = [self._closed_lot(*row) for row in self._steel(parts.closed)]
        check_closes((stated.fill for stated in self.fills), closed)
        fills, closed = resolve_pools(self.fills, closed, parts.names_pools)
        lots = tuple(self._open_lot(*row) for row in self._steel(parts.lots))
        summary = [self._position(*row) for row in self._steel(parts.positions)]
        delivered = with_deliveries(parts, summary, self.lot_sizes)
        self.notes += delivered.notes
        gaps: set[Gap] = set()
        if parts.fills.stated_rows > len(parts.fills.rows):
            gaps.add("merged_fills")
        if not parts.lots.headings and any(row.long_lots or row.short_lots for row in summary):
            gaps.add("no_lots")
        statement = Statement(
            account=parts.account,
            name=parts.name,
            day=parts.day,
            method=parts.method,
            funds=delivered.funds,
            cash=self._cash(),
            fills=tuple(fills),
            closed_lots=tuple(closed),
            open_lots=lots,
            positions=delivered.positions,
            other=self._other_products(delivered),
            gaps=frozenset(gaps),
            out_of_scope=self.out_of_scope,
            fund_account=parts.fund_account,
            line=parts.line,
            faults=(*self.faults, *delivered.faults),
        )
        opened = None if "no_lots" in gaps else statement.lots_opened
        exercised = exercise_fills(parts.exercises, self.lot_sizes, fills, opened)
        return statement._replace(fills=(*fills, *exercised))

    def _steel(self, section: Section) -> list[tuple[Entry, str]]:
        entries = columns.steel_entries(section, self.lot_sizes, self.out_of_scope)
        return [(entry, entry.need(columns.CONTRACT, words.contract)) for entry in entries]

    def _cash(self) -> tuple[CashMovement, ...]:
        section, total = self.parts.cash, self.parts.funds.cash_fen
        if not section.headings:
            return (CashMovement(total, "", 0),) if total else ()
        movements = tuple(moved for entry in section.entries() for moved in cash_of(entry))
        agree(section.against(say("the cash")), total, sum(moved.amount_fen for moved in movements))
        return movements

    def _is_todays(
        self, entry: Entry, opening: tuple[str, str, Direction, int], lots: int, mark: int
    ) -> bool:
        """Whether a lot was opened today. `mark` is the price that its P&L runs up to."""
        if open_day := entry.get(columns.OPEN_DAY, values.day, None):
            return open_day >= self.parts.day
        _, contract, side, open_price = opening
        previous = entry.get(columns.PREVIOUS, values.published_price, None)
        if self.parts.method == "mark_to_market" and previous and previous != open_price:
            # Trade numbers restart each day, so an older lot can share one. Its P&L then gives it away.
            as_older = SIGN[side] * (mark - previous) * lots * self.lot_sizes[product_of(contract)]
            if entry.fen(f"{CLOSE_PNL} {HELD_PNL['mark_to_market']}") == as_older:
                return False
        return opening in self.opened

    def _closed_lot(self, entry: Entry, contract: str) -> ClosedLot:
        side, lots = CLOSES[entry.need(columns.SIDE, words.side)], entry.need(columns.LOTS, values.lots)
        open_price = entry.need(columns.OPEN_PRICE, values.price)
        price = entry.need(columns.PRICE, values.price)
        open_id = entry.get(columns.OPEN_ID, values.trade_id, "")
        return ClosedLot(
            contract=contract,
            side=side,
            purpose=purpose_of(entry),
            lots=lots,
            open_price_fen=open_price,
            close_price_fen=price,
            previous_settlement_fen=entry.get(columns.PREVIOUS, values.published_price, None),
            pnl_fen=entry.fen(CLOSE_PNL),
            opened_today=self._is_todays(entry, (open_id, contract, side, open_price), lots, price),
            open_day=entry.get(columns.OPEN_DAY, values.day, None),
            open_id=open_id,
            close_id=entry.get(columns.ID, values.trade_id, ""),
            line=entry.line,
        )

    def _open_lot(self, entry: Entry, contract: str) -> OpenLot:
        traded = entry.get(columns.SIDE, words.side, None) or (
            "buy" if entry.get(columns.LONG, values.count, 0) else "sell"
        )
        side, buys = OPENS[traded], traded == "buy"
        lots = entry.need(f"持仓量 Positon Position {columns.LONG if buys else columns.SHORT}", values.lots)
        price = entry.need(f"{columns.OPEN_PRICE} {'买入价' if buys else '卖出价'}", values.price)
        open_id = entry.get(columns.ID, values.trade_id, "")
        settlement = entry.get("今结算价", values.published_price, None) or 0
        today = self._is_todays(entry, (open_id, contract, side, price), lots, settlement)
        open_day = (
            self.parts.day if today else entry.get(f"{columns.OPEN_DAY} 实际成交日期", values.day, None)
        )
        return OpenLot(
            contract=contract,
            side=side,
            purpose=purpose_of(entry),
            lots=lots,
            open_price_fen=price,
            opened_today=today,
            open_day=open_day,
            open_id=open_id,
            line=entry.line,
            carried_in=entry.get("当日转入", words.yes, False),
        )

    def _position(self, entry: Entry, contract: str) -> Position:
        if not entry.has(f"{columns.LONG} {columns.SHORT}"):
            raise entry.fault(say("it gives no {heading}", heading="买持 / 卖持"))
        return Position(
            contract=contract,
            purpose=purpose_of(entry),
            long_lots=entry.get(columns.LONG, values.lots_held, 0),
            short_lots=entry.get(columns.SHORT, values.lots_held, 0),
            previous_settlement_fen=entry.get(columns.PREVIOUS, values.published_price, None),
            settlement_fen=entry.need(columns.SETTLEMENT, values.price),
            pnl_fen=entry.fen(HELD_PNL[self.parts.method]),
            margin_fen=entry.fen(MARGIN),
            long_average=entry.get("买均价 Avg_Buy_Price", values.number, Decimal(0)),
            short_average=entry.get("卖均价 Avg_Sell_Price", values.number, Decimal(0)),
            line=entry.line,
            delivery_price_fen=entry.get(columns.DELIVERY_PRICE, values.published_price, None),
        )

    def _other_products(self, delivered: Delivered) -> OtherProducts:
        funds, positions = delivered.funds, delivered.positions
        held = funds.position_pnl_fen + funds.floating_fen - sum(position.pnl_fen for position in positions)
        realised = funds.close_pnl_fen + funds.sundry_fen - sum(stated.close_pnl_fen for stated in self.fills)
        marked = self.parts.method == "mark_to_market"
        steel_margin_fen = sum(position.margin_fen for position in positions)
        return OtherProducts(
            pnl_fen=realised + (held if marked else 0),
            fees_fen=funds.fees_fen - sum(stated.fee_fen for stated in self.fills),
            margin_fen=funds.equity_fen - funds.available_fen - steel_margin_fen,
            floating_fen=0 if marked else held,
            pledged_fen=funds.pledged_fen,
            delivery_pnl_fen=delivered.passing_fen,
            delivery_paid_fen=self.parts.delivery_paid_fen,
            delivery_margin_fen=self.parts.delivery_margin_fen,
        )


def fill_of(entry: Entry) -> StatedFill:
    offset, forced = entry.need(columns.OFFSET, _offset)
    fill = Fill(
        trade_id=entry.need(columns.ID, values.trade_id),
        contract=entry.need(columns.CONTRACT, words.contract),
        side=entry.need(columns.SIDE, words.side),
        offset=offset,
        price_fen=entry.need(columns.PRICE, values.price),
        lots=entry.need(columns.LOTS, values.lots),
        purpose=purpose_of(entry),
        time=entry.get(columns.TIME, values.clock, ""),
        forced=forced or _forced(entry.get(columns.FORCED, str, "")),
        line=entry.line,
    )
    return StatedFill(fill, entry.fen(FEE), entry.fen(CLOSE_PNL))


def _offset(cell: str) -> tuple[Offset, Forced]:
    return ("open", "exercise") if cell in _EXERCISED else _OFFSETS[words.offset_or_forced(cell)]


def _forced(cell: str) -> Forced:
    """The column may name other kinds of trade as well."""
    with suppress(ValueError):
        return cast(Forced, words.forced(cell))
    return "liquidation" if values.parsed_or(words.yes, cell, False) else ""


def turnover_fault(entry: Entry, fill: Fill, lot_sizes: Mapping[str, int]) -> Fault | None:
    worth_fen = fill.price_fen * fill.lots * lot_sizes[product_of(fill.contract)]
    if entry.get("成交额 Turnover", values.money, worth_fen) == worth_fen:
        return None
    return Fault(
        entry.line, say("the turnover on line {line} does not fit the fill's price and lots", line=entry.line)
    )


def cash_of(entry: Entry) -> list[CashMovement]:
    remark = entry.get("说明 Note 摘要", values.text, "")
    amounts = entry.fen("入金 Deposit"), -entry.fen("出金 Withdrawal")
    return [CashMovement(amount, remark, entry.line) for amount in amounts if amount]


def trade_order(trade_id: str) -> tuple[int, str]:
    return len(trade_id), trade_id
