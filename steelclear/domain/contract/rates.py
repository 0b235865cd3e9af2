"""Which margin rate and which fees apply, and why."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.contract.life import Life
from steelclear.domain.money import FEN_PER_YUAN
from steelclear.domain.sentences import Sentence
from steelclear.rulebooks.trading import FeeSchedule, Rounding

Basis = Literal["stage", "tier", "notice", "lock", "broker", "rulebook", "new_contract"]
ZERO = Decimal(0)
FEE_SCALE = 10**8  # fee rates carry eight decimals
FACTOR_PLACES = 4  # and a hedge's factor adds these
_EXACT: int = FEE_SCALE * 10**FACTOR_PLACES


class Level(NamedTuple):
    """A rate, and what set it."""

    rate: Decimal
    basis: Basis
    rule: Sentence


def highest(levels: Iterable[Level]) -> Level:
    """The first of the highest, so a notice that only repeats the rulebook does not displace it."""
    return max(levels, key=lambda level: level.rate)


def stage_level(life: Life, day: date) -> Level:
    """The stage rate charged at a day's settlement: the one for the next trading day."""
    margin = life.rules.margin
    rate = margin.listed_rate
    for first_charged, stage_rate in life.stages:
        if first_charged <= day and stage_rate > rate:
            rate = stage_rate
    return Level(rate, "stage", life.rules.cite(margin))


def tier_level(life: Life, day: date, two_sided_open_interest: int | None) -> Level | None:
    rule = life.rules.margin_tiers
    if rule is None or two_sided_open_interest is None or day < life.day_of(rule.starts):
        return None
    rates = [tier.rate for tier in rule.tiers if two_sided_open_interest > tier.above]
    return Level(max(rates), "tier", life.rules.cite(rule)) if rates else None


class FeeRates(NamedTuple):
    rate: Decimal
    per_lot: Decimal
    close_today_rate: Decimal
    close_today_per_lot: Decimal
    rule: Sentence

    def charged_on(self, close_today: bool) -> tuple[Decimal, Decimal]:
        """The rate on turnover, and the amount a lot."""
        return (self.close_today_rate, self.close_today_per_lot) if close_today else (self.rate, self.per_lot)

    def times(self, factor: Decimal) -> "FeeRates":
        figures = self.rate, self.per_lot, self.close_today_rate, self.close_today_per_lot
        rate, per_lot, today_rate, today_per_lot = (figure * factor for figure in figures)
        return FeeRates(rate, per_lot, today_rate, today_per_lot, self.rule)


def fee_schedule(life: Life, day: date) -> FeeSchedule | None:
    """The rulebook's last one that fits."""
    fitting = [
        schedule
        for schedule in life.rules.fees.schedules
        if (schedule.from_day is None or schedule.from_day <= day)
        and (not schedule.months or life.month.month in schedule.months)
        and (schedule.until is None or day < life.day_of(schedule.until))
    ]
    return fitting[-1] if fitting else None


def fee_rates(
    rate: Decimal, per_lot: Decimal, today_rate: Decimal | None, today_per_lot: Decimal | None, rule: str
) -> FeeRates:
    today_rate = rate if today_rate is None else today_rate
    return FeeRates(rate, per_lot, today_rate, per_lot if today_per_lot is None else today_per_lot, rule)


class FeeFormula:
    """Fee rates as whole numbers, so that a fill's fee costs no Decimal arithmetic."""

    def __init__(self, rates: FeeRates, lot_tonnes: int, rounding: Rounding) -> None:
        self._ordinary, self._today = (
            (int(rate * _EXACT) * lot_tonnes, int(per_lot * FEN_PER_YUAN * _EXACT))
            for rate, per_lot in map(rates.charged_on, (False, True))
        )
        self._half = _EXACT // 2 if rounding.fee == "half_up" else 0

    def fee_fen(self, price_fen: int, lots: int, close_today: bool) -> int:
        """Rounded once, for the whole fill."""
        rate, per_lot = self._today if close_today else self._ordinary
        return ((price_fen * rate + per_lot) * lots + self._half) // _EXACT
