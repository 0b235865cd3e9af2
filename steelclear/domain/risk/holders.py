"""Position limits, quotas and self-trades, which add up a holder's accounts at every member."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Literal

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.account.market import Board, Quote, Quotes
from steelclear.domain.contract.events import Caps
from steelclear.domain.events import Breach, Result
from steelclear.domain.risk.inputs import QuotaPurpose, QuotaRecorded
from steelclear.domain.risk.quotas import QuotaUse, next_adds, quota_use
from steelclear.domain.risk.self_trades import self_trades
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


def limits_of(
    quote: Quote, kind: HolderKind, side: Direction, checked: HolderChecked | None
) -> tuple[int | None, int | None]:
    """Today's limit and the next trading day's, each with what an arbitrage quota adds."""
    uses = zip(checked.quotas, checked.next_adds, strict=True) if checked else ()
    own = [(use.adds, later) for use, later in uses if (use.contract, use.side) == (quote.contract, side)]
    limit, next_limit = cap_for(quote.settled.caps, kind), cap_for(quote.settled.outlook.next_caps, kind)
    return (
        limit and limit + sum(adds for adds, _ in own),
        next_limit and next_limit + sum(adds for _, adds in own),
    )


def limit_breaches(
    holder: str, quote: Quote, side: Direction, lots: int, limit: int | None, next_limit: int | None
) -> Iterator[Breach]:
    rules, contract, caps = quote.rules, quote.contract, quote.settled.caps
    falls = next_limit is not None and (limit is None or next_limit < limit)
    if quote.today.next_limit_counts and falls and next_limit and lots > next_limit:
        detail = recorded("over_next_limit", lots=lots, side=side, limit=next_limit, excess=lots - next_limit)
        yield Breach("over_next_limit", holder, contract, detail, rules.cite(rules.next_limit))
    if limit is None:
        return
    interest_unknown = quote.settled.phase == "general" and caps and caps.open_interest is None
    if lots > limit:
        code = "over_fixed_limit" if interest_unknown else "over_limit"
        detail = recorded(code, lots=lots, side=side, limit=limit)
        yield Breach("over_limit", holder, contract, detail, rules.cite(rules.position_limits))
    if lots >= limit * rules.large_trader.share:
        code = "large_trader_fixed_limit" if interest_unknown else "large_trader"
        report = recorded(code, lots=lots, side=side, limit=limit, report_rate=rules.large_trader.share)
        yield Breach("large_trader", holder, contract, report, rules.cite(rules.large_trader))


def check_holder(
    board: Board,
    owner: AccountOpened,
    settled: Sequence[DaySettled],
    fills: Sequence[tuple[str, Fill]],
    before: HolderChecked | None,
) -> HolderChecked | None:
    """`owner` is any one of the holder's accounts, `settled` all of them, and `fills` theirs of the day."""
    kind, quotes = KIND_OF[owner.type], board.quotes_for("")
    entries = board.about(QuotaRecorded, owner.holder)
    with_itself = _too_many_self_trades(board, owner.holder, fills)
    if not (entries or before or with_itself) and _is_ordinary(settled, quotes):
        return None
    quotas = _quotas(board, owner, settled, (fill for _, fill in fills), before)
    checked = HolderChecked(
        trading_day=board.day,
        holder=owner.holder,
        quotas=quotas,
        next_adds=tuple(next_adds(board.today(use.contract), use, entries) for use in quotas),
    )
    breaches = [breach for use in quotas for breach in _over_quota(owner.holder, use, quotes[use.contract])]
    # A futures firm's limit covers its clients too, so it is checked with its membership.
    if kind != "broker":
        for (contract, side), lots in sorted(counted_lots(settled).items()):
            quote = quotes[contract]
            breaches += limit_breaches(
                owner.holder, quote, side, lots, *limits_of(quote, kind, side, checked)
            )
    breaches += with_itself
    return checked.model_copy(update={"breaches": tuple(breaches)}) if quotas or breaches else None


def _too_many_self_trades(board: Board, holder: str, fills: Sequence[tuple[str, Fill]]) -> list[Breach]:
    breaches = []
    for contract, found in groupby(self_trades(fills), attrgetter("contract")):
        rules, lots = board.today(contract).rules, [trade.lots for trade in found]
        rule = rules.self_trades
        if rules.counts_self_trades and len(lots) >= rule.abnormal_from:
            detail = recorded("self_trades", trades=len(lots), lots=sum(lots), threshold=rule.abnormal_from)
            breaches.append(Breach("self_trades", holder, contract, detail, rules.cite(rule)))
    return breaches


def _is_ordinary(settled: Sequence[DaySettled], quotes: Quotes) -> bool:
    """Most holders have only general lots, too few to near a limit even if every account held as many."""
    for day in settled:
        for position in day.positions:
            most = position.lots * len(settled)
            if position.purpose != "general" or most >= quotes[position.contract].lowest_report:
                return False
    return True


def _quotas(
    board: Board,
    owner: AccountOpened,
    settled: Sequence[DaySettled],
    fills: Iterable[Fill],
    before: HolderChecked | None,
) -> tuple[QuotaUse, ...]:
    entries = board.about(QuotaRecorded, owner.holder)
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
    keys = {*held, *((each.contract, each.side, each.purpose) for each in entries)}
    uses = []
    for contract, side, purpose in sorted(keys):
        if board.is_trading(contract) and (today := board.today(contract)).rules.quotas:
            key, limit = (contract, side, purpose), cap_for(today.settled.caps, KIND_OF[owner.type])
            use = quota_use(
                today,
                side,
                purpose,
                entries,
                limit,
                held=held[key],
                used_before=used.get(key, 0),
                opened=opened[key],
            )
            uses.append(use)
    return tuple(uses)


def _over_quota(holder: str, use: QuotaUse, quote: Quote) -> Iterator[Breach]:
    rules = quote.rules
    # Arbitrage lots need no quota: without one they simply count against the ordinary limit.
    if rules.quotas and use.used > use.quota and (use.purpose == "hedge" or use.quota):
        if use.quota:
            detail = recorded(
                "over_quota", lots=use.used, side=use.side, purpose=use.purpose, quota=use.quota
            )
        else:
            detail = recorded("no_quota", lots=use.used, side=use.side, purpose=use.purpose)
        yield Breach("over_quota", holder, use.contract, detail, rules.cite(rules.quotas))
