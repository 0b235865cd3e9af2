"""Restating settled days: clear them again from the corrected inputs, and record only what differs."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from steelclear.domain import money
from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import DaySettled
from steelclear.domain.clearing import clear_day
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.inputs import PriceRecorded
from steelclear.domain.day import Close, DayInputs, Register, settle_contracts
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.events import Event, Place, Result, Retracted
from steelclear.domain.risk.members import MemberTotals
from steelclear.ledger.corrections.affected_accounts import Affected, scope_of
from steelclear.ledger.draft import Draft
from steelclear.store.book import Book, Scope
from steelclear.store.entry import of_kind
from steelclear.table import Value

CHANGE_COLUMNS = ("trading_day", "subject", "figure", "before", "after", "change")
_MONEY = ("cash", "close_pnl", "position_pnl", "fees", "delivery", "equity", "margin", "available")

Difference = tuple[Event | None, Event | None]  # what was recorded, and what is now right


@dataclass
class Restatement:
    changes: list[tuple[Value, ...]] = field(default_factory=list)
    # The first day on which more changed than what a settlement says of later days.
    binding_from: date | None = None


def differences(recorded: Mapping[Place, Event], close: Close) -> list[Difference]:
    right = {event.place: event for event in close.events()}
    gone: list[Difference] = [(old, None) for place, old in recorded.items() if place not in right]
    return gone + [(recorded.get(place), new) for place, new in right.items() if recorded.get(place) != new]


def record(draft: Draft, found: list[Difference]) -> None:
    draft.add(new or Retracted.of(old) for old, new in found if old or new)  # type: ignore[arg-type]


def restate(draft: Draft, was: Book, affected: Affected) -> Restatement:
    book, restatement = draft.book, Restatement()
    settled = was.settled_days
    if not settled or affected.first > settled[-1]:
        return restatement
    reference, first = book.reference, book.first_day()
    days = set(reference.calendar.days(first, settled[-1])) if first else set()
    # The ledger may have gained or lost a day, and then every account has.
    moved = days.symmetric_difference(settled)
    everyone_from = date.min if reference.general_rules(settled[-1]).matching else affected.everyone_from
    everyone_from = min([everyone_from, *moved])
    last = max([affected.last, *moved])
    before: Close | None = None
    scope: Scope = scope_of(book, affected.accounts)
    for day in sorted(each for each in days | moved if each >= min([affected.first, *moved])):
        if scope is not None:
            before = before or book.close_before(day, scope)
            if day >= everyone_from or _market_moved(book, day, before):
                scope = before = None
        entries = book.day_entries(day, scope)
        recorded = {event.place: event for event in of_kind(Result, entries)}
        close = Close()
        if day in days:
            before = before or book.close_before(day, scope)
            before = close = clear_again(book, day, scope, before, draft.inputs_among(entries), recorded)
        found = differences(recorded, close)
        record(draft, found)
        _note(restatement, day, found)
        if any(each.aggregate in DELIVERY_AGGREGATES for pair in found for each in pair if each):
            last = date.max  # a warrant carries its state over days on which it has no event
        if not found and day >= last:
            break
    return restatement


def clear_again(
    book: Book,
    day: date,
    scope: Scope,
    before: Close,
    inputs: Iterable[Event],
    recorded: Mapping[Place, Event],
) -> Close:
    """Members' totals for the accounts out of scope are taken from what is recorded."""
    accounts = book.register if scope is None else {name: book.register[name] for name in scope}
    others = None if scope is None else _totals_without(accounts, Close().apply(recorded.values()))
    return clear_day(book.reference, accounts, day, before, DayInputs().add(inputs), others)


def _market_moved(book: Book, day: date, before: Close) -> bool:
    """Whether any contract now differs in something that accounts are cleared against."""
    entries = book.day_entries(day, ())
    prices = DayInputs().add(of_kind(PriceRecorded, entries)).prices
    contracts = settle_contracts(book.reference, day, before, prices).contracts
    return any(_binds(old, contracts.get(old.subject)) for old in of_kind(ContractSettled, entries))


def _binds(old: Event | None, new: Event | None) -> bool:
    if isinstance(old, ContractSettled) and isinstance(new, ContractSettled):
        return old.model_copy(update={"outlook": new.outlook}) != new
    aggregate = next(each.aggregate for each in (old, new) if each)
    # A new product's contracts appear, and members and deliveries follow from what else has changed.
    return aggregate in ("account", "holder", "day") or (aggregate == "contract" and old is not None)


def _totals_without(accounts: Register, recorded: Close) -> dict[str, MemberTotals]:
    totals = {member: MemberTotals.of(settled) for member, settled in recorded.members.items()}
    for name, day in recorded.accounts.items():
        if member := member_of(accounts[name]):
            totals[member].add(member, accounts[name], day, sign=-1)
    return totals


def _note(restatement: Restatement, day: date, found: list[Difference]) -> None:
    if restatement.binding_from is None and any(_binds(*pair) for pair in found):
        restatement.binding_from = day
    for old, new in found:
        event = new or old
        if isinstance(event, DaySettled | ContractSettled):
            restatement.changes += [(day, event.subject, *row) for row in _changed_figures(old, new)]


def _changed_figures(old: Event | None, new: Event | None) -> Iterator[tuple[Value, ...]]:
    was, now = _figures(old), _figures(new)
    for name in was or now:
        before, after = was.get(name), now.get(name)
        if (before or None) != (after or None):
            dated = isinstance(before or after, date)
            yield name, before, after, None if dated else (after or 0) - (before or 0)


def _figures(event: Event | None) -> dict[str, Any]:
    if isinstance(event, DaySettled):
        lots = sum(position.lots for position in event.positions)
        return {**{name: money.yuan(getattr(event, f"{name}_fen")) for name in _MONEY}, "lots": lots}
    if not isinstance(event, ContractSettled):
        return {}
    prices = {"settlement": event.settlement_fen, "delivery_price": event.delivery_price_fen}
    return {
        **{name: money.price(fen) if fen else None for name, fen in prices.items()},
        "margin_rate": event.margin.rate,
        "next_price_limit": event.outlook.next_limit.rate,
        "last_trading_day": event.outlook.last_trading_day,
    }
