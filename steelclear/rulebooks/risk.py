"""Rulebook sections on margin, limits and the worst days."""

from decimal import Decimal
from typing import Annotated, Literal, get_args

from pydantic import Field

from steelclear.rulebooks.base import Count, Milestone, Rate, Rule, Section, Yuan

_Purpose = Literal["general", "arbitrage", "hedge"]


class Stage(Section):
    starts: Milestone
    rate: Rate


class Margin(Rule):
    listed_rate: Rate
    stages: tuple[Stage, ...]


class Tier(Section):
    above: Count  # two-sided open interest
    rate: Rate


class MarginTiers(Rule):
    starts: Milestone
    tiers: tuple[Tier, ...]


class LargerSide(Rule):
    ends: Milestone


class Cap(Section):
    """A share of open interest once that reaches the threshold, else so many lots, else no limit."""

    share: Rate | None = None
    lots: Count | None = None


class PhaseCaps(Section):
    client: Cap
    member: Cap
    broker: Cap


class PositionLimits(Rule):
    open_interest_from: Count
    open_interest_sides: Literal[1, 2] = 1
    general: PhaseCaps
    pre_delivery: PhaseCaps
    delivery_month: PhaseCaps


class LimitBasis(Rule):
    open_interest_at: Literal["previous_close", "same_close"]


class LargeTrader(Rule):
    share: Rate


class SelfTrades(Rule):
    abnormal_from: Count  # trades with oneself, in one contract on one day


class LotMultiple(Rule):
    lots: Count
    due: Milestone


class Window(Section):
    opens: Milestone
    closes: Milestone


class Quotas(Rule):
    hedge_general: Window
    hedge_near: Window
    arbitrage_near: Window
    no_reuse_from: Milestone


class QuotaUse(Rule):
    general_hedge_shrinks: bool  # to the ordinary limit near delivery, with no near-delivery quota
    arbitrage_adds_to_limit: bool


class Locks(Rule):
    widen: Annotated[tuple[Rate, ...], Field(min_length=1)]  # added to the first locked day's limit
    margin_over_limit: Rate


class Reserves(Rule):
    broker: Yuan
    member: Yuan


class Collateral(Rule):
    value_share: Rate
    cash_multiple: Annotated[Decimal, Field(gt=0)]


class CollateralUse(Rule):
    margin_only: bool  # it never covers losses or fees


class Liquidation(Rule):
    purposes: tuple[_Purpose, ...]

    @property
    def order(self) -> tuple[_Purpose, ...]:
        """In which they go. Any that the rulebook leaves out go last."""
        return tuple(dict.fromkeys((*self.purposes, *get_args(_Purpose))))


class ForcedReduction(Rule):
    loss_from: Rate
    profit_tiers: tuple[Rate, ...]  # the lower bound of each tier above bare profit, highest first
    hedge_profit_from: Rate


class ReductionMethod(Rule):
    close_against_self: bool
    ties: Literal["larger_then_name", "name"]


class NextLimit(Rule):
    counts_at_month_end: bool  # lots above next month's limit are over it from this month's last close
