"""A contract's notices, stage and fees, over a run of days on which none of them changes.

They change a few times a year. Working them out daily took half the time of settling a contract.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Literal

from steelclear.domain.calendar import ONE_DAY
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
)
from steelclear.domain.sentences import clauses, recorded
from steelclear.rulebooks.trading import FeeSchedule


class Period:
    """From `day` to the day before `until`. `notices` are of any date, the one that prevails first."""

    def __init__(self, life: Life, day: date, notices: Sequence[NoticeIssued]) -> None:
        self.life, self.day = life, day
        covering = [each for each in notices if not each.listed_only or life.listed <= each.trading_day]
        self.notices = [each for each in covering if each.trading_day <= day]
        self.until = min(
            (each for each in self._turning_days(covering) if each and each > day), default=date.max
        )

    def _turning_days(self, notices: Sequence[NoticeIssued]) -> Iterator[date | None]:
        """Every day that a rule of this class compares `day` with."""
        life = self.life
        yield from life.stage_days
        for schedule in life.rules.fees.schedules:
            yield from (schedule.from_day, life.day_of(schedule.until) if schedule.until else None)
        for first, last in life.rules.listing.suspended:
            yield from (first, last + ONE_DAY if last < date.max else None)
        for notice in notices:
            yield from (notice.trading_day, notice.until_day)
            if notice.decision:
                next_day = life.calendar.shift(notice.trading_day, 1)
                yield from (notice.trading_day + ONE_DAY, next_day, next_day + ONE_DAY)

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

    def noticed(self, figure: Literal["margin", "hedge", "limit"], lock: LockRun | None) -> Iterator[Level]:
        """The level set by the prevailing notice, if any gives that figure."""
        for notice in self.notices:
            hedge = notice.margin_rate if notice.hedge_margin_rate is None else notice.hedge_margin_rate
            rate = {"margin": notice.margin_rate, "hedge": hedge, "limit": notice.price_limit}[figure]
            if rate is not None and self._in_force(notice, lock):
                yield Level(rate, "notice", notice.describe())
                return

    @cached_property
    def unlocked_margin(self) -> Level:
        return highest([self.stage, *self.noticed("margin", None)])

    @cached_property
    def unlocked_hedge_margin(self) -> Level:
        return highest([self.stage, *self.noticed("hedge", None)])

    def ordinary_limit(self, life: Life, lock: LockRun | None) -> Level:
        """The rulebook's, or a notice's that is higher."""
        rules = life.rules
        ruled = Level(rules.price_limit.rate, "rulebook", rules.cite(rules.price_limit))
        return highest([ruled, *self.noticed("limit", lock)])

    @cached_property
    def unlocked_limit(self) -> Level:
        return self.ordinary_limit(self.life, None)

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
                rate=schedule.rate,
                per_lot=schedule.per_lot,
                today_rate=schedule.close_today_rate,
                today_per_lot=schedule.close_today_per_lot,
                rule=scheduled,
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

    def decided(self, lock: LockRun) -> bool:
        return any(notice.decision and self._in_force(notice, lock) for notice in self.notices)
