"""What an account held before a statement's day began, worked back from its close."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

from steelclear.domain.account.inputs import BroughtForward, EarlierLot
from steelclear.domain.contract.life import product_of
from steelclear.domain.money import FEN_PER_YUAN
from steelclear.domain.words import SIGN, Direction
from steelclear.formats import limits
from steelclear.formats.statement import ClosedLot, Held, OpenLot, Position, Statement
from steelclear.formats.statements.tables import trade_order
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say, term


def brought_forward(statement: Statement, lot_sizes: Mapping[str, int], source: str) -> BroughtForward:
    priced: list[ClosedLot | Position] = [*statement.closed_lots, *statement.positions]
    previous = {row.contract: row.previous_settlement_fen for row in priced if row.previous_settlement_fen}
    # Closes take the oldest lots, so those closed today come before those still held.
    closed = sorted(statement.closed_lots, key=lambda lot: lot.open_day or date.min)
    held = sorted(statement.open_lots, key=lambda lot: (lot.open_day or date.min, trade_order(lot.open_id)))
    if "no_lots" in statement.gaps:
        held = [lot for row in statement.positions for lot in _unlisted_lots(statement, row, lot_sizes)]
    listed: list[ClosedLot | OpenLot] = [*closed, *(lot for lot in held if not lot.carried_in)]
    lots = []
    for lot in (lot for lot in listed if not lot.opened_today):
        if lot.contract not in previous:
            raise Unreadable(
                say("it holds older lots of {contract}, but no previous settlement", contract=lot.contract),
                lot.line,
            )
        open_day = lot.open_day if lot.open_day and lot.open_day < statement.day else None
        lots.append(
            EarlierLot(
                contract=lot.contract,
                side=lot.side,
                purpose=lot.purpose,
                lots=lot.lots,
                open_price_fen=lot.open_price_fen,
                open_day=open_day,
                previous_settlement_fen=previous[lot.contract],
            )
        )
    balance = statement.funds.opening_fen
    if statement.method == "trade_for_trade":
        balance += _floating_fen(lots, lot_sizes)
        # Lots carried in bring floating profit, which the statement has taken out of its opening balance.
        settled = {row.contract: row.settlement_fen for row in statement.positions}
        for new in (lot for lot in held if lot.carried_in):
            gain = SIGN[new.side] * (settled[new.contract] - new.open_price_fen) * new.lots
            balance += gain * lot_sizes[product_of(new.contract)]
    return BroughtForward(
        trading_day=statement.day,
        account=statement.account,
        balance_fen=balance,
        lots=tuple(lots),
        source=source,
    )


def lots_passed_through(
    brought: BroughtForward, statement: Statement, lot_sizes: Mapping[str, int]
) -> BroughtForward:
    """Only the lots of these products, for an account whose balance the ledger has already."""
    lots = tuple(lot for lot in brought.lots if product_of(lot.contract) in lot_sizes)
    passed_fen = _floating_fen(lots, lot_sizes) if statement.method == "trade_for_trade" else 0
    return brought.model_copy(update={"balance_fen": 0, "lots": lots, "passed_through_fen": passed_fen})


def _floating_fen(lots: Iterable[EarlierLot], lot_sizes: Mapping[str, int]) -> int:
    total = 0
    for lot in lots:
        tonnes = SIGN[lot.side] * lot.lots * lot_sizes[product_of(lot.contract)]
        total += (lot.previous_settlement_fen - lot.open_price_fen) * tonnes
    return total


def _no_opening_price(row: Position) -> Unreadable:
    return Unreadable(
        say("the floating P&L of {contract} fits no opening price", contract=row.contract), row.line
    )


def _costs(row: Position, lot_size: int, todays: Mapping[Direction, Held]) -> dict[Direction, int]:
    """Each side's sum of opening prices. The floating P&L fixes their difference exactly."""
    gain, remainder = divmod(row.pnl_fen, lot_size)
    if remainder:
        raise _no_opening_price(row)
    net = (row.delivery_price_fen or row.settlement_fen) * (row.long_lots - row.short_lots) - gain
    if todays["long"].lots == row.long_lots:
        long = todays["long"].cost_fen
    elif todays["short"].lots == row.short_lots:
        long = net + todays["short"].cost_fen
    elif row.long_lots <= row.short_lots:
        # With older lots on both sides, the smaller side's average loses least to rounding.
        long = round(row.long_average * row.long_lots) * FEN_PER_YUAN
    else:
        long = net + round(row.short_average * row.short_lots) * FEN_PER_YUAN
    return {"long": long, "short": long - net}


def _unlisted_lots(statement: Statement, row: Position, lot_sizes: Mapping[str, int]) -> Iterator[OpenLot]:
    """Older lots whose total cost is exact, though its spread among them is unknown."""
    held = dict(row.sides)
    todays = {side: statement.still_held_of_today(row, side) for side in held}
    for side, lots in held.items():
        older = lots - todays[side].lots
        if older < 0:
            raise Unreadable(
                say(
                    "it holds fewer {side} lots of {contract} than its fills leave",
                    side=term(side, "side"),
                    contract=row.contract,
                ),
                row.line,
            )
        if not older:
            continue
        # Mark-to-market figures do not depend on the opening price, and do not reveal it.
        cost = older * (row.previous_settlement_fen or row.settlement_fen)
        if statement.method == "trade_for_trade":
            costs = _costs(row, lot_sizes[product_of(row.contract)], todays)
            cost = costs[side] - todays[side].cost_fen
        step = 1 if cost % FEN_PER_YUAN else FEN_PER_YUAN
        steps, dearer = divmod(cost // step, older)
        if not 0 < steps * step <= limits.PRICE_FEN:
            raise _no_opening_price(row)
        for count, price in ((older - dearer, steps * step), (dearer, (steps + 1) * step)):
            if count:
                yield OpenLot(
                    row.contract,
                    side,
                    row.purpose,
                    lots=count,
                    open_price_fen=price,
                    opened_today=False,
                    open_day=None,
                    open_id="",
                    line=row.line,
                )
