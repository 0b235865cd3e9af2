"""Hedge and arbitrage quotas (art. 10 to 12)."""

from collections import Counter
from typing import NamedTuple

from tests.model import rules
from tests.model.clearing import side_of
from tests.model.facts import Impossible, Quota, Unspecified

# The months left to delivery in which the exchange hears an application (art. 11).
WINDOWS = {
    ("hedge", "general"): range(2, 13),
    ("hedge", "near"): range(1, 4),
    ("arbitrage", "near"): range(1, 3),
    ("arbitrage", "general"): range(2, 13),
}
STATUS = {"apply": "applied", "approve": "approved", "reject": "rejected"}


class Holding(NamedTuple):
    holder: str
    contract: str
    side: str
    purpose: str


def period_of(code, day):
    return "near" if rules.months_left(code, day) < 2 else "general"


class Quotas:
    """`held` and `used` are by holding. The other tables are by holding and period."""

    def __init__(self):
        self.status, self.applied, self.approved = {}, {}, {}
        self.held, self.used = Counter(), Counter()
        self.firms, self.yesterday = set(), {}

    def hear(self, facts, day):
        for row in sorted(facts.of(Quota, day), key=lambda row: list(STATUS).index(row.action)):
            key = (Holding(row.holder, row.contract, row.side, row.purpose), row.period)
            if not facts.calendar(day).trades(row.contract, day):
                raise Unspecified("a quota in a contract that does not trade")
            in_window = rules.months_left(row.contract, day) in WINDOWS[row.purpose, row.period]
            if not in_window and (row.action == "apply" or key not in self.applied):
                if (row.purpose, row.period) == ("arbitrage", "general"):
                    raise Unspecified("art. 11 sets no window for a general arbitrage quota")
                raise Impossible(f"{row} is outside its window")
            self.status[key] = "approved" if key in self.approved else STATUS[row.action]
            if row.action != "reject":
                (self.applied if row.action == "apply" else self.approved)[key] = row.lots

    def count(self, clients, day, yesterday):
        """From the delivery month a hedge quota is not used twice: closing gives none back (art. 12)."""
        self.firms = {client.name for client in clients if client.account.type == "broker"}
        self.held, opened, self.yesterday = Counter(), Counter(), yesterday
        for client in clients:
            holder = client.account.holder
            for position, lots in client.lots.items():
                self.held[Holding(holder, *position)] += len(lots)
            for fill, _ in client.fills:
                if fill.offset == "open":
                    opened[Holding(holder, fill.contract, side_of(fill), fill.purpose)] += fill.lots
        spent = self.used + opened
        self.used = Counter(self.held)
        for holding, lots in spent.items():
            listed = self.held[holding] or any(holding == asked for asked, _ in self.status)
            if listed and holding.purpose == "hedge" and day >= rules.delivery_month(holding.contract):
                self.used[holding] = lots

    def allowed(self, holding, day):
        """With no near quota, a general hedge quota stands in, cut to the ordinary limit."""
        now, general = (holding, period_of(holding.contract, day)), (holding, "general")
        if now in self.approved or holding.purpose != "hedge" or general not in self.approved:
            return self.approved.get(now, 0)
        code = holding.contract
        interest = self.yesterday[code].open_interest if code in self.yesterday else None
        limit = rules.position_limit(code, day, interest, holding.holder in self.firms)
        return min(self.approved[general], limit or self.approved[general])

    def raised(self, limit, holder, code, side, day):
        """An arbitrage quota adds to the position limit."""
        return limit and limit + self.allowed(Holding(holder, code, side, "arbitrage"), day)

    def rows(self, day, calendar):
        for holding in self._listed(day, calendar):
            period, quota, used = (
                period_of(holding.contract, day),
                self.allowed(holding, day),
                self.used[holding],
            )
            now = (holding, period)
            status = "carried_over" if quota and now not in self.approved else self.status.get(now, "none")
            applied = self.applied.get(now, 0)
            yield *holding, period, status, applied, quota, self.held[holding], used, max(0, quota - used)

    def breaches(self, day, calendar):
        for holding in self._listed(day, calendar):
            quota = self.allowed(holding, day)
            if self.used[holding] > quota and (quota or holding.purpose == "hedge"):
                yield "over_quota", holding.holder, holding.contract

    def _listed(self, day, calendar):
        """Wherever there are hedge or arbitrage lots, or a quota was ever asked for."""
        asked = {holding for holding, _ in self.status}
        held = {holding for holding in self.held if holding.purpose != "general"}
        return [holding for holding in asked | held if day <= calendar.last_day(holding.contract)]
