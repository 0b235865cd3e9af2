"""What a clerk tells the ledger about warrants."""

from datetime import date
from typing import Literal

from steelclear.domain.events import Input
from steelclear.messages import say, term

WarrantKind = Literal["warehouse", "factory"]
Ground = Literal["quality", "quantity", "packaging", "surface"]


class Objection(Exception):
    """Why an instruction cannot be true."""

    def __init__(self, cause: str, may_be_early: bool = False) -> None:
        super().__init__(cause)
        self.may_be_early = may_be_early


class Instruction(Input):
    action: str
    # Orders a day's instructions, and tells apart two of one action for one subject.
    sequence: int = 0

    @property
    def key(self) -> str:
        return f"{self.action}#{self.sequence}"

    @property
    def day(self) -> date:
        """When it happened, which may be a day on which the exchange was closed."""
        return self.trading_day


class WarrantInstruction(Instruction):
    """The account is the one that the warrant passes to, if it changes hands. Else it is the owner."""

    aggregate = "warrant"
    subject_field = "warrant"

    warrant: str
    account: str | None = None
    product: str | None = None
    weight_kg: int | None = None

    def describe(self) -> str:
        return say(
            "the {action} row of warrant {warrant} on {day}",
            action=term(self.action, "action"),
            warrant=self.warrant,
            day=self.trading_day,
        )


class Described(WarrantInstruction):
    """An instruction that can bring a warrant into the ledger, and so describes its goods."""

    kind: WarrantKind | None = None
    site: str | None = None
    premium_fen: int | None = None
    issued: date | None = None
    produced_from: date | None = None
    produced_to: date | None = None
    received: date | None = None
    producer: str | None = None
    brand: str | None = None
    grade: str | None = None
    specification: str | None = None
    length_mm: int | None = None
    certificate: str | None = None  # empty if the goods are said to have none
    weighed_kg: int | None = None
    stack: str | None = None


class IssueRecorded(Described):
    account: str
    contract: str | None = None


class AllocationRecorded(Described):
    """The exchange's allocation of a warrant to a buyer."""

    account: str
    contract: str


class ExchangeRecorded(Described):
    """A warrant's sale for futures lots. With no account, the buyer is outside the ledger."""

    contract: str
    price_fen: int


class TransferRecorded(Described):
    account: str
    contract: str | None = None


class SubmissionRecorded(WarrantInstruction):
    contract: str


class StepRecorded(WarrantInstruction):
    """A step that needs no more than its name."""

    action: Literal[
        "transfer_out",
        "pledge",
        "release",
        "freeze",
        "unfreeze",
        "lodge",
        "withdraw",
        "cancel",
        "terminate",
        "file",
    ]
    occurred: date | None = None  # of a termination

    @property
    def day(self) -> date:
        return self.occurred or self.trading_day


class PlanRecorded(WarrantInstruction):
    """An owner's application to pick up from a factory, or the factory's confirmation."""

    action: Literal["apply", "confirm"]
    pickup_day: date | None = None
    daily_kg: int | None = None
    site: str | None = None
    offered_from: date | None = None


class Occurrence(WarrantInstruction):
    """Something that can happen while the exchange is closed, and is then recorded on its next day."""

    occurred: date | None = None

    @property
    def day(self) -> date:
        return self.occurred or self.trading_day

    @property
    def key(self) -> str:
        return f"{super().key}@{self.day}"


class PickupRecorded(Occurrence):
    """Any delay is the owner's up to a `collect` or an `attend`, and the factory's up to a `ship`."""

    action: Literal["collect", "ship", "attend"]
    produced_from: date | None = None
    produced_to: date | None = None
    final: bool = False


class ClaimRecorded(Occurrence):
    ground: Ground = "quality"
    inspection: str | None = None


class RulingRecorded(WarrantInstruction):
    action: Literal["uphold", "dismiss"]
    amount_fen: int = 0
