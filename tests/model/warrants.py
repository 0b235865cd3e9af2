"""Warrants: who holds each, what binds it, and what it is worth as collateral."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from tests.model import rules
from tests.model.facts import Impossible, Instruction, Unspecified
from tests.model.pickup import Pickup
from tests.model.rules import fen

# Within a day, what frees a warrant runs first, then what moves it, then what binds it.
ACTIONS = ("issue", "release", "withdraw", "transfer", "allocate", "pledge", "lodge", "submit", "apply")
PICKUP_ACTIONS = ("confirm", "attend", "collect", "ship", "terminate", "cancel")
NEEDS = {
    "release": ["pledged"],
    "withdraw": ["submitted", "lodged", "applied"],
    # A warrant that was delivered to someone outside the ledger can be bought back into it.
    "transfer": ["active", "delivered", "transferred"],
}
LEAVES = {
    "pledge": "pledged",
    "lodge": "lodged",
    "submit": "submitted",
    "allocate": "allocated",
    "apply": "applied",
}


@dataclass
class Warrant:
    goods: Instruction
    valid_until: date
    account: str | None
    status: str = "active"
    contract: str | None = None
    pickup: Pickup | None = None

    @property
    def owner(self):
        """An allocated warrant is not the buyer's until title passes, on the last delivery day."""
        return None if self.status == "allocated" else self.account


def valid_until(goods, issued):
    if goods.kind == "factory":
        return rules.factory_validity(goods.product, issued)
    return goods.produced_from + timedelta(rules.spec(goods.product).warehouse_days)


class Warrants(dict):
    def __init__(self, facts, clients, charges):
        self.facts, self.charges = facts, charges
        self.clients = {client.name: client for client in clients}

    def open_day(self, day):
        """A warrant that no longer lasts to its last delivery day goes back to the seller (art. 26)."""
        self.day, self.calendar, self.breaches = day, self.facts.calendar(day), set()
        for warrant in self.values():
            if warrant.contract and warrant.valid_until < self._delivery_day(warrant.contract, in_force=True):
                self.breaches.add(("unfit_warrant", warrant.account, warrant.contract))
                self.hand_back(warrant)
            if warrant.valid_until < day and warrant.status in ("active", "pledged", "lodged"):
                warrant.status = "expired"
            self._chase_confirmation(warrant, self.calendar.shift(day, -1))

    def hand_back(self, warrant):
        if warrant.status == "allocated":
            warrant.account, warrant.status = None, "transferred"
        else:
            warrant.status = "active"
        warrant.contract = None

    def rows(self):
        order = [*ACTIONS, *PICKUP_ACTIONS]
        rows = self.facts.due(Instruction, self.day)
        return sorted(rows, key=lambda row: (row.trading_day, order.index(row.action), row.warrant))

    def carry_out(self, row):
        warrant = self.get(row.warrant)
        if row.action in ("issue", "allocate"):
            warrant = Warrant(row, valid_until(row, self.day), row.account)
        if not warrant:
            raise Impossible(f"there is no warrant {row.warrant}")
        if row.action in PICKUP_ACTIONS:
            warrant.status = self._pick_up(row, warrant) or warrant.status
            return
        self._check(row, warrant)
        self[row.warrant], warrant.pickup = warrant, None
        warrant.account, warrant.contract = row.account or warrant.account, row.contract
        warrant.status = LEAVES.get(row.action, "active")
        if row.action == "apply":
            warrant.pickup = Pickup(row, self.day, warrant.goods, self.clients[warrant.account], self.charges)

    def close_day(self):
        for warrant in self.values():
            if warrant.status == "confirmed":
                warrant.status = warrant.pickup.status_at_close(self.day)
            self._chase_confirmation(warrant, self.day)

    def _chase_confirmation(self, warrant, close):
        """The factory has three working days to confirm (art. 29)."""
        if warrant.status == "applied" and close >= self.calendar.shift(warrant.pickup.applied, 3):
            self.breaches.add(("late_confirmation", warrant.account, None))

    def submitted(self, name):
        lots = Counter()
        for warrant in self.values():
            if (warrant.account, warrant.status) == (name, "submitted"):
                lots[warrant.contract] += rules.spec(warrant.contract).unit
        return lots

    def collateral(self, client, margin):
        """80% of the nearest month's value, up to four times the cash. It covers margin and nothing else."""
        value = sum(
            fen(self._price(w.goods.product, self.day) * w.goods.weight * Decimal("0.8"))
            for w in self.values()
            if (w.account, w.status) == (client.name, "lodged")
        )
        return min(value, 4 * max(0, client.equity), margin)

    def _price(self, product, day):
        if price := self.facts.price(day, self.calendar.nearest_month(product, day)).settlement:
            return price
        raise Unspecified("the nearest month has no price")

    def _delivery_day(self, code, in_force):
        return self.facts.calendar(self.day, past_closures_only=in_force).delivery_day(code)

    def _check(self, row, warrant):
        day, code, overtaken = self.day, row.contract, row.identity in self.facts.overtaken
        if warrant.status not in NEEDS.get(row.action, ["active"]):
            raise Impossible(f"{row} needs a warrant in another state")
        if row.action == "transfer" and row.account == warrant.account:
            raise Impossible(f"{row.warrant} is already {row.account}'s")
        if code and warrant.valid_until < self._delivery_day(code, in_force=overtaken):
            raise Impossible(f"{row.warrant} does not last to the last delivery day (art. 26)")
        if warrant.valid_until < day:
            raise Impossible(f"{row.warrant} has expired")
        if code and day > self.calendar.delivery_day(code):
            raise Unspecified("a warrant that comes after the last delivery day")
        if row.action == "allocate" and day <= self.calendar.last_day(code):
            raise Impossible("warrants are allocated on a delivery day")
        if row.action == "submit" and self.clients[warrant.account].account.type == "person":
            raise Impossible("a natural person cannot deliver")
        if row.action == "submit" and day <= self.calendar.last_day(code):
            lots = self.submitted(warrant.account)[code] + rules.spec(code).unit
            if lots > self.clients[warrant.account].held(code, "short"):
                raise Impossible(f"{warrant.account} submits more than it is short")
        if row.action == "apply":
            notice = 7 if warrant.goods.product == "rb" and not overtaken else 0  # art. 29
            if warrant.goods.kind != "factory" or row.pickup_day < self.calendar.shift(day, notice):
                raise Impossible(f"{row} is too late, or is not for a factory's goods")

    def _pick_up(self, row, warrant):
        pickup, day = warrant.pickup, row.occurred or row.trading_day
        if row.action == "cancel" and warrant.status not in ("confirmed", "overdue"):
            raise Unspecified("the model cancels only in pick-up")
        if warrant.status == "overdue" and (pickup.lapsed or row.action != "ship"):
            raise Unspecified("an overdue pick-up is left to agreement")
        if warrant.status not in ("confirmed", "overdue", "applied" if row.action == "confirm" else None):
            raise Impossible(f"{row} needs a pick-up that is under way")
        if row.action == "terminate":
            return pickup.terminate(day, self.calendar, lambda on: self._price(warrant.goods.product, on))
        return getattr(pickup, row.action)(row, day)
