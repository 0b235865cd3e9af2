"""A contract's dates."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal

from steelclear.domain.calendar import Calendar, add_months
from steelclear.rulebooks.base import Milestone
from steelclear.rulebooks.model import Rulebook

Phase = Literal["general", "pre_delivery", "delivery_month", "delivering", "expired"]

MONTHS_LISTED = 12
CONTRACT_CODE = re.compile(r"([a-z]{1,4})([0-9]{2})(0[1-9]|1[0-2])")


def product_of(contract: str) -> str:
    return contract.rstrip("0123456789")


def delivery_month(contract: str) -> date:
    return date(2000 + int(contract[-4:-2]), int(contract[-2:]), 1)


def code_for(product: str, month: date) -> str:
    return f"{product}{month:%y%m}"


@dataclass(frozen=True)
class Life:
    contract: str
    rules: Rulebook
    calendar: Calendar
    month: date
    listed: date
    last_trading_day: date
    last_delivery_day: date
    _days: dict[tuple[int | None, ...], date] = field(default_factory=dict, compare=False)

    @property
    def provisional(self) -> bool:
        return self.last_delivery_day > self.calendar.confirmed_through

    @cached_property
    def _month_before(self) -> date:
        return add_months(self.month, -1)

    @cached_property
    def persons_flat_by(self) -> date | None:
        rule = self.rules.persons_flat
        if rule is None:
            return None
        return self.calendar.shift(self.last_trading_day, -rule.for_month(self.contract[-4:]))

    @cached_property
    def stages(self) -> list[tuple[date, Decimal]]:
        """Each margin stage's rate, and the settlement that first charges it: the one before it starts."""
        return [
            (self.calendar.shift(self.day_of(each.starts), -1), each.rate)
            for each in self.rules.margin.stages
        ]

    @cached_property
    def stage_days(self) -> frozenset[date]:
        return frozenset(first_charged for first_charged, _ in self.stages)

    def day_of(self, milestone: Milestone) -> date:
        key = milestone.months_before, milestone.trading_day, milestone.before_last
        day = self._days.get(key)
        if day is None:
            day = self._days[key] = self._find(milestone)
        return day

    def _find(self, milestone: Milestone) -> date:
        if milestone.before_last is not None:
            return self.calendar.shift(self.last_trading_day, -milestone.before_last)
        if milestone.months_before is not None:
            month = add_months(self.month, -milestone.months_before)
            return self.calendar.nth_of_month(month, milestone.trading_day)
        return self.listed

    def phase(self, day: date) -> Phase:
        if day > self.last_delivery_day:
            return "expired"
        if day > self.last_trading_day:
            return "delivering"
        if day >= self.month:
            return "delivery_month"
        return "pre_delivery" if day >= self._month_before else "general"

    def is_suspended(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self.rules.listing.suspended)


def life_of(contract: str, rules: Rulebook, calendar: Calendar, moved: Mapping[str, date]) -> Life | None:
    """None if no such contract ever lists. `moved` holds the last trading days that notices have set."""
    month, digits, listing = delivery_month(contract), contract[-4:], rules.listing
    if month.month not in rules.contract.months or digits < listing.first_month:
        return None

    def scheduled_end(month: date) -> date:
        code = code_for(rules.product, month)
        usual = month.replace(day=rules.contract.last_trading_day)
        return calendar.on_or_after(moved.get(code) or listing.last_trading_day.get(code[-4:], usual))

    listed = listing.listed.get(digits) or calendar.shift(scheduled_end(add_months(month, -MONTHS_LISTED)), 1)
    last = listing.ended_early.get(digits) or scheduled_end(month)
    last_delivery = calendar.shift(last, rules.delivery_days.for_month(digits))
    return Life(
        contract, rules, calendar, month, max(listed, listing.launched or listed), last, last_delivery
    )
