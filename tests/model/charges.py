"""Fees, fines and compensation. Owner and factory pay each other directly (art. 36 to 38)."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal

from tests.model.clearing import Client
from tests.model.facts import Factory, Impossible, Instruction, Unspecified
from tests.model.rules import ZERO, fen

OWED_BY_FACTORY = ("late_shipment", "termination")
ACTIONS = ("agree", "pay", "enforce")


@dataclass
class DirectCharge:
    owner: Client
    kind: str
    goods: Instruction
    amount: Decimal = ZERO
    agreed: bool = False
    paid: Decimal = ZERO
    from_guarantee: Decimal = ZERO
    from_exchange: Decimal = ZERO

    @property
    def outstanding(self):
        return self.amount - self.paid - self.from_guarantee - self.from_exchange

    @property
    def status(self):
        if self.outstanding:
            return "due" if self.outstanding > 0 else "overpaid"
        return "paid" if self.amount else "waived"


class Charges:
    def __init__(self, facts):
        self.booked, self.direct = Counter(), {}
        self.guarantees = {(row.product, row.factory): row.guarantee for row in facts.of(Factory)}

    def book(self, due, kind, other_book, amount):
        """Through the journal. A positive amount is paid to the account."""
        if amount := fen(amount):
            due.client.post("delivery", other_book, amount)
            self.booked[due.client.name, kind, due.contract] += abs(amount)

    def raise_direct(self, owner, kind, goods, amount):
        if amount := fen(amount):
            charge = self.direct.setdefault(f"{goods.warrant}/{kind}", DirectCharge(owner, kind, goods))
            if charge.agreed:
                raise Unspecified("whether an agreed sum covers later delay")
            charge.amount += amount

    def carry_out(self, row):
        if not (charge := self.direct.get(row.charge)):
            raise (Unspecified if row.action == "agree" else Impossible)(f"no charge {row.charge}")
        getattr(self, f"_{row.action}")(charge, row.amount)

    def _agree(self, charge, amount):
        if amount < charge.amount - charge.outstanding and charge.from_guarantee + charge.from_exchange:
            raise Unspecified("who gets back what was enforced")
        charge.amount, charge.agreed = amount, True

    def _pay(self, charge, amount):
        """To the owner first, and then to the exchange's advance. The guarantee is not refilled."""
        owed = max(ZERO, charge.outstanding) + charge.from_exchange
        amount = amount or owed
        if not 0 < amount <= owed:
            raise Unspecified("a payment beyond what is owed")
        repaid = max(ZERO, amount - max(ZERO, charge.outstanding))
        charge.paid, charge.from_exchange = charge.paid + amount, charge.from_exchange - repaid
        charge.owner.post("delivery", "factory_repayments", repaid)
        charge.owner.post("delivery", "exchange_advances", -repaid)

    def _enforce(self, charge, _):
        if charge.kind not in OWED_BY_FACTORY or charge.outstanding <= 0:
            raise Impossible("only a factory's unpaid compensation is enforced (art. 36, 37)")
        factory, unpaid = (charge.goods.product, charge.goods.site), charge.outstanding
        drawn = min(unpaid, self.guarantees[factory])
        self.guarantees[factory] -= drawn
        charge.from_guarantee += drawn
        charge.from_exchange += unpaid - drawn
        charge.owner.post("delivery", "factory_guarantees", drawn)
        charge.owner.post("delivery", "exchange_advances", unpaid - drawn)

    def rows(self):
        for key, amount in self.booked.items():
            yield *key, None, "booked", amount, 0, 0, 0
        for c in self.direct.values():
            sums = (c.amount, c.outstanding, c.from_guarantee, c.from_exchange)
            yield c.owner.name, c.kind, None, c.goods.warrant, c.status, *sums
