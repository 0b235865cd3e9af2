"""How each figure of one account's day came about, from the events that were recorded."""

from collections.abc import Iterator
from datetime import date
from itertools import chain

from steelclear.audit.explain import funds, limits, margin, membership
from steelclear.audit.explain.delivery import Delivery
from steelclear.audit.explain.lines import TOTAL, Line
from steelclear.audit.explain.records import Records
from steelclear.audit.explain.trading import Trading
from steelclear.domain.contract.life import product_of
from steelclear.domain.events import Input
from steelclear.ledger.rate_caveats import beyond_published_rates
from steelclear.ledger.showing import opening_of, quiet_day_note, settled_day
from steelclear.messages import joined, say
from steelclear.messages.citations import citation
from steelclear.store.book import Book
from steelclear.table import Table, Value

COLUMNS = ("figure", "item", "value", "working", "rule", "assumed", "events", "file", "line")
# Each figure after those that it is made of.
_MADE_OF = {
    "equity": ("close_pnl", "position_pnl", "fees", "delivery"),
    "available": ("equity", "margin", "collateral"),
    "risk": ("equity", "margin"),
    "margin_call": ("available",),
}


def explain(book: Book, account: str, day: date | None = None) -> Table:
    """The day is by default the last one settled."""
    records = Records(book, opening_of(book, account), settled_day(book, day))
    delivery = Delivery(records)
    lines = chain(
        funds.equity(records),
        Trading(records).lines(),
        membership.reductions(records),
        delivery.payments(),
        funds.other_products(records),
        margin.margin(records, delivery.held_margin()),
        delivery.collateral(),
        funds.available(records),
        funds.margin_calls(records),
        limits.position_limits(records),
        limits.price_limits(records),
        delivery.business(),
        membership.membership(records),
        membership.breaches(records),
    )
    table = Table(COLUMNS, (_row(records, line) for line in lines))
    _mark_totals(table)
    table.notes += _notes(records)
    return table


def _notes(records: Records) -> Iterator[str]:
    book, account, day = records.book, records.account, records.day
    yield say(
        "account {account} at the close of {day}, as known at batch {batch}",
        account=account,
        day=day,
        batch=book.batch,
    )
    if records.is_quiet:
        yield quiet_day_note(book, account, day)
    contracts = sorted(records.inputs.contracts().union(records.held_contracts))
    yield from beyond_published_rates(book.reference, day, day, set(map(product_of, contracts)))
    for code in contracts:
        settled = records.market.contracts[code]
        yield from (say("{contract}: {note}", contract=code, note=note) for note in settled.notes)
        if (later := settled.rulebook) > day:
            yield say("{contract} is cleared under the later rulebook of {day}", contract=code, day=later)


def _mark_totals(table: Table) -> None:
    """A total rests on an assumed rule if anything that goes into it does."""
    assumed = {row["figure"] for row in table if row["assumed"]}
    for figure, parts in _MADE_OF.items():
        if assumed.intersection(parts):
            assumed.add(figure)
    for row in table:
        if row["item"] == TOTAL:
            row["assumed"] = row["figure"] in assumed


def _row(records: Records, line: Line) -> tuple[Value, ...]:
    events = [event for event in line.events if event]
    positions = " ".join(map(str, sorted({records.position(event) for event in events})))
    rule = joined("; ", map(citation, dict.fromkeys(line.rules)))
    source = next((event for event in events if isinstance(event, Input) and event.source), None)
    place = (
        (records.file_named(source.source) or None, line.file_line or source.line or None)
        if source
        else (None, None)
    )
    reason = line.working or None, rule or None, "(assumed)" in rule
    return line.figure, line.item, line.value, *reason, positions or None, *place
