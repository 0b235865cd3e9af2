"""A made-up contest in the practice market, over the weeks in which one month's contracts expire."""

from datetime import date
from decimal import Decimal

from tests.model import practice, rules
from tests.model.dates import USUAL
from tests.model.facts import Account, Cash, Closure, Order, Price
from tests.model.story import Story, clock

ACCOUNTS = [
    Account("ANN", "person", "ANN", "FIRM"),
    Account("BO", "person", "BO"),
    Account("FIRM", "broker", "FIRM", "FIRM"),
    Account("FUND", "company", "FUND", "FIRM"),
    Account("MILL", "member", "MILL", "MILL"),
    Account("YARD", "company", "YARD"),
]
_HOURS = [*range(9 * 3600, 11 * 3600 + 1800, 600), *range(13 * 3600 + 1800, 15 * 3600, 600)]
_ODD_TIMES = [9 * 3600 - 1, 11 * 3600 + 1800, 15 * 3600]


class PracticeStory(Story):
    name, profile, model = "practice market", "sim2009", practice

    def __init__(self, random):
        super().__init__(random)
        month = rules.month_start(date(2009, 8, 1), random.randrange(6))
        self.contracts = [rules.contract_of(product, month) for product in ("wr", "rb")]
        self.contracts += [rules.contract_of(random.choice(["rb", "wr"]), month, n) for n in (1, 2, 3)]
        self.first, self.last = USUAL.shift(month, -4), USUAL.shift(USUAL.last_day(self.contracts[0]), 1)

    def opening(self):
        return [*ACCOUNTS, *(self._price(self.first, code) for code in self.contracts[:-1])]

    def business(self, day, market):
        random, records = self.random, []
        if random.random() < 0.5:
            code = random.choice(self.contracts[2:])
            records.append(self._price(day, code, market.closes[code].settlement))
        if random.random() < 0.5:
            records.append(self.cash(day))
        orders = []
        for second in sorted(random.choices(_HOURS + _ODD_TIMES, k=random.randint(15, 30))):
            time = clock(second)
            if orders and random.random() < 0.1:
                regretted = orders.pop(random.randrange(len(orders)))
                records.append(Order(day, regretted.account, regretted.order_id, "cancel", time))
            else:
                orders.append(self._order(day, time, market, orders))
                records.append(orders[-1])
        return records, []

    def corrections(self, facts, market, days):
        day = self.random.choice(days[1:] or self.days[1:])
        order, price, cash = self.one_of_each(facts, Order, Price, Cash)
        choices = {
            "amended price": ([price._replace(settlement=price.settlement + 40)], []),
            "late withdrawal": ([self.cash(min(day, days[-1]))], []),
        }
        if order:
            late = self._order(order.trading_day, "10:05:00", market, [order] if order.lots else [])
            choices["late order"], choices["cancelled order"] = ([late], []), ([], [order])
            if order.lots:
                choices["amended order"] = ([order._replace(price=order.price + 9, lots=order.lots + 5)], [])
        if cash:
            choices["cancelled cash"] = ([], [cash])
        if not facts.of(Closure):
            ended = [row for table in (Order, Price, Cash) for row in facts.of(table, day)]
            choices["closed day"] = ([Closure(day, "closed")], ended)
        return choices

    def blunders(self, day):
        stranger = Order(day, "NOBODY", "1", "place", "14:59:59", self.contracts[2], "buy", "open", 3600, 1)
        return [stranger, Cash(day, "ANN", "deposit", Decimal(1))]

    def cash(self, day):
        account = self.random.choice(ACCOUNTS)
        yuan = self.random.randint(1, 300_000) * (1 if account.type == "person" else 10)
        return Cash(day, account.account, f"C{next(self._numbers)}", Decimal(-yuan))

    def _price(self, day, code, level=None):
        interest = self.random.choice(practice.TIERS[code[:2]]) + self.random.randint(0, 1)
        return Price(day, code, (level or Decimal(3600)) + self.random.randint(-60, 60), None, interest)

    def _order(self, day, time, market, earlier):
        """Many answer an earlier order or close what is held, and many are at a limit price."""
        random, account = self.random, self.random.choice(ACCOUNTS)
        code = random.choices(self.contracts, [5, 3, 2, 1, 1])[0]
        side, offset = random.choice(["buy", "sell"]), "open"
        lots = random.choice([1, 3, 7, 20, 90] if account.type == "person" else [2, 5, 30, 30, 90, 350])
        held = market.traders[account.account].held()
        own = [order for order in earlier if order.account == account.account]
        if held and random.random() < 0.25:
            code, long = random.choice(list(held))
            side, offset, lots = "sell" if long == "long" else "buy", "close", min(lots, held[code, long] + 1)
        elif own and random.random() < 0.2:
            code, side, offset = own[-1].contract, "buy" if own[-1].side == "sell" else "sell", "close_today"
            lots = min(lots, own[-1].lots)
        elif earlier and random.random() < 0.5:
            code, side = earlier[-1].contract, "buy" if earlier[-1].side == "sell" else "sell"
        level = market.closes.get(code, practice.Close()).settlement or Decimal(3600)
        down, up = level * 95 // 100, level * 105 // 100
        near = level + random.randint(-25, 45) * (1 if side == "buy" else -1)
        price = random.choices([near, up, down, up + 1, near + Decimal("0.5")], [20, 5, 5, 1, 1])[0]
        number = str(next(self._numbers))
        return Order(day, account.account, number, "place", time, code, side, offset, price, lots)
