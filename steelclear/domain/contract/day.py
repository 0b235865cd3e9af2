"""One contract's rules on one trading day: the rates and limits that compete."""

from collections.abc import Iterator
from datetime import date

from steelclear.domain.contract.life import Life
from steelclear.domain.contract.locks import LockRun
from steelclear.domain.contract.rates import Level, highest, tier_level
from steelclear.domain.contract.reference import Reference


class ContractDay:
    def __init__(self, reference: Reference, life: Life, day: date) -> None:
        self.reference, self.life, self.day = reference, life, day
        self.period = reference.period(life, day)
        self.suspended = self.period.suspended

    def margin_levels(self, hedge: bool, lock: LockRun | None, open_interest: int | None) -> Iterator[Level]:
        """Every rate that competes at this settlement. Open interest is two-sided."""
        yield self.period.stage
        if tier := tier_level(self.life, self.day, open_interest):
            yield tier
        yield from self.period.noticed("hedge" if hedge else "margin", lock)
        if lock and lock.widens:
            rate = lock.hedge_margin_rate if hedge else lock.margin_rate
            yield Level(rate, "lock", self.life.rules.cite(self.life.rules.locks))

    def margin(self, lock: LockRun | None, open_interest: int | None, *, hedge: bool) -> Level:
        if lock or self.life.rules.margin_tiers:
            return highest(self.margin_levels(hedge, lock, open_interest))
        return self.period.unlocked_hedge_margin if hedge else self.period.unlocked_margin

    def limit(self, life: Life, traded: bool, lock: LockRun | None) -> Level:
        """`life` is that of the day for which the limit is set."""
        rules, period = life.rules, self.period
        level = period.ordinary_limit(life, lock) if lock or life is not self.life else period.unlocked_limit
        if not traded and rules.limit_widens:
            level = Level(
                level.rate * rules.new_contract.limit_factor, "new_contract", rules.cite(rules.new_contract)
            )
        if lock and not (level.basis == "notice" and period.decided(lock)):
            level = highest([level, Level(lock.next_limit, "lock", rules.cite(rules.locks))])
        return level
