"""Hedge and arbitrage quotas (art. 10 to 12)."""

from collections import Counter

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


def period_of(code, day):
    return "near" if rules.months_left(code, day) < 2 else "general"


class Quotas:
    """Each table is keyed by holder, contract, side and purpose; the first three also by period."""

    def __init__(self):
        self.status, self.applied, self.approved = {}, {}, {}
        self.held, self.used = Counter(), Counter()

    def hear(self, facts, day):
        for row in sorted(facts.of(Quota, day), key=lambda row: list(STATUS).index(row.action)):
            key = (row.holder, row.contract, row.side, row.purpose, row.period)
            if not facts.calendar(day).trades(row.contract, day):
                raise Unspecified("a quota in a contract that does not trade")
            in_window = rules.months_left(row.contract, day) in WINDOWS[row.purpose, row.period]
            if not in_window and (row.action == "apply" or key not in self.applied):
                if key[3:] == ("arbitrage", "general"):
                    raise Unspecified("art. 11 sets no window for a general arbitrage quota")
                raise Impossible(f"{row} is outside its window")
            self.status[key] = "approved" if key in self.approved else STATUS[row.action]
            if row.action != "reject":
                (self.applied if row.action == "apply" else self.approved)[key] = row.lots

    def count(self, clients, day):
        """From the delivery month a hedge quota is not used twice: closing gives none back (art. 12)."""
        self.held, opened = Counter(), Counter()
        for client in clients:
            for key, lots in client.lots.items():
                self.held[client.account.holder, *key] += len(lots)
            for fill, _ in client.fills:
                if fill.offset == "open":
                    opened[client.account.holder, fill.contract, side_of(fill), fill.purpose] += fill.lots
        spent = self.used + opened
        self.used = Counter(self.held)
        for key, lots in spent.items():
            if key[3] == "hedge" and day >= rules.delivery_month(key[1]):
                self.used[key] = lots

    def allowed(self, key, day):
        """With no near quota, a general hedge quota stands in, cut to the ordinary limit."""
        code, period = key[1], period_of(key[1], day)
        if (*key, period) in self.approved or key[3] != "hedge" or (*key, "general") not in self.approved:
            return self.approved.get((*key, period))
        return min(self.approved[*key, "general"], rules.position_limit(code, day, None, False))

    def raised(self, limit, holder, code, side, day):
        """An arbitrage quota adds to the position limit."""
        return limit and limit + (self.allowed((holder, code, side, "arbitrage"), day) or 0)

    def rows(self, day, calendar):
        """For the day's period, wherever there are such lots or a quota was ever asked for."""
        for key in {*(key[:4] for key in self.status), *(key for key in self.held if key[3] != "general")}:
            if day <= calendar.last_day(key[1]):
                now, quota = (*key, period_of(key[1], day)), self.allowed(key, day) or 0
                status = (
                    "carried_over" if quota and now not in self.approved else self.status.get(now, "none")
                )
                used = self.used[key]
                yield (
                    *now,
                    status,
                    self.applied.get(now, 0),
                    quota,
                    self.held[key],
                    used,
                    max(0, quota - used),
                )

    def breaches(self, day, calendar):
        for holder, code, _, purpose, *_, quota, _, used, _ in self.rows(day, calendar):
            if used > quota and (quota or purpose == "hedge"):
                yield "over_quota", holder, code
