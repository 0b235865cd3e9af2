"""What a statement tells the ledger. Its steel P&L, fees and margin stay out, to be reconciled."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from steelclear.domain.account.fills import TODAY_PART
from steelclear.domain.account.inputs import AccountOpened, CashMoved, LotsCarriedIn, OtherProductsReported
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.formats.reading import Context, Reading, numbered
from steelclear.formats.statement import CashMovement, Statement
from steelclear.formats.statements.brought_forward import brought_forward
from steelclear.formats.statements.checks import check_funds, check_lots
from steelclear.formats.statements.columns import resolve_headings
from steelclear.formats.statements.cross_checks import CrossChecks
from steelclear.formats.statements.sections import Parts
from steelclear.formats.statements.tables import StatementTables
from steelclear.messages import joined, say, term


def book_statement(parts: Parts, reading: Reading, context: Context) -> None:
    context = context.on(parts.day)
    statement = _checked(parts, reading, context)
    day, account, source = statement.day, statement.account, reading.source
    reading.kind = term("statement")
    reading.statements.append(statement)
    reading.other_products += statement.out_of_scope
    reading.columns.update(("purpose", "fee"))
    for fill, fee_fen, _ in statement.fills:
        reading.fills.setdefault((day, account), []).append(fill)
        reading.stated_fees[day, account, fill.trade_id, fill.side] = fee_fen
        if fill.time:
            reading.columns.add("time")

    book_cash(account, ((day, moved) for moved in statement.cash), reading)
    seen: Counter[tuple[object, ...]] = Counter()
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
    other = {**statement.other._asdict(), "fund_account": statement.fund_account}
    reading.records.append(OtherProductsReported(trading_day=day, account=account, source=source, **other))
    reading.if_new += [
        new_account(account, statement.name, source),
        brought_forward(statement, context.lot_sizes, source),
    ]
    reading.notes += [
        say("account {account} on {day}: {note}", account=account, day=day, note=note)
        for note in (*(fault.cause for fault in statement.faults[:1]), *_notes(statement))
    ]


def book_cash(account: str, movements: Iterable[tuple[date, CashMovement]], reading: Reading) -> None:
    seen: Counter[tuple[object, ...]] = Counter()
    for day, moved in movements:
        cash = CashMoved(
            trading_day=day,
            account=account,
            amount_fen=moved.amount_fen,
            source=reading.source,
            line=moved.line,
        )
        reading.records.append(numbered(cash, seen))


def new_account(account: str, name: str | None, source: str) -> AccountOpened:
    """A statement does not say what type its account is, or who is behind it."""
    return AccountOpened(account=account, type="company", holder=account, name=name, source=source)


def _checked(parts: Parts, reading: Reading, context: Context) -> Statement:
    for section in parts.main_tables:
        resolve_headings(section, context.lot_sizes, context.choices, reading)
    check_funds(parts)
    tables = StatementTables(parts, context.lot_sizes)
    statement = tables.statement()
    check_lots(statement)
    faults = (*statement.faults, *CrossChecks(parts, statement, context.lot_sizes).faults())
    reading.notes += [note for note in tables.notes if note not in reading.notes]
    # A short row says least about what is wrong.
    return statement._replace(faults=faults or parts.faults)


def _notes(statement: Statement) -> Iterator[str]:
    traded = {fill.contract for fill in statement.bare_fills}
    if unpriced := sorted(traded - {position.contract for position in statement.positions}):
        yield say(
            "it gives no settlement price for {contracts}, traded but not held",
            contracts=joined(", ", unpriced),
        )
    if "merged_fills" in statement.gaps and statement.fills:
        yield say("its fills are merged, so single fills and the rounding of their fees cannot be checked")
    if "no_lots" in statement.gaps and statement.method == "trade_for_trade":
        yield say(
            "it lists no lots, so their opening days and prices cannot be checked: "
            "their total cost comes from the floating P&L"
        )
    elif "no_lots" in statement.gaps:
        yield say(
            "it lists no lots, so their opening days and prices cannot be checked: "
            "older lots enter at the previous settlement price"
        )
    if split := [fill.trade_id for fill in statement.bare_fills if fill.trade_id.endswith(TODAY_PART)]:
        yield say(
            "closes that took both older and today's lots were split off as {ids}", ids=joined(", ", split)
        )
