"""Restating settled days: clear them again from the corrected inputs, and record only what differs."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from steelclear.domain import money
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Board
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.day import Close
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.events import Event, Impossible, Place
from steelclear.ledger.corrections.affected_accounts import Affected, scope_of
from steelclear.ledger.corrections.outdated import leave_outdated
from steelclear.ledger.corrections.quiet_days import QuietDays
from steelclear.ledger.corrections.recorded_day import (
    Difference,
    RecordedDay,
    differences,
    either,
    place_of,
    replacements,
)
from steelclear.ledger.draft import Draft
from steelclear.store.book import Book, Scope
from steelclear.table import Value

CHANGE_COLUMNS = ("trading_day", "subject", "figure", "before", "after", "change")
_MONEY = ("cash", "close_pnl", "position_pnl", "fees", "delivery", "equity", "margin", "available")


@dataclass
class Restatement:
    changes: list[tuple[Value, ...]] = field(default_factory=list)
    # The first day on which more changed than what a settlement says of later days.
    binding_from: date | None = None
    # The first on which money, lots or a delivery changed.
    books_from: date | None = None
    results: int = 0  # recorded or retracted, whether or not a figure changed
    passed_over: list[Impossible] = field(default_factory=list)


def restate(draft: Draft, was: Book, affected: Affected, take_up: bool = False) -> Restatement:
    """Outdated results stay as they are, unless the draft is to `take_up` this edition's."""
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
    start, last = min([affected.first, *moved]), max([affected.last, *moved])
    before: Close | None = None
    quiet_days = QuietDays(was, affected.accounts)
    scope: Scope = scope_of(book, affected.accounts, start)
    for day in sorted(each for each in days | moved if each >= start):
        if scope is not None and day >= everyone_from:
            scope = before = None
        recorded, close, outdated = RecordedDay(book, day, scope), Close(), set[Place]()
        if day in days:
            before = before or book.close_before(day, scope)
            close = recorded.clear_again(before)
            if scope is not None and _reaches_everyone(was, recorded, close):
                scope, before = None, book.close_before(day)
                recorded = RecordedDay(book, day, scope)
                close = recorded.clear_again(before)
            if not take_up:
                close, outdated = leave_outdated(was, recorded, scope, before, close)
            before = None if outdated else close
        found = [each for each in differences(recorded.results, close) if place_of(each) not in outdated]
        written_out, found = quiet_days.differences(recorded, close, found)
        restatement.passed_over += close.passed_over
        draft.add([*written_out, *replacements(found)])
        _note(restatement, day, found, in_force=day >= affected.recheck_from)
        if any(either(each).aggregate in DELIVERY_AGGREGATES for each in found):
            last = date.max  # a warrant carries its state over days on which it has no event
        if not found and day >= last:
            break
    return restatement


def _reaches_everyone(was: Book, recorded: RecordedDay, close: Close) -> bool:
    """Whether the accounts that were left out would be cleared against anything new."""
    then = Board(was.reference, recorded.day, recorded.close.contracts)
    return Board(recorded.book.reference, recorded.day, close.contracts).differs_from(then)


def _binds(old: Event | None, new: Event | None, in_force: bool) -> bool:
    """A rule that is not yet `in_force` may move the dates that a settled day's breaches give."""
    if isinstance(old, ContractSettled) and isinstance(new, ContractSettled):
        return old.model_copy(update={"outlook": new.outlook}) != new
    aggregate = either((old, new)).aggregate
    if aggregate == "contract":
        return old is not None  # a new product's contracts appear
    # Members and deliveries follow from what else has changed.
    return aggregate in ("account", "holder", "day") and (in_force or _moves_the_books(old, new))


def _moves_the_books(old: Event | None, new: Event | None) -> bool:
    if isinstance(old, DaySettled) and isinstance(new, DaySettled):
        return old.model_copy(update={"breaches": new.breaches}) != new
    return either((old, new)).aggregate not in ("contract", "holder", "member")


def _note(restatement: Restatement, day: date, found: list[Difference], in_force: bool) -> None:
    restatement.results += len(found)
    if restatement.binding_from is None and any(_binds(*pair, in_force) for pair in found):
        restatement.binding_from = day
    if restatement.books_from is None and any(_moves_the_books(*pair) for pair in found):
        restatement.books_from = day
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
