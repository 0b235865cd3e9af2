"""One trading day, cleared: a pure function of the previous close and the day's inputs.

Settling, restating, verifying and forecasting all call it, and differ only in what they do with its events.
"""

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Mapping, Set
from datetime import date
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from steelclear.domain.account.account import Account, member_of
from steelclear.domain.account.day import AccountDay, DeliveryEffects
from steelclear.domain.account.dormancy import is_dormant, is_quiet
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.account.register import OpenAccounts, Register
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, DayCleared, DayInputs, settle_contracts
from steelclear.domain.delivery.book import DeliveryBook
from steelclear.domain.delivery.day import DeliveryDay
from steelclear.domain.matching.session import match_day
from steelclear.domain.risk.holders import HolderChecked, check_holder
from steelclear.domain.risk.inputs import QuotaRecorded
from steelclear.domain.risk.members import (
    AccountsFills,
    MemberSettled,
    Membership,
    MemberTotals,
    settle_member,
)
from steelclear.errors import NotReady
from steelclear.messages import joined, say


class Others(NamedTuple):
    """For a clearing of only some accounts: what the others add to the results that all share."""

    scope: Container[str]  # the accounts to clear, whole holders at a time
    members: Mapping[str, MemberTotals] = {}
    filled: Set[str] = frozenset()  # the contracts that they traded, where that matters
    all_fills: Callable[[], AccountsFills] = tuple  # every account's, read only if a member may not open


def clear_day(
    reference: Reference,
    register: Register,
    day: date,
    before: Close,
    inputs: DayInputs,
    others: Others | None = None,
) -> Close:
    """With `others`, `before` and `inputs` hold only the accounts in scope."""
    open_accounts = OpenAccounts(register, day)
    matched = match_day(reference, open_accounts, day, before, inputs)
    others = others or Others(register, all_fills=partial(fills_of, open_accounts, inputs))
    close, market = _clear_contracts(reference, open_accounts, before, inputs, others.filled)
    close.apply(matched)

    book = DeliveryBook(
        market,
        last_steps=before.last_steps,
        register=open_accounts,
        before=before.accounts,
        contracts_before=before.contracts,
        inputs=inputs.accounts,
    )
    delivery = DeliveryDay(book, inputs.facts)
    effects = delivery.open(inputs.instructions)
    close.passed_over = delivery.passed_over

    awake = {*inputs.accounts, *effects, *_not_dormant(before)}
    awake |= {name for name in _woken_by_rules(market, register, before, awake) if name in others.scope}
    close.apply(_settle_holders(market, open_accounts.pick(awake), before, inputs, effects))
    _require_delivery_prices(close)
    events, close.last_steps = delivery.close(close.accounts.settled)
    close.others.extend(events)
    close.members = settle_members(market, register, close.accounts.settled, before, others)
    close.cleared = DayCleared(trading_day=day)
    return close


def clear_holders(
    reference: Reference, register: Register, day: date, before: Close, inputs: DayInputs
) -> Close:
    """Only the contracts and some holders' own results. They must have no quota and no delivery business."""
    open_accounts = OpenAccounts(register, day)
    close, market = _clear_contracts(reference, open_accounts, before, inputs)
    awake = open_accounts.pick({*inputs.accounts, *_not_dormant(before)})
    return close.apply(_settle_holders(market, awake, before, inputs, {}))


def _clear_contracts(
    reference: Reference,
    accounts: OpenAccounts,
    before: Close,
    inputs: DayInputs,
    filled_by_others: Set[str] = frozenset(),
) -> tuple[Close, Market]:
    """The close before any account is settled, and the market that they will be settled against."""
    close = settle_contracts(
        reference, accounts.day, before, inputs.prices, filled(inputs) | filled_by_others
    )
    close.accounts = before.accounts.next(accounts)
    market = Market(reference, accounts.day, close.contracts)
    _require_prices(market, before, inputs)
    return close, market


def _not_dormant(before: Close) -> Iterator[str]:
    return (name for name, settled in before.accounts.settled.items() if not is_dormant(settled))


