"""Which days the exchange trades."""

from calendar import SATURDAY
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from steelclear.messages import say

SHANGHAI = ZoneInfo("Asia/Shanghai")
ONE_DAY = timedelta(days=1)
# No session runs between the close and the evening, nor between the small hours and the morning.
EVENING = time(18)
MORNING = time(6)


@dataclass(frozen=True)
class Calendar:
    closed_weekdays: frozenset[date]
    confirmed_through: date
    # Every contract asks for the same day's neighbours.
    _shifted: dict[tuple[date, int], date] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def is_open(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in self.closed_weekdays

    def shift(self, day: date, trading_days: int) -> date:
        """The nth trading day after the day, or before it when negative."""
        shifted = self._shifted.get((day, trading_days))
        if shifted is None:
            shifted = self._shifted[day, trading_days] = self._count_off(day, trading_days)
        return shifted

    def _count_off(self, day: date, trading_days: int) -> date:
        step = ONE_DAY if trading_days > 0 else -ONE_DAY
        for _ in range(abs(trading_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return day if self.is_open(day) else self.shift(day, 1)

    def on_or_before(self, day: date) -> date:
        return day if self.is_open(day) else self.shift(day, -1)

    def days(self, first: date, last: date) -> Iterator[date]:
        day = self.on_or_after(first)
        while day <= last:
            yield day
            day = self.shift(day, 1)

    def nth_of_month(self, month: date, nth: int) -> date:
        """The month's nth trading day; -1 is its last."""
        if nth > 0:
            return self.shift(month.replace(day=1) - ONE_DAY, nth)
        return self.shift(add_months(month, 1), nth)

    def has_night_before(self, day: date) -> bool:
        """There is no night session across a public holiday, only across a plain weekend."""
        previous = self.shift(day, -1)
        return day - previous == (timedelta(days=3) if day.weekday() == 0 else ONE_DAY)

    def trading_day_at(self, moment: datetime) -> date:
        """The trading day of a Shanghai clock time. A night belongs to the next trading day."""
        if MORNING <= moment.time() < EVENING:
            if not self.is_open(moment.date()):
                raise ValueError(say("the exchange was closed on {date}", date=moment.date()))
            return moment.date()
        evening = moment.date() if moment.time() >= EVENING else moment.date() - ONE_DAY
        day = self.shift(evening, 1)
        if not (self.is_open(evening) and self.has_night_before(day)):
            raise ValueError(say("there was no night session on the evening of {evening}", evening=evening))
        return day

    def amended(
        self, closed: Iterable[date], opened: Iterable[date], confirmed: Iterable[date]
    ) -> "Calendar":
        return Calendar(
            self.closed_weekdays.union(closed).difference(opened), max([self.confirmed_through, *confirmed])
        )


def add_months(month: date, months: int) -> date:
    """The first day of the month so many months away."""
    year, index = divmod(month.year * 12 + month.month - 1 + months, 12)
    return date(year, index + 1, 1)
