"""What a statement tells the ledger. Its steel P&L, fees and margin stay out, to be reconciled."""

from collections import Counter

from steelclear.domain.account.inputs import AccountOpened, CashMoved, LotsCarriedIn, OtherProductsReported
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statement import Statement
from steelclear.formats.statements.brought_forward import brought_forward
from steelclear.formats.statements.checks import check_funds, check_lots
from steelclear.formats.statements.pools import TODAY_PART
from steelclear.formats.statements.sections import Parts
from steelclear.formats.statements.tables import StatementTables
from steelclear.formats.tables.reader import numbered


def book_statement(parts: Parts, reading: Reading, context: Context) -> None:
    check_funds(parts)
    tables = StatementTables(parts, context.lot_sizes)
    statement = tables.statement()
    check_lots(statement)
    day, account, source = statement.day, statement.account, reading.source
    reading.kind = "statement"
    reading.statements.append(statement)
    reading.other_products["other"] += statement.out_of_scope
    reading.columns.update(("purpose", "fee"))
    for fill, fee_fen, _ in statement.fills:
        reading.fills.setdefault((day, account), []).append(fill)
        reading.stated_fees[day, account, fill.trade_id, fill.side] = fee_fen
        if fill.time:
            reading.columns.add("time")

    seen: Counter[tuple[object, ...]] = Counter()
    for amount_fen, _, line in statement.cash:
        cash = CashMoved(trading_day=day, account=account, amount_fen=amount_fen, source=source, line=line)
        reading.records.append(numbered(cash, seen))
    for lot in (lot for lot in statement.open_lots if lot.carried_in):
        held = {name: getattr(lot, name) for name in LotsCarriedIn.model_fields if name in lot._fields}
        carried = LotsCarriedIn(trading_day=day, account=account, source=source, **held)
        reading.records.append(numbered(carried, seen))
    reading.records += [
        PriceRecorded(
            trading_day=day,
            contract=row.contract,
            settlement_fen=row.settlement_fen,
            delivery_price_fen=row.delivery_price_fen,
            source=source,
            line=row.line,
        )
        for row in {(row.contract, row.settlement_fen): row for row in statement.positions}.values()
    ]
    # Recorded even when all zero, because it ends the levels of the statement before.
    other = statement.other._asdict()
    reading.records.append(OtherProductsReported(trading_day=day, account=account, source=source, **other))
    reading.if_new += [
        AccountOpened(account=account, type="company", holder=account, name=statement.name, source=source),
        brought_forward(statement, context.lot_sizes, source),
    ]
    reading.notes += [f"account {account} on {day}: {note}" for note in (*tables.notes, *_notes(statement))]


def _notes(statement: Statement) -> list[str]:
    notes = []
    traded = {stated.fill.contract for stated in statement.fills}
    if unpriced := sorted(traded - {position.contract for position in statement.positions}):
        listed = ", ".join(unpriced)
        notes.append(
            f"it gives no settlement price for {listed}, traded but not held: a price file must give it"
        )
    if "merged_fills" in statement.gaps and statement.fills:
        notes.append("its fills are merged, so single fills and the rounding of their fees cannot be checked")
    if "no_lots" in statement.gaps:
        cost = (
            "their total cost comes from the floating P&L"
            if statement.method == "trade_for_trade"
            else "older lots enter at the previous settlement price"
        )
        notes.append(f"it lists no lots, so their opening days and prices cannot be checked: {cost}")
    if split := [fill.trade_id for fill, _, _ in statement.fills if fill.trade_id.endswith(TODAY_PART)]:
        notes.append(f"closes that took both older and today's lots were split off as {', '.join(split)}")
    return notes
