"""The exchange's closures, as the `holidays` package gives them."""

from calendar import SATURDAY
from datetime import date

# The last day whose holidays have been announced. After it the package only estimates.
CONFIRMED_THROUGH = date(2027, 12, 31)
_YEARS = range(2007, CONFIRMED_THROUGH.year + 4)


def closed_weekdays() -> tuple[date, ...]:
    # Imported here: a ledger reads its calendar from its own log, and should not wait for this.
    from holidays import financial_holidays

    return tuple(sorted(day for day in financial_holidays("XSHG", years=_YEARS) if day.weekday() < SATURDAY))
