"""What the ledger is told about quotas and members."""

from decimal import Decimal
from typing import Literal

from steelclear.domain.events import PartyInput
from steelclear.domain.words import Direction
from steelclear.messages import say, term

QuotaPurpose = Literal["hedge", "arbitrage"]
QuotaPeriod = Literal["general", "near"]


class QuotaRecorded(PartyInput):
    """A holder's application for a quota, or the exchange's answer, which replaces earlier ones."""

    subject_field = "holder"

    holder: str
    action: Literal["apply", "approve", "reject"]
    contract: str
    side: Direction
    purpose: QuotaPurpose
    period: QuotaPeriod
    lots: int

    @property
    def key(self) -> str:
        step = "apply" if self.action == "apply" else "answer"
        return f"{self.contract}/{self.side}/{self.purpose}/{self.period}/{step}"

    def describe(self) -> str:
        return say(
            "the {purpose} quota entry of {holder} in {contract} on {day}",
            purpose=term(self.purpose, "purpose"),
            holder=self.holder,
            contract=self.contract,
            day=self.trading_day,
        )


class MemberLimitSet(PartyInput):
    """The factor by which the exchange has raised a futures firm's base position limit."""

    subject_field = "member"

    member: str
    multiplier: Decimal

    def describe(self) -> str:
        return say("the limit multiplier of {member} from {day}", member=self.member, day=self.trading_day)
