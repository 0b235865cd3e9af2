"""A contract's notices, stage and fees are worked out once for a run of days."""

from datetime import date
from decimal import Decimal

from steelclear.domain.contract.inputs import LedgerCreated, NoticeIssued
from steelclear.domain.contract.locks import LockRun
from steelclear.domain.contract.period import Period
from steelclear.domain.contract.reference import Reference
from steelclear.ledger.packaged import Extras, packaged_reference

MADE_UP = (
    NoticeIssued(trading_day=date(2025, 3, 7), product="rb2510", decision="suspend"),
    NoticeIssued(
        trading_day=date(2025, 7, 9), product="rb2510", decision="continue", margin_rate=Decimal("0.3")
    ),
)


def answers(period, lock):
    locked = [list(period.noticed(figure, lock)) for figure in ("margin", "hedge", "limit")]
    unlocked = period.unlocked_margin, period.unlocked_hedge_margin, period.unlocked_limit
    return (
        period.stage,
        period.suspended,
        period.fees,
        period.hedge_fees,
        period.decided(lock),
        locked,
        unlocked,
    )


def test_every_day_of_a_period_has_what_it_would_have_alone():
    packaged = packaged_reference("shfe", Extras(published_rates=True))
    reference = Reference([LedgerCreated(profile="shfe"), *packaged, *MADE_UP])
    periods, days = set(), 0
    for contract in ("rb1005", "wr1810", "rb2510", "ss2509", "rb2605"):
        whole = reference.life(contract, date.max)
        for day in reference.calendar.days(whole.listed, whole.last_delivery_day):
            life, lock = reference.life(contract, day), LockRun("up", 1, day, *[Decimal("0.1")] * 4)
            kept, alone = reference.period(life, day), Period(life, day, reference.notices(contract, day))
            assert answers(kept, lock) == answers(alone, lock), (contract, day)
            periods.add(kept)
            days += 1
    assert len(periods) < days / 5
