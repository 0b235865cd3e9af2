"""What one stream says, broken into the items that a reader compares."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from steelclear.audit.event_fields import event_fields
from steelclear.audit.item_names import (
    breach_name,
    call_name,
    obligation_name,
    position_name,
    quota_name,
    title,
)
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill, FillsMatched, FillsRecorded, standing_fills
from steelclear.domain.account.inputs import CashMoved
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import CalendarAdopted, PriceRecorded
from steelclear.domain.day import DayCleared
from steelclear.domain.events import Event, Input
from steelclear.domain.money import price, yuan
from steelclear.domain.risk.holders import HolderChecked
from steelclear.domain.risk.members import MemberSettled
from steelclear.messages import joined, say, term
from steelclear.projections.clearing import CONTRACTS, MARGIN, MEMBERS, QUOTAS
from steelclear.projections.projection import Projection
from steelclear.table import Value

_COUNTS = ("fills", "movements")
_MEMBER_LIMITS = ("contract", "side", "lots", "limit")
_QUOTA_KEY = ("contract", "side", "purpose")
_CAPS = tuple(name for name in CONTRACTS.columns if name.startswith("next_cap") or name == "cap_basis")


class Fact(NamedTuple):
    kind: Literal["input", "figure"]
    item: str
    fields: dict[str, Value]
    # Whether it comes and goes as one row, as a fill does, rather than as a row for each field.
    whole: bool = False
    contract: str | None = None  # or a product
    source: str = ""
    line: int = 0
    slot: str = ""  # tells apart items of one name


def facts(events: Sequence[Event]) -> dict[tuple[str, str], Fact]:
    fills = standing_fills([event for event in events if type(event) is FillsRecorded])
    found = [_fill("input", fill, source) for fill, source in fills.values()]
    found += [fact for event in events for fact in _of_event(event)]
    return {(fact.item, fact.slot): fact for fact in found}


def _of_event(event: Event) -> Iterator[Fact]:
    match event:
        case FillsRecorded() | DayCleared():
            return
        case FillsMatched():
            yield from (_fill("figure", fill, "") for fill in event.fills)
        case DaySettled():
            yield from _account(event)
        case ContractSettled():
            yield Fact("figure", "", _as_shown(CONTRACTS, event, _CAPS)[0], contract=event.contract)
        case MemberSettled():
            yield Fact("figure", term("member"), _as_shown(MEMBERS, event, _MEMBER_LIMITS)[0])
        case HolderChecked():
            for use, fields in zip(event.quotas, _as_shown(QUOTAS, event, _QUOTA_KEY), strict=True):
                item = say("{position} quota", position=quota_name(*use.key))
                yield Fact("figure", item, fields, contract=use.contract)
        case _:
            yield _record(event)
    if isinstance(event, DaySettled | ContractSettled | MemberSettled | HolderChecked):
        seen = Counter[str]()
        for breach in event.breaches:
            item = say("breach {name}", name=breach_name(breach.kind, breach.contract))
            seen[item] += 1
            yield Fact("figure", item, {"": breach.detail}, contract=breach.contract, slot=str(seen[item]))


def _fill(kind: Literal["input", "figure"], fill: Fill, source: str) -> Fact:
    fields: dict[str, Value] = {"offset": fill.offset, "contract": fill.contract, "lots": fill.lots}
    fields |= {"price": price(fill.price_fen), "purpose": fill.purpose}
    fields |= {name: text for name, text in (("time", fill.time), ("forced", fill.forced)) if text}
    item = say("fill {trade_id} {side}", trade_id=fill.trade_id, side=term(fill.side))
    return Fact(kind, item, fields, whole=True, contract=fill.contract, source=source, line=fill.line)


def _account(day: DaySettled) -> Iterator[Fact]:
    yield Fact("figure", "", _as_shown(MARGIN, day, _COUNTS)[0])
    for held in day.positions:
        fields: dict[str, Value] = {"lots": held.lots, "position_pnl": yuan(held.pnl_fen)}
        fields |= {"margin_rate": held.margin_rate, "margin": yuan(held.charged_fen)}
        yield Fact("figure", position_name(held.key), fields, contract=held.contract)
    for owed in day.obligations:
        fields = {"lots": owed.lots, "price": price(owed.price_fen)}
        yield Fact("figure", obligation_name(owed.contract, owed.side), fields, contract=owed.contract)
    for call in day.calls:
        yield Fact("figure", call_name(call.issued), {"status": call.status})


def _as_shown(projection: Projection, event: Event, left_out: Iterable[str]) -> list[dict[str, Value]]:
    """An event's rows, under the names and in the units of its view."""
    return [
        {
            name: kind.show(stored)
            for (name, kind), stored in zip(projection.columns.items(), row, strict=True)
            if stored is not None and name not in left_out
        }
        for row in projection.projectors[type(event)](event)
    ]


def _record(event: Event) -> Fact:
    fields = event_fields(event)
    named = getattr(event, "contract", None) or fields.get("contract") or getattr(event, "product", None)
    contract = str(named) if named else None
    fact = Fact("figure", title(event), fields, whole=True, contract=contract, slot=event.slot)
    if isinstance(event, Input):
        fact = fact._replace(kind="input", source=event.source, line=event.line)
    match event:
        case CashMoved():
            item = joined(" ", filter(None, [term("cash"), event.ref]))
            return fact._replace(item=item, fields={"": yuan(event.amount_fen)}, whole=False)
        case PriceRecorded():
            return fact._replace(item=say("published"), whole=False)
        case CalendarAdopted():
            closed: dict[str, Value] = {str(day): term("closed", "market") for day in event.closed_weekdays}
            return fact._replace(fields={"confirmed_through": event.confirmed_through, **closed})
    return fact
