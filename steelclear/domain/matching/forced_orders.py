"""The orders that the market places for whoever closed short of margin or over a limit (art. 17 to 20)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from steelclear.domain.account.account import member_of
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market
from steelclear.domain.day import Close
from steelclear.domain.matching.events import FORCED_PREFIX
from steelclear.domain.matching.order import Order
from steelclear.domain.matching.order_book import OrderBook
from steelclear.domain.risk.liquidation import Plan, as_tested
from steelclear.domain.sentences import recorded
from steelclear.domain.words import CLOSED_BY, PositionKey


def forced_orders(
    market: Market,
    register: Mapping[str, AccountOpened],
    before: Close,
    books: Mapping[str, OrderBook],
    opens_at: str,
) -> Iterator[Order]:
    """At the adverse limit price, so that they meet any order at all. The largest shortfall goes first."""
    if before.cleared is None:
        return
    at_the_close = Market(market.reference, before.cleared.trading_day, before.contracts)
    # An account that covers both sides' margin covers the net position's too.
    short = {
        name: shortfall_fen
        for name, settled in before.accounts.settled.items()
        if settled.margin_call_fen and (shortfall_fen := as_tested(at_the_close, settled).margin_call_fen)
    }
    going = _lots_to_close(at_the_close, register, before, list(short))
    # The rule is the market's, so one product's rulebook is enough to set it.
    if any(
        rules.matching and rules.matching.forced_lots == "all"
        for rules in market.reference.rulebooks(market.day)
    ):
        going |= {
            name: Counter({each.key: each.lots for each in before.accounts[name].positions}) for name in short
        }
    for account in sorted(going, key=lambda name: (-short.get(name, 0), name)):
        if account in short:
            reason = recorded("forced_order", amount_fen=short[account], day=at_the_close.day)
        else:
            reason = recorded("forced_over_limit", day=at_the_close.day)
        trading = [(key, lots) for key, lots in going[account].items() if key.contract in books]
        for number, ((contract, side, purpose), lots) in enumerate(trading, 1):
            band = books[contract].band
            yield Order(
                account=account,
                order_id=f"{FORCED_PREFIX}{number}",
                time=opens_at,
                contract=contract,
                side=CLOSED_BY[side],
                offset="close",
                price_fen=band.down_fen if side == "long" else band.up_fen,
                lots=lots,
                purpose=purpose,
                forced=True,
                reason=reason,
            )


def _lots_to_close(
    market: Market, register: Mapping[str, AccountOpened], close: Close, short: list[str]
) -> dict[str, Counter[PositionKey]]:
    holders, firms = defaultdict(list), defaultdict(list)
    for name, settled in close.accounts.settled.items():
        if settled.holder in close.holders:
            holders[settled.holder].append(name)
        if (member := member_of(register[name])) and close.members[member].breaches:
            firms[member].append(name)
    planned = set(short).union(*holders.values(), *firms.values())
    plan = Plan(market, (close.accounts[name] for name in sorted(planned)))
    for holder, accounts in sorted(holders.items()):
        plan.cure_holder(accounts, close.holders[holder])
    for member, accounts in sorted(firms.items()):
        plan.cure_firm(accounts, close.members[member])
    for name in short:
        plan.cure_margin_call(name)
    going: dict[str, Counter[PositionKey]] = defaultdict(Counter)
    for each in plan.closes():
        going[each.account][PositionKey(each.contract, each.side, each.purpose)] = each.lots
    return going
