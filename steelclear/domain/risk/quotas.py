"""Hedge and arbitrage quotas: when they may be asked for, and how much of them is used."""

from collections.abc import Iterator, Sequence
from datetime import date
from operator import attrgetter
from typing import Literal, NamedTuple

from steelclear.domain.contract.life import Life, Phase
from steelclear.domain.contract.today import ContractToday
from steelclear.domain.events import Impossible
from steelclear.domain.risk.inputs import QuotaPeriod, QuotaPurpose, QuotaRecorded
from steelclear.domain.words import Direction, PositionKey
from steelclear.messages import say, term
from steelclear.rulebooks.risk import Window

_quota_of = attrgetter("contract", "side", "purpose", "period")


class QuotaUse(NamedTuple):
    contract: str
    side: Direction
    purpose: QuotaPurpose
    period: QuotaPeriod
    status: Literal["none", "applied", "approved", "rejected", "carried_over"]
    applied: int
    quota: int
    held: int
    used: int
    adds: int = 0  # to the ordinary position limit

    @property
    def key(self) -> PositionKey:
        return PositionKey(self.contract, self.side, self.purpose)


def windows(life: Life) -> dict[tuple[QuotaPurpose, QuotaPeriod], tuple[date, date]]:
    """The first and last day on which each quota may be applied for."""
    rule = life.rules.quotas
    if rule is None:
        return {}
    named: dict[tuple[QuotaPurpose, QuotaPeriod], Window] = {
        ("hedge", "general"): rule.hedge_general,
        ("hedge", "near"): rule.hedge_near,
        ("arbitrage", "near"): rule.arbitrage_near,
    }
    return {key: (life.day_of(window.opens), life.day_of(window.closes)) for key, window in named.items()}


def out_of_order(entry: QuotaRecorded, life: Life, entries: Sequence[QuotaRecorded]) -> Iterator[Impossible]:
    """An application is heard only inside its window. An answer after it needs an application."""
    rule = life.rules.quotas
    if rule is None:
        yield Impossible(
            entry.source, entry.line, say("the {product} rulebook has no quotas", product=life.rules.product)
        )
        return
    # The rulebook gives general-month arbitrage no window, so it has the general months themselves.
    opens, closes = windows(life).get((entry.purpose, entry.period)) or windows(life)["hedge", "general"]
    applied = any(
        each.action == "apply"
        and _quota_of(each) == _quota_of(entry)
        and each.trading_day <= entry.trading_day
        for each in entries
    )
    if not opens <= entry.trading_day <= closes and (entry.action == "apply" or not applied):
        cause = say(
            "a {period}-month {purpose} quota for {contract} must be applied for from {opens}"
            " to {closes} ({rule})",
            period=term(entry.period, "period"),
            purpose=term(entry.purpose, "purpose"),
            contract=entry.contract,
            opens=opens,
            closes=closes,
            rule=life.rules.cite(rule),
        )
        yield Impossible(entry.source, entry.line, cause, may_be_early=entry.action != "apply")


def quota_use(
    today: ContractToday,
    side: Direction,
    purpose: QuotaPurpose,
    entries: Sequence[QuotaRecorded],
    ordinary_limit: int | None,
    *,
    held: int,
    used_before: int,
    opened: int,
) -> QuotaUse:
    """From the lots held now, those used at the previous close, and those opened today."""
    rule, period = today.rules.quota_use, _period(today.settled.phase)
    unasked = QuotaUse(
        today.contract, side, purpose, period, status="none", applied=0, quota=0, held=held, used=held
    )
    use = _after_entries(unasked, entries)
    if period == "near" and purpose == "hedge" and use.status != "approved":
        general = _after_entries(use._replace(period="general"), entries).quota
        if general:
            shrinks = rule.general_hedge_shrinks and ordinary_limit is not None
            use = use._replace(
                status="carried_over", quota=min(general, ordinary_limit or 0) if shrinks else general
            )
    if purpose == "arbitrage" and rule.arbitrage_adds_to_limit:
        return use._replace(adds=use.quota)
    if purpose == "hedge" and today.hedge_quota_is_spent:
        return use._replace(used=max(used_before + opened, held))
    return use


def next_adds(today: ContractToday, use: QuotaUse, entries: Sequence[QuotaRecorded]) -> int:
    """What the answers given so far add to the next day's limit. A general quota lapses with its months."""
    if use.purpose == "arbitrage" and today.rules.quota_use.arbitrage_adds_to_limit:
        return _after_entries(use._replace(period=_period(today.next_phase), quota=0), entries).quota
    return 0


def _period(phase: Phase) -> QuotaPeriod:
    return "general" if phase == "general" else "near"


def _after_entries(use: QuotaUse, entries: Sequence[QuotaRecorded]) -> QuotaUse:
    for entry in sorted(entries, key=lambda each: (each.trading_day, each.action != "apply")):
        if _quota_of(entry) != _quota_of(use):
            continue
        if entry.action == "approve":
            use = use._replace(status="approved", quota=entry.lots)
        elif entry.action == "apply":
            # A further application, heard or not, leaves an approved quota standing.
            use = use._replace(status=use.status if use.quota else "applied", applied=entry.lots)
        elif not use.quota:
            use = use._replace(status="rejected")
    return use
