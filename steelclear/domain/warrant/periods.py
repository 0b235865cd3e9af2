"""When each period of the delivery rules ends."""

from datetime import date, timedelta

from steelclear.domain.calendar import ONE_DAY, Calendar, add_months
from steelclear.domain.contract.life import Life
from steelclear.domain.warrant.state import Pickup
from steelclear.rulebooks.delivery import Delivery, Period


def end_of(period: Period, start: date, calendar: Calendar) -> date:
    """Within N days of day X ends on X + N. Working days are trading days."""
    if period.counted_in == "days":
        return start + timedelta(period.lasts)
    if period.counted_in == "working_days":
        return calendar.shift(start, period.lasts)
    month = add_months(start, period.lasts)
    return min(month + timedelta(start.day - 1), add_months(month, 1) - ONE_DAY)


def confirm_by(rules: Delivery, pickup: Pickup, calendar: Calendar) -> date:
    return calendar.shift(pickup.applied, rules.application.confirm_working_days)


def pickup_ends(rules: Delivery, pickup: Pickup) -> date:
    return pickup.day + timedelta(rules.late_collection.grace_days)


def invoice_by(rules: Delivery, life: Life) -> date:
    return life.calendar.shift(life.last_trading_day, rules.invoice.working_days)


def warehouse_claims_by(rules: Delivery, life: Life) -> date:
    next_month = add_months(life.month, 1)
    return life.calendar.on_or_after(next_month.replace(day=rules.warehouse_claims.day_of_next_month))
