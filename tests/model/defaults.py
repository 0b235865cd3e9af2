"""Delivery defaults. The defaulter pays the other side 20% of the lots' value; two are fined 5% each."""

from decimal import Decimal
from math import ceil

from tests.model import rules
from tests.model.facts import Impossible, Unspecified

# For the account, by who defaulted: the charge, the book opposite, and the share of the value that it gets.
OUTCOMES = {
    "account": ("default_penalty", "clearing_house", Decimal("-0.2")),
    "counterparty": ("default_compensation", "clearing_house", Decimal("0.2")),
    "both": ("default_fine", "exchange_fines", Decimal("-0.05")),
    "uncompensated": ("default_fine", "exchange_fines", Decimal("-0.2")),
}


class Defaults:
    """One contract's defaults of one day."""

    def __init__(self, deliveries, code, price):
        self.deliveries, self.code, self.price, self.spec = deliveries, code, price, rules.spec(code)
        self.whole_market = deliveries.whole_market(code)
        self.claims = {"long": [], "short": []}  # in a whole market: an obligation for each warrant's worth

    def record(self, row):
        dues = [
            d for d in self.deliveries.of(self.code) if (d.client.name, d.side) == (row.account, row.side)
        ]
        if not dues:
            raise Impossible(f"{row} names no delivery")
        due, defaulter = dues[0], row.defaulter or "account"
        if self.whole_market and defaulter != "account":
            raise Unspecified("a counterparty that is inside the ledger")
        # A seller is in default only for the lots that have no warrant.
        seller_fails = due.side == "short" and defaulter in ("account", "both")
        room = self.deliveries.bare(due) if seller_fails else due.open
        lots = row.lots or room
        if row.amount:
            lots = min(
                room, ceil(row.amount / self.price / self.spec.tonnes / self.spec.unit) * self.spec.unit
            )
        if not 0 < lots <= room or lots % self.spec.unit:
            raise Impossible(f"{row} is for lots that cannot be in default")
        self._end(due, lots, defaulter)
        if self.whole_market:
            self.claims[due.side] += [due] * (lots // self.spec.unit)
        else:
            self._charge(due, lots, defaulter)

    def pair(self):
        """A buyer's and a seller's default are each other's. The rest fall on those left out."""
        buyers, sellers, unit = *self.claims.values(), self.spec.unit
        while buyers and sellers:
            self._charge(buyers.pop(0), unit, "both")
            self._charge(sellers.pop(0), unit, "both")
        for due in buyers + sellers:
            others = [d for d in self.deliveries.of(self.code) if d.side != due.side and d.open]
            ready = [d for d in others if d.side == "long" or self.deliveries.offered(d)]
            if ready and due.side == "long":  # each warrant earns its seller one compensation
                self.deliveries.warrants.hand_back(self.deliveries.offered(ready[-1])[-1])
            self._end((ready or others)[-1], unit, "counterparty")
            self._charge(due, unit, "account" if ready else "uncompensated")
            if ready:
                self._charge(ready[-1], unit, "counterparty")

    def _end(self, due, lots, defaulter):
        if defaulter in ("account", "both"):
            due.defaulted += lots
        else:
            due.closed += lots
        for warrant in self.deliveries.offered(due)[due.open // self.spec.unit :]:
            self.deliveries.warrants.hand_back(warrant)

    def _charge(self, due, lots, outcome):
        if outcome in OUTCOMES:
            kind, book, share = OUTCOMES[outcome]
            self.deliveries.charges.book(due, kind, book, lots * self.spec.tonnes * self.price * share)
