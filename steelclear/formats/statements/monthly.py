"""The monitoring centre's monthly workbook (客户交易结算月报): dated fills and cash, but no day's close."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import BroughtForward
from steelclear.domain.words import PositionKey
from steelclear.formats import values, words
from steelclear.formats.reading import Context, Reading
from steelclear.formats.statements import columns, workbook_parts
from steelclear.formats.statements.inputs import book_cash, new_account
from steelclear.formats.statements.recognition import MONTHLY_REPORT
from steelclear.formats.statements.sections import Entry, Section, agree
from steelclear.formats.statements.tables import cash_of, fill_of, trade_order, turnover_fault
from steelclear.formats.statements.workbook_parts import (
    Rows,
    cash_table,
    positions_table,
    sheet_table,
)
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say, term

_DAY = "交易日期"


def read_monthly(sheets: Mapping[str, Rows], reading: Reading, context: Context) -> None:
    report = sheets[MONTHLY_REPORT]
    figures = workbook_parts.figures_of(MONTHLY_REPORT, report)
    account = workbook_parts.account_of(figures, reading, context)
    fills, closed = (sheet_table(sheets, title) for title in ("成交明细", "平仓明细"))
    cash = cash_table(report)
    positions = positions_table(report)
    for section in (fills, closed, cash, positions):
        columns.resolve_headings(section, context.lot_sizes, context.choices, reading)
    _check_funds(sheets, figures, fills, cash)
    reading.kind = term("statement")
    reading.columns.update(("purpose", "fee", "time"))

    days: dict[date, list[Fill]] = defaultdict(list)
    for entry in columns.steel_entries(fills, context.lot_sizes, reading.other_products):
        day, (fill, fee_fen, _) = entry.need(_DAY, values.day), fill_of(entry)
        if fault := turnover_fault(entry, fill, context.lot_sizes):
            raise Unreadable(fault.cause, fault.line)
        days[day].append(fill)
        reading.stated_fees[day, account, fill.trade_id, fill.side] = fee_fen
    # The first day of the month is near enough: a statement of any day in it may lack them.
    month = min((entry.need(_DAY, values.day) for entry in fills.entries()), default=date.min).replace(day=1)
    reading.skipped.update((account, product, month) for product in reading.other_products)
    older = _held_at_first(positions, days, context)
    starts_flat = not any(older.values())
    for day, some in sorted(days.items()):
        reading.fills[day, account] = _with_pools(day, some, older, closed)

    dated = ((entry.need(columns.DAY, values.day), entry) for entry in cash.entries())
    book_cash(account, ((day, moved) for day, entry in dated for moved in cash_of(entry)), reading)
    _open(account, figures, starts_flat, reading)


def _check_funds(sheets: Mapping[str, Rows], figures: Entry, fills: Section, cash: Section) -> None:
    moved = sum(each.amount_fen for entry in cash.entries() for each in cash_of(entry))
    agree(cash.against(say("the cash")), figures.need_fen("当月存取合计"), moved)
    fees = fills.total(columns.FEE) + workbook_parts.other_fees_of(sheets)
    if (stated := figures.need_fen("当月手续费")) != fees:
        charges = workbook_parts.charges_of(sheets[MONTHLY_REPORT])
        agree(fills.against(say("the commission")), stated, fees + charges)
    gain = figures.need_fen("当月盈亏 平仓盈亏") + figures.fen("当月总权利金")
    closing = figures.need_fen("上月结存") + moved + gain - stated
    agree(say("the closing balance"), figures.need_fen("当月结存"), closing)


def _held_at_first(
    positions: Section, days: Mapping[date, list[Fill]], context: Context
) -> Counter[PositionKey]:
    """Worked back from the month's end."""
    held = Counter[PositionKey]()
    for entry in (entry for entry in positions.entries() if columns.is_steel(entry, context.lot_sizes)):
        contract, purpose = entry.need(columns.CONTRACT, words.contract), columns.purpose_of(entry)
        held[PositionKey(contract, "long", purpose)] += entry.get(columns.LONG, values.count, 0)
        held[PositionKey(contract, "short", purpose)] += entry.get(columns.SHORT, values.count, 0)
    for fill in (fill for some in days.values() for fill in some):
        held[fill.position] -= fill.lots_added
    return +held


def _with_pools(day: date, fills: list[Fill], older: Counter[PositionKey], closed: Section) -> list[Fill]:
    """Every close is a plain 平. `older` is brought up to the day's close."""
    today, pooled = Counter[PositionKey](), []
    for fill in sorted(fills, key=lambda fill: trade_order(fill.trade_id)):
        key, offset = fill.position, fill.offset
        if offset == "close" and today[key] and (not older[key] or _took_todays(day, fill, fills, closed)):
            offset = "close_today"
        (older if offset == "close" else today)[key] += fill.lots_added
        pooled.append(fill._replace(offset=offset))
    older.update(today)
    return pooled


def _took_todays(day: date, close: Fill, fills: list[Fill], closed: Section) -> bool:
    opened = {(f.trade_id, f.price_fen) for f in fills if f.offset == "open" and f.position == close.position}
    answers = {
        (entry.need(columns.OPEN_ID, values.trade_id), entry.need(columns.OPEN_PRICE, values.price)) in opened
        for entry in closed.entries()
        if entry.get(columns.ID, values.trade_id, "") == close.trade_id
        and entry.need(columns.CONTRACT, words.contract) == close.contract
        and entry.get(_DAY, values.day, day) == day
    }
    if len(answers) != 1:
        cause = say(
            "it does not show whether fill {trade_id} closed today's lots or older ones: "
            "import the daily statements",
            trade_id=close.trade_id,
        )
        raise Unreadable(cause, close.line)
    return answers.pop()


def _open(account: str, figures: Entry, starts_flat: bool, reading: Reading) -> None:
    name, source = figures.get("客户名称", values.text, None), reading.source
    reading.if_new.append(new_account(account, name, source))
    days = [day for day, _ in reading.fills] + [each.trading_day for each in reading.records]
    if starts_flat and days:
        balance_fen = figures.fen("上月结存")
        reading.if_new.append(
            BroughtForward(trading_day=min(days), account=account, balance_fen=balance_fen, source=source)
        )
    elif not starts_flat:
        reading.notes.append(
            say(
                "the month starts with lots that it does not describe, so it gives no opening balance or lots"
            )
        )
    reading.notes.append(
        say("a monthly statement gives only fills and cash: no prices, other products' totals or order fees")
    )
