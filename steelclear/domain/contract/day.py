"""One contract's rules on one trading day: its notices, and the rates and limits that compete."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal

from steelclear.domain.contract.inputs import NoticeIssued
from steelclear.domain.contract.life import Life
from steelclear.domain.contract.locks import LockRun
from steelclear.domain.contract.rates import (
    ZERO,
    FeeRates,
    Level,
    fee_rates,
    fee_schedule,
    highest,
    stage_level,
    tier_level,
)
from steelclear.domain.contract.reference import Reference
from steelclear.domain.sentences import clauses, recorded
from steelclear.rulebooks.trading import FeeSchedule


@dataclass(frozen=True)
class ContractDay:
    reference: Reference
    life: Life
    day: date

    @cached_property
    def notices(self) -> Sequence[NoticeIssued]:
        issued = self.reference.notices(self.life.contract, self.day)
        return [each for each in issued if not each.listed_only or self.life.listed <= each.trading_day]

    @cached_property
    def stage(self) -> Level:
        return stage_level(self.life, self.day)

    @cached_property
    def suspended(self) -> bool:
        calendar = self.life.calendar
        return self.life.is_suspended(self.day) or any(
            notice.decision == "suspend" and calendar.shift(notice.trading_day, 1) == self.day
            for notice in self.notices
        )

    def _in_force(self, notice: NoticeIssued, lock: LockRun | None) -> bool:
        until = notice.until_day
        if until is None and notice.decision:
            # A decision lasts as long as the run of locked days that called for it.
            return notice.trading_day == self.day or (lock is not None and lock.since <= notice.trading_day)
        if until is None or self.day < until:
            return True
        return (
            notice.until_unlocked and lock is not None and lock.since <= self.life.calendar.on_or_after(until)
        )

    def _noticed(self, figure: Literal["margin", "hedge", "limit"], lock: LockRun | None) -> Iterator[Level]:
        """The level set by the prevailing notice, if any gives that figure."""
        for notice in self.notices:
            hedge = notice.margin_rate if notice.hedge_margin_rate is None else notice.hedge_margin_rate
            rate = {"margin": notice.margin_rate, "hedge": hedge, "limit": notice.price_limit}[figure]
            if rate is not None and self._in_force(notice, lock):
                yield Level(rate, "notice", notice.describe())
                return

    def margin_levels(self, hedge: bool, lock: LockRun | None, open_interest: int | None) -> Iterator[Level]:
        """Every rate that competes at this settlement. Open interest is two-sided."""
        yield self.stage
        if tier := tier_level(self.life, self.day, open_interest):
            yield tier
        yield from self._noticed("hedge" if hedge else "margin", lock)
        if lock and lock.widens:
            rate = lock.hedge_margin_rate if hedge else lock.margin_rate
            yield Level(rate, "lock", self.life.rules.cite(self.life.rules.locks))

    def fee_notice(self, *figures: str) -> NoticeIssued | None:
        """The prevailing one that gives any of these."""
        giving = (each for each in self.notices if any(getattr(each, name) is not None for name in figures))
        return next((each for each in giving if self._in_force(each, None)), None)

    @cached_property
    def fees(self) -> FeeRates:
        """A close-today fee follows the ordinary one, unless the schedule or a notice sets it apart."""
        rules, schedule = self.life.rules, fee_schedule(self.life, self.day)
        scheduled = rules.cite(rules.fees)
        if schedule is None:
            schedule, scheduled = FeeSchedule(), recorded("no_fee_schedule", rule=scheduled)
        ordinary = today = schedule.rate, schedule.per_lot, scheduled
        if notice := self.fee_notice("fee_rate", "fee_per_lot"):
            ordinary = today = notice.fee_rate or ZERO, notice.fee_per_lot or ZERO, notice.describe()
        if notice := self.fee_notice("close_today_fee_rate", "close_today_fee_per_lot"):
            today = (
                notice.close_today_fee_rate or ZERO,
                notice.close_today_fee_per_lot or ZERO,
                notice.describe(),
            )
        elif (schedule.close_today_rate, schedule.close_today_per_lot) != (None, None):
            own = fee_rates(
                schedule.rate,
                schedule.per_lot,
                schedule.close_today_rate,
                schedule.close_today_per_lot,
                scheduled,
            )
            today = *own.charged_on(close_today=True), scheduled
        (rate, per_lot, rule), (today_rate, today_per_lot, today_rule) = ordinary, today
        return FeeRates(rate, per_lot, today_rate, today_per_lot, clauses(dict.fromkeys((rule, today_rule))))

    @cached_property
    def hedge_fees(self) -> FeeRates | None:
        """None where a hedge pays what any other lot does."""
        notice = self.fee_notice("hedge_fee_factor")
        if notice is None or (factor := notice.hedge_fee_factor) is None or factor == 1:
            return None
        share = recorded("hedge_fee", share=factor, rule=notice.describe())
        return self.fees.times(factor)._replace(rule=clauses([self.fees.rule, share]))

    def limit(self, life: Life, traded: bool, lock: LockRun | None) -> Level:
        rules = life.rules
        ordinary = Level(rules.price_limit.rate, "rulebook", rules.cite(rules.price_limit))
        level = highest([ordinary, *self._noticed("limit", lock)])
        if not traded and rules.limit_widens:
            level = Level(
                level.rate * rules.new_contract.limit_factor, "new_contract", rules.cite(rules.new_contract)
            )
        if lock and not (level.basis == "notice" and self.decided(lock)):
            level = highest([level, Level(lock.next_limit, "lock", rules.cite(rules.locks))])
        return level

    def decided(self, lock: LockRun) -> bool:
        return any(notice.decision and self._in_force(notice, lock) for notice in self.notices)
