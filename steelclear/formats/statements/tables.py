"""A statement's tables as typed rows. Both layouts use the same words, so one parser serves them."""

from collections import Counter
from collections.abc import Mapping
from decimal import Decimal

from steelclear.domain.account.fills import Fill, Forced
from steelclear.domain.words import CLOSES, OPENS, SIGN, Direction, Offset, Purpose
from steelclear.formats import values, words
from steelclear.formats.statement import (
    CashMovement,
    ClosedLot,
    Gap,
    OpenLot,
    OtherProducts,
    Position,
    StatedFill,
    Statement,
)
from steelclear.formats.statements.checks import CLOSE_PNL, FEE, HELD_PNL, MARGIN, check_closes
from steelclear.formats.statements.pools import resolve_pools
from steelclear.formats.statements.sections import Entry, Parts, Section, agree

_CONTRACT = "合约 Instrument"
_SIDE = "买/卖 B/S"
_LOTS = "手数 Lots"
_ID = "成交序号 Trans.No."
_OPEN_PRICE = "开仓价 Pos._Open_Price"
_OPEN_DAY = "开仓日期 Open_Date"
_PREVIOUS = "昨结算 Prev._Sttl 昨结算价"
_LONG = "买持 Long_Pos. 买持仓"
_SHORT = "卖持 Short_Pos. 卖持仓"
_CLOSES: dict[str, tuple[Offset, Forced]] = {
    "open": ("open", ""),
    "close": ("close", ""),
    "close_today": ("close_today", ""),
    "liquidation": ("close", "liquidation"),
    "reduction": ("close", "reduction"),
}


