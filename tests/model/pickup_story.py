"""Made-up owners draw goods from two factories over six weeks, and few keep to the plan."""

from datetime import date, timedelta
from decimal import Decimal

from tests.model import rules
from tests.model.dates import USUAL
from tests.model.facts import Account, Cash, Closure, Factory, Instruction, Payment, Price
from tests.model.story import Story

OWNERS, FACTORIES = ("BUILDER", "YARD"), ("East", "North")
# Each row after the confirmation: the action, the days between which it falls, and its share.
COURSES = [
    [],
    [("attend", -1, -1, None)],
    [("collect", 0, 15, None)],
    [("collect", 15, 15, None)],
    [("collect", 0, 6, 3), ("collect", 9, 20, None)],
    [("collect", 0, 15, 2), ("cancel", 18, 21, None)],
    [("ship", 0, 15, None)],
    [("attend", 0, 0, None), ("ship", 1, 7, 4), ("ship", 11, 18, None)],
    [("attend", 1, 9, None), ("ship", 12, 18, None)],
    [("attend", 0, 0, None), ("terminate", 15, 15, None)],
    [("ship", 0, 10, 3), ("terminate", 15, 15, None)],
    [("attend", 0, 0, None)],
]


class PickupStory(Story):
    name = "pick-up"

    def __init__(self, random):
        super().__init__(random)
        self.first = USUAL.on_or_after(date(2024, 3, 1) + timedelta(random.randrange(800)))
        self.last = USUAL.shift(self.first, 24)
        self.script = [rows for course in COURSES for rows in self._pickup(course)]

    def opening(self):
        records = [Account(name, "company", name) for name in OWNERS]
        for product in rules.PRODUCTS:
            for name in FACTORIES:
                guarantee = Decimal(self.random.choice([9_000, 400_000]))
                records.append(Factory(self.first, product, name, 90_000, guarantee))
        return records + self._prices(self.first)

    def business(self, day, books):
        random = self.random
        groups = [[row] for row in self.script if row.trading_day == day]
        for name, charge in books.deliveries.charges.direct.items():
            if random.random() < 0.2:
                action = random.choice(["pay", "pay", "agree", "enforce", "enforce"])
                part = rules.fen(charge.amount * random.randint(0, 3) / 4)
                amount = {"agree": part, "pay": random.choice([None, part or None])}.get(action)
                groups.append([Payment(day, action, name, amount)])
        return self._prices(day), groups

    def corrections(self, facts, books, days):
        random, day = self.random, self.random.choice(days[1:] or self.days[1:])
        price, row, payment = self.one_of_each(facts, Price, Instruction, Payment)
        choices = {
            "amended price": ([price._replace(settlement=price.settlement + 35)], []),
            "late cash": ([self.cash(days[-1])], []),
        }
        if not facts.of(Closure):
            choices["closed day"] = ([Closure(day, "closed")], facts.of(Price, day) + facts.of(Cash, day))
        if steps := [r for r in facts.of(Instruction) if r.action not in ("issue", "apply", "confirm")]:
            row = random.choice(steps)
            if row.action in ("collect", "ship"):
                choices["amended pick-up weight"] = ([row._replace(weight=Decimal("25.5"))], [])
            later = self.calendar.shift(row.trading_day, 1)
            if later <= days[-1]:
                choices["re-dated pick-up row"] = ([row._replace(trading_day=later, occurred=None)], [row])
        if row:
            choices["cancelled pick-up row"] = ([], [row])
        if payment:
            choices["cancelled payment"] = ([], [payment])
        return choices

    def blunders(self, day):
        return [Instruction(day, "UNKNOWN", "ship"), Payment(day, "pay", "UNKNOWN/late_shipment")]

    def cash(self, day):
        return Cash(day, OWNERS[0], f"C{next(self._numbers)}", Decimal(self.random.randint(1, 90_000)))

    def _prices(self, day):
        """Of the two nearest months, so that a termination can take the wrong one."""
        codes = [rules.contract_of(product, day, months) for product in rules.PRODUCTS for months in (0, 1)]
        return [
            Price(day, code, Decimal(3500 + 5 * self.random.randint(-9, 9)), 1)
            for code in codes
            if self.calendar.trades(code, day)
        ]

    def _pickup(self, course):
        random, name = self.random, f"F{next(self._numbers):02}"
        product = random.choice(list(rules.PRODUCTS))
        unit = rules.spec(product).unit * rules.spec(product).tonnes
        weight = unit * (1 + Decimal(random.randint(-3, 3)) / 100)
        applied = USUAL.shift(self.first, random.randint(1, 2))
        start = USUAL.shift(applied, random.choice([6, *[7] * 9]) if product == "rb" else 5)
        start += timedelta(random.randint(0, 2))
        daily = random.choice([None, Decimal(unit // 3), Decimal(unit // 10)])
        owner, factory = random.choice(OWNERS), random.choice(FACTORIES)
        yield Instruction(
            applied,
            name,
            "issue",
            account=owner,
            product=product,
            kind="factory",
            site=factory,
            weight=weight,
        )
        yield Instruction(applied, name, "apply", pickup_day=start, daily=daily)
        yield Instruction(confirmed := USUAL.shift(applied, random.choice([0, 1, 3, 4])), name, "confirm")
        if random.random() < 0.25:
            start += timedelta(2)
            yield Instruction(USUAL.shift(confirmed, 1), name, "confirm", pickup_day=start)
        for action, first, last, share in course:
            occurred = start + timedelta(random.randint(first, last))
            day, part = USUAL.on_or_after(occurred), share and Decimal(unit // share)
            dated = occurred if occurred != day and action != "cancel" else None
            yield Instruction(day, name, action, weight=part, occurred=dated)
