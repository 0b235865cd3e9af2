"""A liquidation plan, laid out as a trades table for the next trading day. Nothing is recorded."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from steelclear.domain.account.account import member_of
from steelclear.domain.account.fills import PLANNED
from steelclear.domain.account.market import Market
from steelclear.domain.day import Close, settle_contracts
from steelclear.domain.money import price, yuan
from steelclear.domain.risk.freed_margin import next_day, trades_next_day
from steelclear.domain.risk.liquidation import ForcedClose, Plan
from steelclear.domain.words import CLOSED_BY
from steelclear.errors import NotFound
from steelclear.ledger.showing import select_on, settled_day
from steelclear.messages import joined, say, term
from steelclear.projections.selection import Selection, has
from steelclear.store.book import Book
from steelclear.table import Table, Value

_TRADE = ("trading_day", "trade_id", "account", "contract", "side", "offset", "price", "lots", "purpose")
COLUMNS = (*_TRADE, "forced", "reason", "available_after", "detail", "rule")
_CURABLE = ("over_limit", "over_next_limit", "over_quota", "person_near_delivery", "lot_multiple")


def liquidate(book: Book, as_of: date | None, selection: Selection) -> Table:
    day = settled_day(book, as_of)
    close = book.close(day)
    selected = select_on(book, day, selection)
    shown = {name for name in close.accounts.settled if has(selected.accounts, name)}
    members = {member: _accounts_at(book, close, member) for member in sorted(selection.members or ())}
    market = Market(book.reference, day, close.contracts)
    holders = _holders_to_plan(close, shown.union(*members.values()), in_breach_only=not members)
    planned = sorted(name for names in holders.values() for name in names)
    plan = Plan(market, (close.accounts[name] for name in planned))
    for holder in sorted(holders.keys() & close.holders.keys()):
        plan.cure_holder(holders[holder], close.holders[holder])
    for member, own in members.items():
        plan.cure_firm(own, close.members[member])
    for name in planned:
        plan.cure_near_delivery(name)
    for name in sorted(planned, key=lambda name: close.accounts[name].available_fen):
        plan.cure_margin_call(name)
    short = {member: plan.cure_member(close.members[member], own) for member, own in members.items()}
    closes = [
        each for each in plan.closes() if each.account in shown and has(selected.contracts, each.contract)
    ]
    table = Table(COLUMNS, (_row(market, plan, each) for each in closes))
    table.notes += _uncured(market, close, plan, [name for name in planned if name in shown])
    table.notes += _dearer(market, close, {each.account for each in closes})
    table.notes += [
        say("the reserve of {member} stays {short:,} below zero", member=member, short=yuan(short_fen))
        for member, short_fen in short.items()
        if short_fen
    ]
    for name, each in close.members.items():
        if (each.reserve_fen or 0) < 0 and has(selected.firms, name) and name not in members:
            table.notes.append(
                say("the reserve of {name} is below zero; --member plans its liquidation", name=name)
            )
    if later := sorted(book.inputs(next_day(market), {each.account for each in closes}).accounts):
        table.notes.append(
            say(
                "what is recorded for {next_day} is not counted: {names}",
                next_day=next_day(market),
                names=joined(", ", later),
            )
        )
    return table


def _holders_to_plan(close: Close, accounts: Collection[str], in_breach_only: bool) -> dict[str, list[str]]:
    """With their accounts. A limit is the holder's, so its other accounts are planned too."""
    chosen, holders = {close.accounts[name].holder for name in accounts}, defaultdict(list)
    for name, settled in close.accounts.settled.items():
        holder = settled.holder
        if holder in chosen and (not in_breach_only or settled.breaches or holder in close.holders):
            holders[holder].append(name)
    return holders


def _accounts_at(book: Book, close: Close, member: str) -> set[str]:
    if member not in close.members:
        raise NotFound(say("there is no member {member} on that day", member=member))
    return {
        name for name, each in book.register.pick(close.accounts.settled).items() if member_of(each) == member
    }


def _row(market: Market, plan: Plan, close: ForcedClose) -> tuple[Value, ...]:
    account, contract, side, purpose, lots, (reason, detail, rule) = close
    at = price(market.quotes_for(account)[contract].settlement_fen)
    # The id names the position, so a plan that is imported twice is booked once.
    trade_id = f"{PLANNED}{contract}-{purpose}"
    trade = next_day(market), trade_id, account, contract, CLOSED_BY[side], "close", at, lots, purpose
    return *trade, "liquidation", term(reason), yuan(plan.available_fen(account)), detail, rule


def _uncured(market: Market, close: Close, plan: Plan, accounts: Collection[str]) -> Iterator[str]:
    for name in accounts:
        if (available_fen := plan.available_fen(name)) < 0:
            yield say(
                "{name} stays short by {available:,}: closing more lots would free nothing",
                name=name,
                available=yuan(-available_fen),
            )
    holders = sorted({close.accounts[name].holder for name in accounts} & close.holders.keys())
    found = [each for name in accounts for each in close.accounts[name].breaches]
    for breach in (*found, *(each for holder in holders for each in close.holders[holder].breaches)):
        kind, subject, contract = breach.kind, breach.subject, breach.contract
        if kind in _CURABLE and contract and not trades_next_day(market, contract):
            yield say(
                "the {kind} breach of {subject} stays: {contract} does not trade on {next_day}",
                kind=term(kind, "kind"),
                subject=subject,
                contract=contract,
                next_day=next_day(market),
            )
    for holder in holders:
        for use in close.holders[holder].quotas:
            if use.purpose == "hedge" and use.held and not use.quota:
                yield say(
                    "{holder} has no hedge quota on record in {contract}; no lot is closed for that",
                    holder=holder,
                    contract=use.contract,
                )


def _dearer(market: Market, close: Close, accounts: Collection[str]) -> Iterator[str]:
    """A plan meets this day's call. The next settlement may bring another."""
    day = next_day(market)
    coming = settle_contracts(market.reference, day, close, {}).contracts
    for code in sorted({each.contract for name in accounts for each in close.accounts[name].positions}):
        was, now = close.contracts[code], coming.get(code)
        if now and (now.margin.rate > was.margin.rate or (was.relief and not now.relief)):
            yield say(
                "{code} takes more margin from the settlement of {day}, which the plan does not allow for",
                code=code,
                day=day,
            )