def _woken_by_rules(market: Market, register: Register, before: Close, awake: Set[str]) -> set[str]:
    """New accounts that the rules give opening funds, and those of a holder with a quota to report."""
    funded = register.opened_between(before.day, market.day) if market.general_rules.funding else []
    quotas = (each for each in market.reference.every(QuotaRecorded) if each.trading_day <= market.day)
    holders = {each.holder for each in quotas if market.is_trading(each.contract)}
    holders -= {each.holder for each in register.pick(awake if holders else ()).values()}
    return {each.account for each in funded} | register.of_holders(holders)


def _settle_holders(
    market: Market,
    awake: Mapping[str, AccountOpened],
    before: Close,
    inputs: DayInputs,
    effects: Mapping[str, DeliveryEffects],
) -> Iterator[DaySettled | HolderChecked]:
    """Each holder's accounts, and then its limits. A dormant account would add nothing to those."""
    previous, idle, undisturbed = before.accounts.pick(awake), AccountDay(), DeliveryEffects()
    holders: dict[str, list[AccountOpened]] = defaultdict(list)
    for opened in awake.values():
        holders[opened.holder].append(opened)
    for holder, accounts in holders.items():
        days, fills = [], []
        for opened in accounts:
            name = opened.account
            account, today = Account(opened, previous.get(name)), inputs.accounts.get(name, idle)
            days.append(settled := account.settle(market, today, effects.get(name, undisturbed)))
            fills += [(name, fill) for fill in today.fills]
            if not is_quiet(opened, account.settled, settled):
                yield settled
        if checked := check_holder(market, accounts[0], days, fills, before.holders.get(holder)):
            yield checked


def filled(inputs: DayInputs) -> set[str]:
    """The contracts that have a fill though their price shows no volume."""
    idle = {code for code, price in inputs.prices.items() if price.volume == 0}
    fills = (fill for account in (inputs.accounts.values() if idle else ()) for fill in account.fills)
    return {fill.contract for fill in fills if fill.contract in idle and fill.is_trade}


def fills_of(register: OpenAccounts, inputs: DayInputs) -> AccountsFills:
    """A generator, so that they are read only when wanted."""
    for name, opened in register.pick(inputs.accounts).items():
        yield opened, inputs.accounts[name].fills


def settle_members(
    market: Market,
    register: Register,
    accounts: Mapping[str, DaySettled],
    before: Close,
    others: Others,
) -> dict[str, MemberSettled]:
    members = defaultdict(Membership, {name: Membership.of(each) for name, each in before.members.items()})
    for opened in sorted(register.opened_between(before.day, market.day), key=attrgetter("account")):
        if member := member_of(opened):
            members[member].add(member, opened)
    totals = defaultdict(MemberTotals, others.members)
    add_to_members(totals, register, accounts)
    return {
        name: settle_member(market, name, each, totals[name], before.members.get(name), others.all_fills())
        for name, each in sorted(members.items())
    }


def add_to_members(
    totals: dict[str, MemberTotals], register: Register, accounts: Mapping[str, DaySettled], sign: int = 1
) -> None:
    for name, opened in register.pick(accounts).items():
        if member := member_of(opened):
            totals.setdefault(member, MemberTotals()).add(member, opened, accounts[name], sign)


def _require_prices(market: Market, before: Close, inputs: DayInputs) -> None:
    """Of what is held at the close. A statement gives no price for a contract that was only traded."""
    unpriced = {
        code
        for code, each in market.contracts.items()
        if each.settlement_fen is None and market.is_trading(code)
    }
    lots = before.lots_held()
    for account in inputs.accounts.values() if unpriced else ():
        if not unpriced.isdisjoint(account.contracts()):
            for brought in account.brought_lots:
                lots[brought.contract] += brought.lots
            for key, added in account.lots_added().items():
                lots[key.contract] += added
    if missing := sorted(code for code in unpriced if lots[code] > 0):
        names = joined(", ", missing)
        raise NotReady(
            say("{day} cannot settle: no settlement price for {names}", day=market.day, names=names)
        )


def _require_delivery_prices(close: Close) -> None:
    owed = {
        obligation.contract
        for settled in close.accounts.settled.values()
        for obligation in settled.obligations
    }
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
