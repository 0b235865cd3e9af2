"""Goods leaving a factory, and who pays for delay (art. 29 to 35; WR 32 to 38; SS 34 to 40)."""

from datetime import timedelta
from decimal import Decimal

from tests.model.facts import Impossible, Unspecified

GRACE = timedelta(15)


class Pickup:
    """One warrant's pick-up. Each step takes the row and its day, and gives any new status of the warrant."""

    def __init__(self, row, day, goods, owner, charges):
        self.applied, self.goods, self.owner, self.charges = day, goods, owner, charges
        self.day, self.daily, self.left = row.pickup_day, row.daily, goods.weight
        self.plan = []  # [the day from which delay counts, tonnes], for what is left
        self.came = None  # the owner's first visit, from the pick-up day on
        self.waiting = self.lapsed = False

    def confirm(self, row, day):
        self.day, self.daily = row.pickup_day or self.day, row.daily or self.daily
        if self.day < day or self.came:
            raise Unspecified("a plan agreed after its first day")
        daily = self.daily or self.left
        whole, rest = divmod(self.left, daily)
        self.plan = [[self.day + timedelta(n), t] for n, t in enumerate([daily] * int(whole) + [rest]) if t]
        return "confirmed"

    def attend(self, row, day):
        if day >= self.day:
            if self.came or day > self.day + GRACE:
                raise Unspecified("a second visit, or one after day 15")
            self._owner_pays(self.plan, day)
            self.came, self.waiting = day, True

    def collect(self, row, day):
        if self.waiting:
            raise Unspecified("the delay of an owner who was waiting")
        self._owner_pays(self._take(row, day), day)
        self.came = self.came or day
        return None if self.left else "collected"

    def ship(self, row, day):
        if self.came and not self.waiting:
            raise Unspecified("a shipment to an owner who was collecting")
        taken = self._take(row, day)
        self.came, self.waiting = self.came or self.day, True
        if self.came == self.day and day <= self.day + GRACE:
            self._charge("late_shipment", 50 * sum(tonnes for due, tonnes in taken if due < day))  # art. 34
        return None if self.left else "collected"

    def terminate(self, day, calendar, price_on):
        """On day 15, at 130% of the nearest month's settlement on the trading day before day 16 (art. 35)."""
        last = self.day + GRACE
        priced = calendar.shift(last + timedelta(1), -1)
        if day not in (last, priced) or self.plan[0][0] > last:
            raise Impossible("a pick-up is terminated on day 15, for goods that were due by then")
        if not self.waiting or self.came != self.day:
            raise Unspecified("a termination by an owner who was not waiting from day 0")
        self._charge("termination", price_on(priced) * self.left * Decimal("1.3"))
        return "terminated"

    def cancel(self, row, day):
        if day <= self.day + GRACE or not self.came or self.waiting:
            raise Unspecified("a cancellation but by an owner who gives up the rest after day 15")
        self._owner_pays(self.plan, day)
        return "cancelled"

    def status_at_close(self, day):
        if day <= self.day + GRACE:
            return "confirmed"
        if self.came:
            return "overdue" if self.waiting and self.came == self.day else "confirmed"
        self._charge("uncollected", 35 * self.left)  # art. 33
        self.lapsed = True
        return "overdue" if self.goods.product == "ss" else "cancelled"

    def _take(self, row, day):
        weight, taken = row.weight or self.left, []
        if day < self.day or weight > self.left or (not self.came and day > self.day + GRACE):
            raise Unspecified("goods that leave early, over weight, or after the pick-up has lapsed")
        self.left -= weight
        while weight:
            tonnes = min(weight, self.plan[0][1])
            taken.append((self.plan[0][0], tonnes))
            weight, self.plan[0][1] = weight - tonnes, self.plan[0][1] - tonnes
            self.plan = [part for part in self.plan if part[1]]
        return taken

    def _owner_pays(self, parts, day):
        """Each tonne is late from its own day in the plan (art. 32)."""
        self._charge("late_collection", sum(2 * tonnes * max(0, (day - due).days) for due, tonnes in parts))

    def _charge(self, kind, amount):
        self.charges.raise_direct(self.owner, kind, self.goods, amount)
