"""One trading day, cleared: a pure function of the previous close and the day's inputs.

Settling, restating, verifying and forecasting all call it, and differ only in what they do with its events.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import NamedTuple

from steelclear.domain.account.account import Account, member_of
from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.market import Market
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, DayCleared, DayInputs, Register, settle_contracts
from steelclear.domain.delivery.day import DeliveryDay
from steelclear.domain.matching.session import match_day
from steelclear.domain.risk.holders import check_holder
from steelclear.domain.risk.members import AccountsFills, MemberSettled, MemberTotals, settle_member
from steelclear.errors import NotReady
from steelclear.messages import joined, say


class Others(NamedTuple):
    """What the accounts outside a partial clearing add to the results that all accounts share."""

    members: dict[str, MemberTotals]
    filled: set[str]  # the contracts that they traded, where that matters
    all_fills: Callable[[], AccountsFills]  # every account's, read only if a member may not open


def clear_day(
    reference: Reference,
    register: Register,
    day: date,
    before: Close,
    inputs: DayInputs,
    others: Others | None = None,
) -> Close:
    """`register` may be part of the accounts, whole holders at a time; `others` then totals the rest."""
    register = {name: opened for name, opened in sorted(register.items()) if opened.trading_day <= day}
    matched = match_day(reference, register, day, before, inputs)
    others = others or Others({}, set(), partial(fills_of, register, inputs))
    close = settle_contracts(reference, day, before, inputs.prices, filled(inputs) | others.filled).apply(
        matched
    )
    market = Market(reference, day, close.contracts)
    _require_prices(market, before, inputs)
    delivery = DeliveryDay(market, before.last_steps, register, before.accounts, before.contracts)
    effects = delivery.open(inputs.instructions, inputs.facts, inputs.accounts)
    close.passed_over = delivery.passed_over

    quiet, undisturbed = AccountDay(), DeliveryEffects()
    holders: dict[str, list[str]] = defaultdict(list)
    for name, opened in register.items():
        account = Account(opened, before.accounts.get(name))
        settled = account.settle(market, inputs.accounts.get(name, quiet), effects.get(name, undisturbed))
        close.accounts[name] = settled
        holders[opened.holder].append(name)
    _require_delivery_prices(close)
    events, close.last_steps = delivery.close(close.accounts)
    close.others.extend(events)
    for holder, names in holders.items():
        fills = [(name, fill) for name in names for fill in inputs.accounts.get(name, quiet).fills]
        days = [close.accounts[name] for name in names]
        if checked := check_holder(market, register[names[0]], days, fills, before.holders.get(holder)):
            close.holders[holder] = checked
    close.members = settle_members(market, register, close.accounts, before, others)
    close.cleared = DayCleared(trading_day=day)
    return close


def filled(inputs: DayInputs) -> set[str]:
    """The contracts that have a fill though their price shows no volume."""
    idle = {code for code, price in inputs.prices.items() if price.volume == 0}
    fills = (fill for account in (inputs.accounts.values() if idle else ()) for fill in account.fills)
    return {fill.contract for fill in fills if fill.contract in idle and fill.is_trade}


def fills_of(register: Register, inputs: DayInputs) -> AccountsFills:
    return ((register[name], day.fills) for name, day in inputs.accounts.items() if name in register)


def settle_members(
    market: Market,
    register: Register,
    accounts: Mapping[str, DaySettled],
    before: Close,
    others: Others,
) -> dict[str, MemberSettled]:
    members = defaultdict(MemberTotals, others.members)
    for name, settled in accounts.items():
        if member := member_of(register[name]):
            members[member].add(member, register[name], settled)
    return {
        member: settle_member(market, member, totals, before.members.get(member), others.all_fills())
        for member, totals in sorted(members.items())
        if totals.sums["accounts"]
    }


def _require_prices(market: Market, before: Close, inputs: DayInputs) -> None:
    """Of what is held at the close. A statement gives no price for a contract that was only traded."""
    lots = Counter[str]()
    unpriced = {
        code
        for code, each in market.contracts.items()
        if each.settlement_fen is None and market.is_trading(code)
    }
    for position in (position for settled in before.accounts.values() for position in settled.positions):
        lots[position.contract] += position.lots
    for account in inputs.accounts.values():
        if not unpriced.isdisjoint(account.contracts()):
            for carried in account.carried:
                lots[carried.contract] += carried.lots
            for brought in account.brought.lots if account.brought else ():
                lots[brought.contract] += brought.lots
            for fill in account.fills:
                lots[fill.contract] += fill.lots if fill.offset == "open" else -fill.lots
    if missing := sorted(code for code in unpriced if lots[code] > 0):
        raise NotReady(
            say(
                "{day} cannot settle: no settlement price for {names}",
                day=market.day,
                names=joined(", ", missing),
            )
        )


def _require_delivery_prices(close: Close) -> None:
    owed = {obligation.contract for settled in close.accounts.values() for obligation in settled.obligations}
    for code in sorted(owed.intersection(close.contracts)):
        if close.contracts[code].delivery_price_fen is None:
            raise NotReady(
                say(
                    "{day} cannot settle: the delivery price of {code} is the mean of its last days "
                    "with trades, and the ledger lacks some of their prices. Import them, or give the"
                    " exchange's figure in a delivery_price column of the last trading day's prices",
                    day=close.contracts[code].trading_day,
                    code=code,
                )
            )
