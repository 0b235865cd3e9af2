"""A pack's tables of events that have no columns of their own, and of what was corrected."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from steelclear.audit.inquiry.contents import Contents, Shown
from steelclear.audit.inquiry.details import details
from steelclear.audit.inquiry.wording import both, record
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill, FillsRecorded
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.events import BEGINNING, Event, Retracted
from steelclear.domain.money import price, yuan
from steelclear.table import Value

Rows = Iterator[tuple[Value, ...]]

_DELIVERY = ("warrant", "delivery", "charge")
_TABULATED = (
    *("AccountOpened", "DaySettled", "FillsRecorded", "FillsMatched", "CashMoved"),
    *("PriceRecorded", "ContractSettled", "HolderChecked", "MemberSettled"),
)


class Correction(NamedTuple):
    batch: int
    day: date | None
    subject: str | None
    record: str
    before: str | None
    after: str | None
    position: int


def delivery_records(contents: Contents) -> Rows:
    for position, _, event in contents.believed:
        if event.aggregate in _DELIVERY:
            yield *_named(event), _summary(contents, event, position), position
        for owed in event.obligations if isinstance(event, DaySettled) else ():
            detail = f"{owed.lots} {owed.side} lots of {owed.contract} at {price(owed.price_fen)}"
            yield event.trading_day, event.subject, "待交割 to deliver", detail, position


def other_records(contents: Contents) -> Rows:
    for position, _, event in contents.believed:
        if event.aggregate not in _DELIVERY and type(event).__name__ not in _TABULATED:
            yield *_named(event), _summary(contents, event, position), position


def corrections(contents: Contents) -> list[Correction]:
    rows = [*_amended_fills(contents)]
    for position, _, event in contents.events:
        later = contents.replaced_by.get(position)
        if later and not isinstance(event, Retracted | FillsRecorded):
            before, after = _summary(contents, event, position), both("withheld")
            if isinstance(later, Shown):
                after = _summary(contents, later.event, later.position)
            rows.append(Correction(later.batch, *_named(event), before, after, later.position))
    return sorted(rows, key=lambda row: (row.batch, row.position))


def _amended_fills(contents: Contents) -> Iterator[Correction]:
    """And those that came late, after their day was settled."""
    standing: dict[object, Fill] = {}
    settled = set()
    for position, batch, event in contents.events:
        stream = event.trading_day, event.subject
        if isinstance(event, DaySettled):
            settled.add(stream)
        elif isinstance(event, FillsRecorded):
            for key in event.cancelled:
                old, (trade_id, _) = standing.pop((stream, key), None), key
                yield Correction(
                    batch, *stream, f"成交 fill {trade_id}", _fill(old), both("cancelled"), position
                )
            is_late = stream in settled or position > contents.cleared_at.get(event.trading_day, position)
            for fill in event.fills:
                old, standing[stream, fill.key] = standing.get((stream, fill.key)), fill
                if old or is_late:
                    yield Correction(
                        batch, *stream, f"成交 fill {fill.trade_id}", _fill(old), _fill(fill), position
                    )


def _fill(fill: Fill | None) -> str | None:
    if fill is None:
        return None
    trade = f"{fill.side} {fill.offset} {fill.lots} {fill.contract} at {price(fill.price_fen)}"
    return f"{trade}, {fill.purpose} {fill.time}".strip()


def _named(event: Event) -> tuple[date | None, str | None, str]:
    return None if event.trading_day == BEGINNING else event.trading_day, event.subject or None, record(event)


def _summary(contents: Contents, event: Event, position: int) -> str | None:
    if isinstance(event, Retracted):
        return both("cancelled")
    if isinstance(event, DaySettled):
        figures = event.equity_fen, event.margin_fen, event.available_fen
        return "equity {:,}, margin {:,}, available {:,}".format(*map(yuan, figures))
    if isinstance(event, ContractSettled):
        settlement = price(event.settlement_fen) if event.settlement_fen else "none"
        return f"settlement {settlement}, margin_rate {event.margin.rate}"
    return details(contents.states[position], event.subject)
