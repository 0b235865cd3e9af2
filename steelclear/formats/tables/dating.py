"""The trading day of a row that has a time. A night's date may be the calendar's, or its trading day's."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time

from steelclear.domain.calendar import EVENING, MORNING
from steelclear.formats import values
from steelclear.formats.choices import column_option
from steelclear.formats.reading import Context
from steelclear.formats.tables.headings import (
    CALENDAR_DATE,
    CALENDAR_TIME,
    TRADING_TIME,
    Layout,
    key_of,
    keys_of,
)
from steelclear.messages import say

# Brokers put either the trading day or the calendar date under these.
_DOUBTFUL_DAYS = "trade_date 成交日期 发生日期 业务日期 date day 日期"
_REMEMBERED = 200_000


class Dating:
    def __init__(self, layout: Layout, context: Context) -> None:
        self._context, self._calendar = context, context.calendar
        self._parse_moment = layout.parse_moment
        at = layout.places.get("trading_day")
        self._day_heading = "" if at is None else layout.headings[at]
        self._time_heading = layout.headings[layout.places["time"]]
        self._day_is, self._time_is = layout.said_of("trading_day"), layout.said_of("time")
        doubtful = self._day_is is None and key_of(self._day_heading) in keys_of(_DOUBTFUL_DAYS)
        self._trusts_days = not doubtful and self._day_is != CALENDAR_DATE
        self._known: dict[tuple[date | None, str], date] = {}

    def days(self, days: Sequence[date | None], times: Sequence[str]) -> Sequence[date | None]:
        if self._trusts_days and all(days):
            return days
        if len(self._known) > _REMEMBERED:
            self._known.clear()
        for pair in set(zip(days, times, strict=True)).difference(self._known):
            self._known[pair] = self._day(*pair)
        return [self._known[pair] for pair in zip(days, times, strict=True)]

    def _day(self, day: date | None, cell: str) -> date:
        moment = self._parse_moment(tidied) if (tidied := values.tidy(cell)) else ""
        stamp = datetime.fromisoformat(moment) if " " in moment else None
        if day and (self._trusts_days or not moment):
            return day
        if day:
            return self._from_a_date(day, stamp or datetime.combine(day, time.fromisoformat(moment)))
        if stamp:
            return self._from_a_stamp(stamp)
        if self._context.day is None:
            raise ValueError(say("the row has no trading_day, and its time has no date: give --day"))
        return self._context.day

    def _from_a_date(self, day: date, moment: datetime) -> date:
        if self._day_is == CALENDAR_DATE:
            return self._trading_day_at(moment)
        if MORNING <= moment.time() < EVENING:
            return day
        if not (self._calendar.is_open(day) and self._calendar.has_night_before(day)):
            return self._trading_day_at(moment)
        options = (column_option(self._day_heading, meaning) for meaning in ("trading_day", CALENDAR_DATE))
        return self._unless_ambiguous(day, moment, self._day_heading, *options)

    def _from_a_stamp(self, stamp: datetime) -> date:
        day = stamp.date()
        if self._time_is == TRADING_TIME:
            return day
        # The command's day is the only sign that a terminal stamps its nights with their trading day.
        if self._time_is is None and day == self._context.day and self._calendar.has_night_before(day):
            options = (
                column_option(self._time_heading, meaning) for meaning in (TRADING_TIME, CALENDAR_TIME)
            )
            return self._unless_ambiguous(day, stamp, self._time_heading, *options)
        return self._trading_day_at(stamp)

    def _unless_ambiguous(self, day: date, moment: datetime, heading: str, as_day: str, as_date: str) -> date:
        other = day
        with suppress(ValueError):  # there was no such night, so only one reading is left
            other = self._calendar.trading_day_at(moment)
        if other != day:
            raise ValueError(
                say(
                    "{heading} is ambiguous for a night fill. If its date is the trading day, the fill is of "
                    "{day}: add {as_day}. If it is the calendar date, the fill is of {other}: add {as_date}",
                    heading=values.quoted(heading),
                    day=day,
                    as_day=as_day,
                    other=other,
                    as_date=as_date,
                )
            )
        return day

    def _trading_day_at(self, moment: datetime) -> date:
        try:
            return self._calendar.trading_day_at(moment)
        except ValueError as error:
            told = values.quoted(str(moment))
            raise ValueError(
                say("time {time} is in no trading day: {cause}", time=told, cause=str(error))
            ) from None
