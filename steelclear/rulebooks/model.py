"""One product's rules, from one date."""

from datetime import date
from typing import Annotated

from pydantic import Field

from steelclear.messages.citations import citation
from steelclear.rulebooks import risk, trading
from steelclear.rulebooks.base import Rule, Section
from steelclear.rulebooks.delivery import Delivery


class Rulebook(Section):
    """A section that is left out is a rule that does not apply."""

    product: Annotated[str, Field(pattern=r"^[a-z]{1,4}$")]
    name: str
    name_zh: str = ""
    effective: date

    contract: trading.ContractTerms
    hours: trading.Hours
    night: trading.Night | None = None
    # A ledger's own rulebooks may be older than a section. Its default is then the packaged figure.
    opening_auction: trading.OpeningAuction = Field(
        default_factory=lambda: trading.OpeningAuction(
            source="general trading rules", standing="assumed", minutes=1
        )
    )
    listing: trading.Listing
    delivery_days: trading.DaysByContract
    delivery_price: trading.DeliveryPrice
    open_interest: trading.OpenInterest
    price_limit: trading.PriceLimit
    new_contract: trading.NewContract
    fees: trading.Fees
    rounding: trading.Rounding
    funding: trading.Funding | None = None
    matching: trading.Matching | None = None

    margin: risk.Margin
    margin_tiers: risk.MarginTiers | None = None
    larger_side: risk.LargerSide | None = None
    position_limits: risk.PositionLimits
    limit_basis: risk.LimitBasis
    next_limit: risk.NextLimit = Field(
        default_factory=lambda: risk.NextLimit(
            source="exchange circular 2013/167", standing="reported", counts_at_month_end=True
        )
    )
    large_trader: risk.LargeTrader
    self_trades: risk.SelfTrades = Field(
        default_factory=lambda: risk.SelfTrades(
            source="general abnormal trading rules", standing="reported", abnormal_from=5
        )
    )
    lot_multiple: risk.LotMultiple | None = None
    persons_flat: trading.DaysByContract | None = None
    quotas: risk.Quotas | None = None
    quota_use: risk.QuotaUse
    locks: risk.Locks
    reserves: risk.Reserves
    collateral: risk.Collateral
    collateral_use: risk.CollateralUse
    liquidation: risk.Liquidation
    forced_reduction: risk.ForcedReduction | None = None
    reduction_method: risk.ReductionMethod

    delivery: Delivery | None = None

    @property
    def limit_widens(self) -> bool:
        """Whether the general rules for new contracts and locked days apply."""
        return not (self.matching and self.matching.fixed_limit)

    @property
    def counts_next_limit(self) -> bool:
        """The practice market's own text says when each limit starts."""
        return self.next_limit.counts_at_month_end and not self.matching

    @property
    def counts_self_trades(self) -> bool:
        """The practice market's own text has no such rule."""
        return not self.matching

    def cite(self, rule: Rule) -> str:
        """Such as "RB art. 43", or "general risk rules (reported)"."""
        if rule.standing == "rulebook":
            return citation(f"{self.product.upper()} {rule.source}")
        return citation(f"{rule.source} ({rule.standing})")
