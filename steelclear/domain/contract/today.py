"""All that an account's clearing may know of a contract on one day.

It holds plain values, and no calendar. So if two of these are equal, no account can clear differently,
and a restatement need not clear any again. A new rule that rests on a date adds its answer here.
"""

from bisect import bisect
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import Self

from steelclear.domain.contract.day import ContractDay
from steelclear.domain.contract.events import ContractSettled
from steelclear.domain.contract.life import Phase
from steelclear.rulebooks.model import Rulebook

Session = tuple[time, time]


@dataclass(frozen=True)
class ContractToday:
    contract: str
    rules: Rulebook
    settled: ContractSettled  # without the dates to come
    next_phase: Phase
    expires: bool
    next_limit_counts: bool  # at a month's last close
    sessions: tuple[Session, ...]
    hours: tuple[str, ...]  # the times at which fills start and stop being possible, in turn
    odd_opens_barred: bool
    odd_closes_barred: bool
    odd_positions_barred: bool
    persons_barred_since: date | None
    hedge_quota_is_spent: bool  # closing no longer frees it

    @classmethod
    def of(cls, today: ContractDay, settled: ContractSettled) -> Self:
        life, day, rules = today.life, today.day, today.life.rules
        tomorrow = life.calendar.shift(day, 1)
        due = life.day_of(rules.lot_multiple.due) if rules.lot_multiple else date.max
        due_with_grace = life.calendar.shift(due, 1) if due <= day and _has_grace(today, due) else due
        has_night = life.calendar.has_night_before(day)
        night = [(rules.night.opens, rules.night.closes)] if rules.night and has_night else []
        undated = settled.outlook._replace(
            last_trading_day=date.max, last_delivery_day=date.max, provisional=False
        )
        return cls(
            contract=life.contract,
            rules=rules,
            settled=settled.model_copy(update={"outlook": undated}),
            next_phase=life.phase(tomorrow),
            expires=day == life.last_trading_day,
            next_limit_counts=rules.counts_next_limit and tomorrow.month != day.month,
            sessions=(*night, *rules.hours.day),
            hours=_hours(rules, night),
            odd_opens_barred=day > due,
            odd_closes_barred=day > due_with_grace,
            odd_positions_barred=day >= due_with_grace,
            persons_barred_since=life.persons_flat_by if settled.persons_barred else None,
            hedge_quota_is_spent=rules.quotas is not None and day >= life.day_of(rules.quotas.no_reuse_from),
        )

    def trades_at(self, clock: str) -> bool:
        return bisect(self.hours, clock) % 2 == 1


def _has_grace(today: ContractDay, due: date) -> bool:
    """A product's grace is for the contract then falling due, not for every later month too."""
    code = today.life.contract
    return any(
        notice.multiple_grace and (notice.product == code or notice.trading_day >= due.replace(day=1))
        for notice in today.reference.notices(code, today.day)
    )


def _hours(rules: Rulebook, night: list[Session]) -> tuple[str, ...]:
    """A fill may bear the time of an opening auction, or of a session's closing second."""
    auction, edges = timedelta(minutes=rules.opening_auction.minutes), []
    for number, (opens, closes) in (*enumerate(night), *enumerate(rules.hours.day)):
        first = _later(opens, timedelta() if number else -auction)
        beyond = _later(closes, timedelta(seconds=1))
        edges += [first, beyond] if first < beyond else [first, "24:00:00", "00:00:00", beyond]
    return tuple(sorted(edges))


def _later(clock: time, by: timedelta) -> str:
    return f"{datetime.combine(date(2000, 1, 1), clock) + by:%H:%M:%S}"