class StatementTables:
    def __init__(self, parts: Parts, lot_sizes: Mapping[str, int]) -> None:
        self.parts, self.lot_sizes = parts, lot_sizes
        self.out_of_scope = 0
        self.notes: list[str] = []
        self.fills = [self._fill(*row) for row in self._steel(parts.fills)]
        # Trade numbers give the true order, where clock times put the morning before its evening.
        if all(stated.fill.trade_id.isdecimal() for stated in self.fills):
            self.fills.sort(key=lambda stated: trade_order(stated.fill.trade_id))
        opening = (stated.fill for stated in self.fills if stated.fill.offset == "open")
        self.opened = {(fill.trade_id, fill.contract, fill.direction, fill.price_fen) for fill in opening}

    def statement(self) -> Statement:
        parts = self.parts
        closed = [self._closed_lot(*row) for row in self._steel(parts.closed)]
        self._check_closes(closed)
        fills, closed = resolve_pools(self.fills, closed, parts.names_pools)
        lots = tuple(self._open_lot(*row) for row in self._steel(parts.lots))
        positions = tuple(self._position(*row) for row in self._steel(parts.positions))
        gaps: set[Gap] = set()
        if parts.fills.stated_rows > len(parts.fills.rows):
            gaps.add("merged_fills")
        if not parts.lots.headings and any(row.long_lots or row.short_lots for row in positions):
            gaps.add("no_lots")
        return Statement(
            *(parts.account, parts.name, parts.day, parts.method, parts.funds),
            cash=self._cash(),
            fills=tuple(fills),
            closed_lots=tuple(closed),
            open_lots=lots,
            positions=positions,
            other=self._other_products(positions),
            gaps=frozenset(gaps),
            out_of_scope=self.out_of_scope,
        )

    def _steel(self, section: Section) -> list[tuple[Entry, str]]:
        def in_scope(cell: str) -> bool:
            return words.in_scope(words.contract(cell), self.lot_sizes)

        entries = [entry for entry in section.entries() if entry.need(_CONTRACT, in_scope)]
        self.out_of_scope += len(section.rows) - len(entries)
        return [(entry, entry.need(_CONTRACT, words.contract)) for entry in entries]

    def _fill(self, entry: Entry, contract: str) -> StatedFill:
        offset, forced = _CLOSES[entry.need("开平 O/C", words.offset_or_forced)]
        fill = Fill(
            entry.need(_ID, values.trade_id),
            contract,
            entry.need(_SIDE, words.side),
            offset,
            entry.need("成交价 Price", values.price),
            entry.need(_LOTS, values.lots),
            _purpose(entry),
            entry.get("成交时间 Time", values.clock, ""),
            forced,
            entry.line,
        )
        worth_fen = fill.price_fen * fill.lots * self.lot_sizes[words.product_of(contract)]
        # Not refused, so that reconciling can name a price that was keyed wrongly.
        if entry.get("成交额 Turnover", values.money, worth_fen) != worth_fen:
            self.notes.append(f"the turnover on line {entry.line} does not fit the fill's price and lots")
        return StatedFill(fill, entry.fen(FEE), entry.fen(CLOSE_PNL))

    def _check_closes(self, closed: list[ClosedLot]) -> None:
        traded: Counter[tuple[str, Direction]] = Counter()
        matched: Counter[tuple[str, Direction]] = Counter()
        for fill, _, _ in self.fills:
            traded[fill.contract, fill.direction] += fill.lots if fill.offset != "open" else 0
        for lot in closed:
            matched[lot.contract, lot.side] += lot.lots
        check_closes(traded, matched)

    def _cash(self) -> tuple[CashMovement, ...]:
        section, total = self.parts.cash, self.parts.funds.cash_fen
        if not section.headings:
            return (CashMovement(total, "", 0),) if total else ()
        movements = tuple(
            CashMovement(amount, entry.get("说明 Note 摘要", values.text, ""), entry.line)
            for entry in section.entries()
            for amount in (entry.fen("入金 Deposit"), -entry.fen("出金 Withdrawal"))
            if amount
        )
        agree(f"against {section.title}, the cash", total, sum(moved.amount_fen for moved in movements))
        return movements

    def _is_todays(
        self, entry: Entry, opening: tuple[str, str, Direction, int], lots: int, mark: int
    ) -> bool:
        """Whether a lot was opened today. `mark` is the price that its P&L runs up to."""
        if open_day := entry.get(_OPEN_DAY, values.day, None):
            return open_day >= self.parts.day
        _, contract, side, open_price = opening
        previous = entry.get(_PREVIOUS, values.published_price, None)
        if self.parts.method == "mark_to_market" and previous not in (None, open_price):
            # Trade numbers restart each day, so an older lot can share one. Its P&L then gives it away.
            as_older = (
                SIGN[side] * (mark - (previous or 0)) * lots * self.lot_sizes[words.product_of(contract)]
            )
            if entry.fen(f"{CLOSE_PNL} {HELD_PNL['mark_to_market']}") == as_older:
                return False
        return opening in self.opened

    def _closed_lot(self, entry: Entry, contract: str) -> ClosedLot:
        side, lots = CLOSES[entry.need(_SIDE, words.side)], entry.need(_LOTS, values.lots)
        open_price, price = (
            entry.need(_OPEN_PRICE, values.price),
            entry.need("成交价 Trans._Price", values.price),
        )
        open_id = entry.get("原成交序号", values.trade_id, "")
        return ClosedLot(
            *(contract, side, _purpose(entry), lots, open_price, price),
            previous_settlement_fen=entry.get(_PREVIOUS, values.published_price, None),
            pnl_fen=entry.fen(CLOSE_PNL),
            opened_today=self._is_todays(entry, (open_id, contract, side, open_price), lots, price),
            open_day=entry.get(_OPEN_DAY, values.day, None),
            open_id=open_id,
            close_id=entry.get(_ID, values.trade_id, ""),
            line=entry.line,
        )

    def _open_lot(self, entry: Entry, contract: str) -> OpenLot:
        traded = entry.get(_SIDE, words.side, None) or (
            "buy" if entry.get(_LONG, values.count, 0) else "sell"
        )
        side, buys = OPENS[traded], traded == "buy"
        lots = entry.need(f"持仓量 Positon Position {_LONG if buys else _SHORT}", values.lots)
        price = entry.need(f"{_OPEN_PRICE} {'买入价' if buys else '卖出价'}", values.price)
        open_id = entry.get(_ID, values.trade_id, "")
        settlement = entry.get("今结算价", values.published_price, None) or 0
        today = self._is_todays(entry, (open_id, contract, side, price), lots, settlement)
        open_day = self.parts.day if today else entry.get(f"{_OPEN_DAY} 实际成交日期", values.day, None)
        lot = OpenLot(contract, side, _purpose(entry), lots, price, today, open_day, open_id, entry.line)
        return lot._replace(carried_in=entry.get("当日转入", words.yes, False))

    def _position(self, entry: Entry, contract: str) -> Position:
        return Position(
            contract,
            _purpose(entry),
            long_lots=entry.get(_LONG, _held, 0),
            short_lots=entry.get(_SHORT, _held, 0),
            previous_settlement_fen=entry.get(_PREVIOUS, values.published_price, None),
            settlement_fen=entry.need("今结算 Sttl_Today 今结算价", values.price),
            pnl_fen=entry.fen(HELD_PNL[self.parts.method]),
            margin_fen=entry.fen(MARGIN),
            long_average=entry.get("买均价 Avg_Buy_Price", values.number, Decimal(0)),
            short_average=entry.get("卖均价 Avg_Sell_Price", values.number, Decimal(0)),
            line=entry.line,
            delivery_price_fen=entry.get("交割结算价 Delivery_Price", values.published_price, None),
        )

    def _other_products(self, positions: tuple[Position, ...]) -> OtherProducts:
        funds = self.parts.funds
        held = funds.position_pnl_fen + funds.floating_fen - sum(position.pnl_fen for position in positions)
        realised = funds.close_pnl_fen + funds.sundry_fen - sum(stated.close_pnl_fen for stated in self.fills)
        marked = self.parts.method == "mark_to_market"
        delivery_pnl_fen, delivery_paid_fen, delivery_margin_fen = self.parts.deliveries_fen
        return OtherProducts(
            pnl_fen=realised + (held if marked else 0),
            fees_fen=funds.fees_fen - sum(stated.fee_fen for stated in self.fills),
            margin_fen=funds.equity_fen
            - funds.available_fen
            - sum(position.margin_fen for position in positions),
            floating_fen=0 if marked else held,
            pledged_fen=funds.pledged_fen,
            delivery_pnl_fen=delivery_pnl_fen,
            delivery_paid_fen=delivery_paid_fen,
            delivery_margin_fen=delivery_margin_fen,
        )


def trade_order(trade_id: str) -> tuple[int, str]:
    return len(trade_id), trade_id


def _held(cell: str) -> int:
    return values.count(cell) and values.lots(cell)


def _purpose(entry: Entry) -> Purpose:
    return entry.get("投/保 S/H 投机/套保", words.purpose, None) or "general"
