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
    large_trader: risk.LargeTrader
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

    def cite(self, rule: Rule) -> str:
        """Such as "RB art. 43", or "general risk rules (reported)"."""
        if rule.standing == "rulebook":
            return citation(f"{self.product.upper()} {rule.source}")
        return citation(f"{rule.source} ({rule.standing})")
