"""The working of a forced reduction, kept beside the fills that it led to."""

from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.account.inputs import AccountInput
from steelclear.domain.money import divide_half_up, percent, price, yuan
from steelclear.domain.words import Direction, Side

# A declarer's order met from others, the same met from its own opposite lots, or a winner's lots taken.
Role = Literal["declared", "self", "profit"]


class Share(NamedTuple):
    role: Role
    side: Side
    tier: int | None  # of a winner's lots
    eligible: int  # the account's lots that took part
    lots: int  # those that were closed


class Tier(NamedTuple):
    """The whole market's totals in one round."""

    tier: int
    wanted: int  # declared lots still unmet when the round began
    offered: int


class ReductionWorked(AccountInput):
    """One account's part in a reduction. It names no other client, so it can be shown to this one."""

    contract: str
    settlement_fen: int
    price_fen: int
    # The holder's net position, over all of its accounts.
    net_side: Direction | None
    net_lots: int
    profit_fen: int  # a tonne, summed over the net lots
    loss_from: Decimal
    declared: int  # by this account, whether or not it qualified
    shares: tuple[Share, ...]
    tiers: tuple[Tier, ...]
    rule: str

    @property
    def key(self) -> str:
        return self.contract

    @property
    def unit_profit_fen(self) -> int | None:
        """For display. Tiers are decided on the exact figure."""
        return divide_half_up(self.profit_fen, self.net_lots) if self.net_lots else None

    def describe(self) -> str:
        return f"the forced reduction of {self.contract} in account {self.account} on {self.trading_day}"

    def working(self) -> list[str]:
        """The steps, in a clerk's words."""
        steps = ["no net position"]
        if self.unit_profit_fen is not None:
            steps = [
                f"net {self.net_lots:,} {self.net_side} lots, with a unit profit of "
                f"{yuan(self.unit_profit_fen):,} at the settlement price of {price(self.settlement_fen)}"
            ]
        if self.declared and not self.shares:
            steps.append(f"its {self.declared:,} declared lots need a loss of {percent(self.loss_from)}")
        return steps + [self._step(share) for share in self.shares]

    def _step(self, share: Share) -> str:
        done = f"{share.side} {share.lots:,} at {price(self.price_fen)}"
        if share.role == "self":
            return f"{done}, against the holder's own lots"
        if share.tier is None:
            wanted = self.tiers[0].wanted
            met = min(wanted, sum(tier.offered for tier in self.tiers))
            return (
                f"{done}, of {share.eligible:,} declared; the market declared {wanted:,} and {met:,} were met"
            )
        _, wanted, offered = self.tiers[share.tier - 1]
        held = f"which held {offered:,} with {wanted:,} wanted"
        return f"{done}, of {share.eligible:,} in tier {share.tier}, {held}"
