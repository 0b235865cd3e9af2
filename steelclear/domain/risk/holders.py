"""Position limits and quotas, which add up a holder's accounts at every member."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Market, Quote, Quotes
from steelclear.domain.contract.events import Caps
from steelclear.domain.events import Breach, Result
from steelclear.domain.risk.inputs import QuotaRecorded
from steelclear.domain.risk.quotas import QuotaPurpose, QuotaUse, next_adds, quota_use
from steelclear.domain.sentences import recorded
from steelclear.domain.words import AccountType, Direction

HolderKind = Literal["client", "member", "broker"]
KIND_OF: dict[AccountType, HolderKind] = {
    "person": "client",
    "company": "client",
    "member": "member",
    "broker": "broker",
}


class HolderChecked(Result):
    """Recorded only for a holder with a quota or a breach."""

    aggregate = "holder"
    subject_field = "holder"

    holder: str
    quotas: tuple[QuotaUse, ...] = ()
    next_adds: tuple[int, ...] = ()  # what each of them adds to the next day's limit
    breaches: tuple[Breach, ...] = ()


def cap_for(caps: Caps | None, kind: HolderKind) -> int | None:
    cap: int | None = getattr(caps, kind) if caps else None
    return cap


def counted_lots(settled: Iterable[DaySettled]) -> Counter[tuple[str, Direction]]:
    """Each side counts separately, and hedges not at all."""
    lots: Counter[tuple[str, Direction]] = Counter()
    for day in settled:
        for position in day.positions:
            if position.purpose != "hedge":
                lots[position.contract, position.side] += position.lots
    return lots


def limit_breaches(
    holder: str, quote: Quote, side: Direction, lots: int, limit: int | None
) -> Iterator[Breach]:
    rules, contract, caps = quote.life.rules, quote.life.contract, quote.settled.caps
    if limit is None:
        return
    by_share = quote.settled.phase == "general" and caps and caps.open_interest is None
    if lots > limit:
        code = "over_fixed_limit" if by_share else "over_limit"
        detail = recorded(code, lots=lots, side=side, limit=limit)
        yield Breach("over_limit", holder, contract, detail, rules.cite(rules.position_limits))
    if lots >= limit * rules.large_trader.share:
        code = "large_trader_fixed_limit" if by_share else "large_trader"
        report = recorded(code, lots=lots, side=side, limit=limit, report_rate=rules.large_trader.share)
        yield Breach("large_trader", holder, contract, report, rules.cite(rules.large_trader))


def check_holder(
    market: Market,
    owner: AccountOpened,
    settled: Sequence[DaySettled],
    fills: Iterable[Fill],
    before: HolderChecked | None,
) -> HolderChecked | None:
    """`owner` is any one of the holder's accounts, `settled` all of them, and `fills` theirs of the day."""
    kind, quotes = KIND_OF[owner.type], market.quotes_for("")
    entries = market.reference.about(QuotaRecorded, owner.holder)
    if not (entries or before) and _is_ordinary(settled, quotes):
        return None
    quotas = _quotas(market, owner, settled, fills, before)
    breaches = [breach for use in quotas for breach in _over_quota(owner.holder, use, quotes[use.contract])]
    # A futures firm's limit covers its clients too, so it is checked with its membership.
    if kind != "broker":
        for (contract, side), lots in sorted(counted_lots(settled).items()):
            quote = quotes[contract]
            if lots >= quote.lowest_report:
                limit = cap_for(quote.settled.caps, kind)
                extra = arbitrage_allowance(quotas, quote, side) if limit is not None else 0
                breaches.extend(limit_breaches(owner.holder, quote, side, lots, limit and limit + extra))
    if not quotas and not breaches:
        return None
    return HolderChecked(
        trading_day=market.day,
        holder=owner.holder,
        quotas=quotas,
        next_adds=tuple(next_adds(quotes[use.contract].life, market.day, use, entries) for use in quotas),
        breaches=tuple(breaches),
    )


def _is_ordinary(settled: Sequence[DaySettled], quotes: Quotes) -> bool:
    """Most holders have only general lots, too few to near a limit even if every account held as many."""
    for day in settled:
        for position in day.positions:
            most = position.lots * len(settled)
            if position.purpose != "general" or most >= quotes[position.contract].lowest_report:
                return False
    return True


def arbitrage_allowance(quotas: Iterable[QuotaUse], quote: Quote, side: Direction) -> int:
    return sum(use.adds for use in quotas if (use.contract, use.side) == (quote.life.contract, side))


def _quotas(
    market: Market,
    owner: AccountOpened,
    settled: Sequence[DaySettled],
    fills: Iterable[Fill],
    before: HolderChecked | None,
) -> tuple[QuotaUse, ...]:
    entries = market.reference.about(QuotaRecorded, owner.holder)
    held: Counter[tuple[str, Direction, QuotaPurpose]] = Counter()
    for day in settled:
        for position in day.positions:
            if position.purpose != "general":
                held[position.contract, position.side, position.purpose] += position.lots
    if not entries and not held and not before:
        return ()
    used = {(use.contract, use.side, use.purpose): use.used for use in before.quotas} if before else {}
    opened = Counter[tuple[str, Direction, str]]()
    for fill in fills:
        if fill.offset == "open":
            opened[fill.contract, fill.direction, fill.purpose] += fill.lots
    keys = {
        *held,
        *((each.contract, each.side, each.purpose) for each in entries if each.trading_day <= market.day),
    }
    uses = []
    for contract, side, purpose in sorted(keys):
        if not market.is_trading(contract):
            continue
        key, quote = (contract, side, purpose), market.quotes_for("")[contract]
        limit = cap_for(quote.settled.caps, KIND_OF[owner.type])
        lots = held[key], used.get(key, 0), opened[key]
        if quote.life.rules.quotas:
            uses.append(quota_use(quote.life, market.day, side, purpose, entries, limit, lots))
    return tuple(uses)


def _over_quota(holder: str, use: QuotaUse, quote: Quote) -> Iterator[Breach]:
    rules = quote.life.rules
    # Arbitrage lots need no quota: without one they simply count against the ordinary limit.
    if rules.quotas and use.used > use.quota and (use.purpose == "hedge" or use.quota):
        if use.quota:
            detail = recorded(
                "over_quota", lots=use.used, side=use.side, purpose=use.purpose, quota=use.quota
            )
        else:
            detail = recorded("no_quota", lots=use.used, side=use.side, purpose=use.purpose)
        yield Breach("over_quota", holder, use.contract, detail, rules.cite(rules.quotas))
