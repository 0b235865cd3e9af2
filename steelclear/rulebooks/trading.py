"""Rulebook sections on a contract's terms, life and trading."""

from datetime import date, time
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from steelclear.rulebooks.base import Count, DeliveryMonth, Milestone, Rate, Rule, Section, Yuan

Month = Annotated[int, Field(ge=1, le=12)]


class ContractTerms(Rule):
    lot_tonnes: Count
    tick: Annotated[Decimal, Field(gt=0, decimal_places=2)]
    months: Annotated[tuple[Month, ...], Field(min_length=1)]
    last_trading_day: Annotated[int, Field(ge=1, le=28)]  # of the month; a holiday puts it off

    @property
    def tick_fen(self) -> int:
        return int(self.tick * 100)


class Hours(Rule):
    day: Annotated[tuple[tuple[time, time], ...], Field(min_length=1)]


class OpeningAuction(Rule):
    # Before a day's or a night's opening, in which it makes fills.
    minutes: Annotated[int, Field(ge=0, le=60)]


class Night(Rule):
    opens: time
    closes: time


class Listing(Rule):
    first_month: DeliveryMonth
    launched: date | None = None
    # Exceptions, by delivery month.
    listed: dict[DeliveryMonth, date] = Field(default_factory=dict)
    last_trading_day: dict[DeliveryMonth, date] = Field(default_factory=dict)
    ended_early: dict[DeliveryMonth, date] = Field(default_factory=dict)  # brings no listing forward
    suspended: tuple[tuple[date, date], ...] = ()


class DaysByContract(Rule):
    days: Annotated[int, Field(ge=0)]
    earlier: dict[DeliveryMonth, int] = Field(default_factory=dict)  # for contracts before that month

    def for_month(self, month: str) -> int:
        return next((days for before, days in sorted(self.earlier.items()) if month < before), self.days)


class DeliveryPrice(Rule):
    method: Literal["physical", "cash"] = "physical"
    mean_of_traded_days: Count | None = None  # else the last settlement price


class OpenInterest(Rule):
    two_sided_through: date


class PriceLimit(Rule):
    rate: Rate


class NewContract(Rule):
    limit_factor: Count


class FeeSchedule(Section):
    from_day: date | None = None
    months: tuple[Month, ...] = ()  # none means all
    until: Milestone | None = None
    rate: Rate = Decimal(0)
    per_lot: Yuan = Decimal(0)
    close_today_rate: Rate | None = None
    close_today_per_lot: Yuan | None = None


class Fees(Rule):
    schedules: Annotated[tuple[FeeSchedule, ...], Field(min_length=1)]  # the last that fits applies
    highest_rate: Rate | None = None  # that a broker may charge


class Rounding(Rule):
    fee: Literal["half_up", "down"]
    delivery_price: Literal["fen", "down_to_tick"]


class Funding(Rule):
    """A market in which every account starts with a fixed sum and may add nothing."""

    opening_funds: Annotated[
        dict[Literal["person", "company", "member", "broker"], Annotated[Yuan, Field(gt=0)]],
        Field(min_length=4),
    ]


class Matching(Rule):
    """A market whose fills and prices come from the ledger's own order book."""

    forced_lots: Literal["needed", "all"]
    fixed_limit: bool = True  # the price limit never widens, on listing or after a lock (art. 9)
    margin_tested: Literal["net", "gross"] = "net"  # the position whose margin the funds must cover (art. 18)
