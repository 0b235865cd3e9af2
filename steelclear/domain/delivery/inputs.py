"""What a clerk tells the ledger about deliveries and charges."""

from typing import Literal

from steelclear.domain.warrant.inputs import Instruction
from steelclear.domain.words import Direction
from steelclear.messages import say, term

Defaulter = Literal["account", "counterparty", "both", "neither"]


class DeliveryInstruction(Instruction):
    aggregate = "delivery"

    account: str
    contract: str
    side: Direction

    @property
    def subject(self) -> str:
        return delivery_name(self.contract, self.side, self.account)

    def describe(self) -> str:
        return say(
            "the {action} row of {account} in {contract} on {day}",
            action=term(self.action, "action"),
            account=self.account,
            contract=self.contract,
            day=self.trading_day,
        )


class WishRecorded(DeliveryInstruction):
    side: Literal["long"] = "long"
    site: str


class DefaultRecorded(DeliveryInstruction):
    defaulter: Defaulter = "account"
    lots: int | None = None
    amount_fen: int | None = None  # what a buyer left unpaid


class InvoiceRecorded(DeliveryInstruction):
    action: Literal["invoice", "no_invoice"]
    side: Literal["short"] = "short"


class LotsExchangeRecorded(DeliveryInstruction):
    """An exchange for physicals whose goods and money pass outside the exchange."""

    lots: int


class ChargeStepRecorded(Instruction):
    aggregate = "charge"
    subject_field = "charge"

    action: Literal["pay", "agree", "enforce", "file"]
    charge: str
    amount_fen: int | None = None

    def describe(self) -> str:
        return say(
            "the {action} row of charge {charge} on {day}",
            action=term(self.action, "action"),
            charge=self.charge,
            day=self.trading_day,
        )


def delivery_name(contract: str, side: Direction, account: str) -> str:
    return f"{contract}/{side}/{account}"
