"""The working of a forced reduction, kept beside the fills that it led to."""

from decimal import Decimal
from typing import Literal, NamedTuple

from steelclear.domain.account.inputs import AccountInput
from steelclear.domain.money import divide_half_up, percent, price, yuan
from steelclear.domain.words import Direction, Side
from steelclear.messages import say, term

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
        return say(
            "the forced reduction of {contract} in account {account} on {day}",
            contract=self.contract,
            account=self.account,
            day=self.trading_day,
        )

    def working(self) -> list[str]:
        """The steps, in a clerk's words."""
        steps: list[str] = [say("no net position")]
        if self.unit_profit_fen is not None:
            steps = [
                say(
                    "net {net_lots:,} {net_side} lots, with a unit profit of {unit_profit:,} at the "
                    "settlement price of {settlement}",
                    net_lots=self.net_lots,
                    net_side=term(self.net_side or "", "side"),
                    unit_profit=yuan(self.unit_profit_fen),
                    settlement=price(self.settlement_fen),
                )
            ]
        if self.declared and not self.shares:
            steps.append(
                say(
                    "its {declared:,} declared lots need a loss of {loss_from}",
                    declared=self.declared,
                    loss_from=percent(self.loss_from),
                )
            )
        return steps + [self._step(share) for share in self.shares]

    def _step(self, share: Share) -> str:
        closed = {"side": term(share.side, "side"), "lots": share.lots, "price": price(self.price_fen)}
        if share.role == "self":
            return say("{side} {lots:,} at {price}, against the holder's own lots", **closed)
        if share.tier is None:
            wanted = self.tiers[0].wanted
            return say(
                "{side} {lots:,} at {price}, of {eligible:,} declared; the market declared "
                "{wanted:,} and {met:,} were met",
                **closed,
                eligible=share.eligible,
                wanted=wanted,
                met=min(wanted, sum(tier.offered for tier in self.tiers)),
            )
        tier = self.tiers[share.tier - 1]
        return say(
            "{side} {lots:,} at {price}, of {eligible:,} in tier {tier}, which held "
            "{offered:,} with {wanted:,} wanted",
            **closed,
            eligible=share.eligible,
            tier=share.tier,
            offered=tier.offered,
            wanted=tier.wanted,
        )
