"""Limit-locked markets: the limit widens and margin rises until a day closes unlocked."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from steelclear.domain.words import Lock
from steelclear.rulebooks.risk import Locks


class LockRun(NamedTuple):
    direction: Lock
    days: int  # running in this direction
    since: date  # locked either way on every day from this one
    first_limit: Decimal  # the limit in force on the first of those `days`
    next_limit: Decimal
    margin_rate: Decimal
    hedge_margin_rate: Decimal

    @property
    def widens(self) -> bool:
        return bool(self.next_limit)


def lock_run(
    rule: Locks | None,
    before: LockRun | None,
    locked: Lock,
    day: date,
    limit: Decimal,
    floors: tuple[Decimal, Decimal],
) -> LockRun:
    """The run after one more locked day, on which `limit` was in force.

    Margin never falls: `floors` are the general and hedge rates of the settlement before. With no
    rule the days are only counted.
    """
    if before and before.direction == locked:
        days, first_limit = before.days + 1, before.first_limit
    else:
        days, first_limit = 1, limit
    next_limit = general = hedge = Decimal(0)
    if rule:
        # Past the last step the exchange decides. Until it does, the levels hold.
        next_limit = first_limit + rule.widen[min(days, len(rule.widen)) - 1]
        general, hedge = (max(next_limit + rule.margin_over_limit, floor) for floor in floors)
    return LockRun(locked, days, before.since if before else day, first_limit, next_limit, general, hedge)


def awaits_decision(rule: Locks, run: LockRun) -> bool:
    return run.widens and run.days > len(rule.widen)
