"""A made-up broker's seeded records, over the weeks in which one month's contracts expire."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from tests.model import prices, rules
from tests.model.clearing import SIGN
from tests.model.dates import USUAL
from tests.model.facts import (
    Account,
    Carried,
    Cash,
    Closure,
    Default,
    Fill,
    Instruction,
    LastDay,
    Notice,
    Price,
    Quota,
    Terms,
)
from tests.model.story import Story, clock

ACCOUNTS = [
    Account("FIRM1", "broker", "FIRM1", "FIRM1"),
    Account("FIRM2", "broker", "FIRM2", "FIRM2"),
    Account("MILL", "member", "MILL", "MILL"),
    Account("FUND1", "company", "FUND", "FIRM1"),
    Account("FUND2", "company", "FUND", "FIRM2"),
    Account("YARD", "company", "YARD", "FIRM1"),
    Account("THIN", "company", "THIN", None),
    Account("PERSON", "person", "PERSON", "FIRM2"),
]
NAMES = [account.account for account in ACCOUNTS]
# The model leaves out the suspension of wire rod in 2018, which alters contracts' dates from 2017 to 2019.
_YEARS = (*range(2010, 2017), 2020, 2020, 2020, 2020)
_NEXT_ACTIONS = {
    "active": ["transfer", "transfer", "pledge", "lodge", "lodge"],
    "lodged": ["withdraw"],
    "pledged": ["release"],
    "submitted": ["withdraw"],
}


class Move(NamedTuple):
    """What a fill does to a position. With a closing offset, it also names the pool of lots that it takes."""

    account: str
    contract: str
    side: str
    purpose: str
    offset: str


class BrokerStory(Story):
    name, correction_weight = "broker", 7

    def __init__(self, random, price_folder=None):
        super().__init__(random)
        year = random.choice(_YEARS if price_folder else (2022, 2023, 2024, 2025, 2026))
        month = rules.month_start(date(year, 1, 1), random.randrange(14 if year == 2020 else 11))
        expiring = rules.contract_of("rb", month)
        first = self.calendar.shift(month, -random.randint(3, 6))
        self.first, self.last = first, USUAL.shift(USUAL.delivery_day(expiring), 2)
        products = [product for product, spec in rules.PRODUCTS.items() if spec.first_month <= expiring[2:]]
        self.expiring = [rules.contract_of(product, month) for product in products]
        self.contracts = self.expiring + [
            rules.contract_of(product, month, ahead)
            for product in products
            for ahead in (1, random.choice([2, 3, 5, 12]))
        ]
        self.prices = {}
        for code in self.contracts:
            rows = (
                prices.real(price_folder, code, self.days)
                if price_folder
                else prices.made_up(random, code, self.days)
            )
            self.prices |= {(row.trading_day, code): row for row in rows}
        self.whole_market = random.sample(self.expiring, random.randint(1, 2))
        self.timed = random.random() < 0.4

    def opening(self):
        random, day = self.random, self.days[0]
        records = [*ACCOUNTS, self.terms(day), self.notice(day - timedelta(9))]
        for name in NAMES:
            yuan = {"THIN": 200_000, "PERSON": 900_000}.get(name, random.randint(3, 40) * 1_000_000)
            records.append(Cash(day, name, "opening", Decimal(yuan)))
        for code in self.expiring:
            for _ in range(3):
                lots = rules.spec(code).unit * random.randint(1, 4)
                for side in SIGN if code in self.whole_market else [random.choice(list(SIGN))]:
                    opened, price = self.calendar.shift(day, -next(self._numbers)), self._near(day, code)
                    records.append(
                        Carried(day, random.choice(NAMES), code, side, self._purpose(), opened, price, lots)
                    )
        for name in ("THIN", *random.sample(NAMES[:-1], 2)):
            goods = self._goods(day, random.choice(self.expiring), name)
            records += [goods, Instruction(day, goods.warrant, "lodge")]
        return records + self.day_prices(day)

    def business(self, day, books):
        groups = [*self.warrant_business(day, books), *self.defaults(day, books)]
        if day <= self.days[6] or self.random.random() < 0.2:
            groups += [self.quotas(day, books) for _ in range(2)]
        return self.day_prices(day) + self.trading(day, books), groups

    def corrections(self, facts, books, days):
        random, day = self.random, self.random.choice(days[1:] or days)
        fill, cash, price, terms, notice, instruction, quota, default = self.one_of_each(
            facts, Fill, Cash, Price, Terms, Notice, Instruction, Quota, Default
        )
        tick = rules.spec(price.contract).tick * random.choice([-7, -1, 2, 9])
        earlier = day - timedelta(random.randint(0, 4))
        yard = Account("YARD", "company", random.choice(["YARD", "FUND"]), random.choice(NAMES[:2]))
        choices = {
            "late cash": ([self.cash(day)], []),
            "amended cash": ([cash._replace(amount=cash.amount * 2)], []),
            "cancelled cash": ([], [cash]),
            "amended price": ([price._replace(settlement=price.settlement + tick)], []),
            "back-dated terms": ([self.terms(earlier)], []),
            "back-dated notice": ([self.notice(earlier)], []),
            "amended account": ([yard], []),
            "late quota": (self.quotas(day, books), []),
            **self.calendar_changes(facts, days),
        }
        if terms and notice:
            choices["cancelled terms or notice"] = ([], [random.choice([terms, notice])])
        if fill:
            choices["late fill"] = ([self.any_fill(day, books.views[day]["positions"])], [])
            choices["amended fill price"] = ([fill._replace(price=fill.price + 5)], [])
            choices["amended fill lots"] = ([fill._replace(lots=random.choice([1, fill.lots * 2]))], [])
            choices["cancelled fill"] = ([], [fill])
        if instruction:
            choices["cancelled warrant instruction"] = ([], [instruction])
            choices["late lodging"] = ([Instruction(day, instruction.warrant, "lodge")], [])
            if instruction.premium is not None:
                choices["amended warrant"] = ([instruction._replace(premium=instruction.premium + 10)], [])
        if quota:
            choices["amended quota"] = ([quota._replace(lots=quota.lots + 30)], [])
            if quota.action != "apply":  # no rule says what becomes of its answers
                choices["cancelled quota"] = ([], [quota])
        if default:
            lots = rules.spec(default.contract).unit * random.randint(1, 2)
            choices["amended default"] = ([default._replace(lots=lots, amount=None)], [])
            choices["cancelled default"] = ([], [default])
        return choices

    def blunders(self, day):
        fill = self.any_fill(day, [])._replace(trade_id=9999)
        return [
            fill._replace(offset="close", lots=99_999),
            fill._replace(account="NOBODY"),
            fill._replace(price=fill.price + rules.spec(fill.contract).tick * rules.fen("0.2")),
            fill._replace(contract=rules.contract_of("rb", day, self.random.choice([-1, 13]))),
            Instruction(day, "UNKNOWN", "pledge"),
            Quota(day, "apply", "FUND", self.contracts[0], "long", "hedge", "general", 30),
        ]

    def calendar_changes(self, facts, days):
        """A closure or a moved last day adds the prices that it calls for, and cancels what it ends."""
        random, code = self.random, self.random.choice(self.expiring)
        moved = self.calendar.shift(USUAL.last_day(code), random.choice([-2, -1, 1]))
        changes = {
            "closed day": Closure(random.choice(days[1:] or self.days[1:]), "closed"),
            "coming closure": Closure(random.choice(self.days[-9:]), "closed"),
            "moved last day": LastDay(self.first + timedelta(random.randint(1, 8)), code, moved),
        }
        choices = {}
        for name, change in changes.items():
            calendar = facts.amended([change]).calendar(self.last)
            wanted = {row.identity: row for day in days for row in self.day_prices(day, calendar)}
            gone = [row for row in facts.of(Price) if row.identity not in wanted]
            gone += [
                r for t in (Cash, Fill, Quota) for r in facts.of(t) if not calendar.is_open(r.trading_day)
            ]
            new = [
                row
                for row in wanted.values()
                if row.identity not in facts.records
                or facts.price(row.trading_day, row.contract).delivery_price != row.delivery_price
            ]
            choices[name] = ([change, *new], gone)
        coming = [row for row in facts.of(Closure) if row.day > days[-1]]
        return choices | ({"cancelled closure": ([], coming[:1])} if coming else {})

    def quotas(self, day, books):
        """An application, an answer or both, mostly for lots that are held."""
        random, holders = self.random, {client.name: client.account.holder for client in books.clients}
        held = [
            (name, code, side, purpose)
            for views in books.views.values()
            for name, code, side, purpose, _ in views["positions"]
            if purpose != "general"
        ]
        anyone = (random.choice(NAMES), random.choice(self.contracts), "long", "hedge")
        name, code, side, purpose = random.choice([*held[-20:], anyone])
        period = random.choice(["general", "near"]) if code not in self.expiring else "near"
        lots = random.choice([10, 30, 60, 120, 5000])
        actions = random.choice([["apply"], ["apply", "approve"], ["approve"], ["approve"], ["reject"]])
        return [Quota(day, action, holders[name], code, side, purpose, period, lots) for action in actions]

    def defaults(self, day, books):
        random, deliveries = self.random, books.deliveries
        for due in deliveries.obligations:
            if day >= self.calendar.delivery_day(due.contract) and due.open and random.random() < 0.3:
                row = Default(day, "default", due.client.name, due.contract, due.side)
                if not deliveries.whole_market(due.contract):
                    row = row._replace(
                        defaulter=random.choice([None, None, "counterparty", "both", "neither"])
                    )
                if due.side == "long" and not row.defaulter and random.random() < 0.5:
                    yield [row._replace(amount=Decimal(random.randint(1, 1_500_000)))]
                else:
                    yield [row._replace(lots=random.choice([None, rules.spec(due.contract).unit]))]

    def day_prices(self, day, calendar=None):
        calendar = calendar or self.calendar
        return [self._price(day, code, calendar) for code in self.contracts if calendar.trades(code, day)]

    def _price(self, day, code, calendar):
        """A day that a change of calendar has added to a contract's life borrows the nearest day's price."""
        rows = {row.trading_day: row for row in self.prices.values() if row.contract == code}
        row = rows.get(day) or rows[min(rows, key=lambda other: abs(other - day))]._replace(locked=None)
        traded = sum(other <= day and calendar.is_open(other) and rows[other].volume > 0 for other in rows)
        stated = code[:2] == "ss" and day == calendar.last_day(code) and traded < 5
        return row._replace(trading_day=day, delivery_price=row.settlement + 1 if stated else None)

    def trading(self, day, books):
        """A day's fills and cash. Every close is of lots that are held."""
        random, records = self.random, []
        pools = Counter(
            {Move(c.name, *key, "close"): len(lots) for c in books.clients for key, lots in c.lots.items()}
        )
        codes = [row.contract for row in self.day_prices(day)]
        turns = iter(sorted(random.sample(range(1, 5000), 40)))
        for _ in range(random.randint(4, 12)):
            move = self._next_move(codes, pools)
            lots = self._lots(day, move.contract)
            if move.offset != "open":
                lots = min(pools[move], lots)
            records.append(fill := self._fill(day, move, lots, next(turns), pools))
            if move.contract in self.whole_market:
                side = "short" if fill.side == "buy" else "long"
                other = Move(random.choice(NAMES), move.contract, side, "general", "open")
                records.append(self._fill(day, other, lots, next(turns), pools)._replace(price=fill.price))
        records += [self.cash(day) for _ in range(random.randint(0, 2))]
        records += [make(day) for make in (self.terms, self.notice) if random.random() < 0.2]
        random.shuffle(records)
        return records

    def _next_move(self, codes, pools):
        """Close lots that are held, open more beside them, or open anything."""
        random = self.random
        held = [move for move, lots in pools.items() if lots and move.contract in codes]
        today = [move for move in held if move.offset == "close_today"]
        if held and random.random() < 0.45:
            return random.choice(today if today and random.random() < 0.4 else held)
        if held and random.random() < 0.5:
            move = random.choice(held)
            return move._replace(side=random.choice([move.side, move.side, *SIGN]), offset="open")
        name, code, side = random.choice(NAMES), random.choice(codes), random.choice(list(SIGN))
        return Move(name, code, side, self._purpose(), "open")

    def any_fill(self, day, positions):
        """A fill that may or may not be possible: the model decides."""
        random, code = self.random, self.random.choice(self.day_prices(day)).contract
        move = Move(random.choice(NAMES), code, random.choice(list(SIGN)), "general", "open")
        if positions and random.random() < 0.7:
            *position, _ = random.choice(positions)
            move = Move(*position, random.choice(["open", "open", "close", "close_today"]))
        return self._fill(day, move, self._lots(day, move.contract), random.randrange(1, 5000), Counter())

    def cash(self, day):
        amount = Decimal(self.random.randint(-90_000_000, 90_000_000)) / 100
        return Cash(day, self.random.choice(NAMES), f"C{next(self._numbers)}", amount)

    def terms(self, day):
        choose = self.random.choice
        today_rate, today_per_lot = choose(
            [(None, None), (None, None), (Decimal(0), Decimal(0)), (Decimal("0.00031"), Decimal("1.5"))]
        )
        return Terms(
            from_day=day,
            account=choose([None, choose(NAMES)]),
            product=choose([None, choose(self.contracts)[:2], choose(self.contracts)]),
            margin_rate=choose([None, self._percent(6, 18)]),
            margin_add=choose([Decimal("0.01375"), self._percent(1, 4)]),
            fee_rate=choose([None, Decimal("0.0001045"), Decimal("0.00012345")]),
            fee_per_lot=choose([None, None, Decimal("2.01")]),
            close_today_fee_rate=today_rate,
            close_today_fee_per_lot=today_per_lot,
        )

    def notice(self, day):
        choose, code = self.random.choice, self.random.choice(self.contracts)
        rate = self._percent(4, 17)
        until = choose([None, self.calendar.shift(day, self.random.randint(1, 9))])
        hedge = choose([None, rate - Decimal("0.01")])
        return Notice(day, choose([code, code[:2]]), until, rate, hedge, choose([None, self._percent(3, 9)]))

    def warrant_business(self, day, books):
        """Groups of instructions to try. Sellers mostly find their warrants, and buyers mostly get theirs."""
        random, deliveries, everyday, delivery = self.random, books.deliveries, [], []
        if random.random() < 0.4:
            everyday.append(self._goods(day, random.choice(self.expiring), random.choice(NAMES[:-1])))
        for name, warrant in deliveries.warrants.items():
            if warrant.status in _NEXT_ACTIONS and random.random() < 0.15:
                action = random.choice(_NEXT_ACTIONS[warrant.status])
                to = random.choice([other for other in NAMES[:-1] if other != warrant.account])
                everyday.append(Instruction(day, name, action, to if action == "transfer" else None))
        for code in self.expiring:
            for client in (client for client in books.clients if client.name != "PERSON"):
                lots = client.held(code, "short") - deliveries.covered(client, day)[code, "short"]
                if (
                    day <= self.calendar.last_day(code)
                    and lots >= rules.spec(code).unit
                    and random.random() < 0.04
                ):
                    delivery += self._offer(day, code, client.name)
        for due in deliveries.obligations:
            code, name = due.contract, due.client.name
            wanted = (due.lots - due.undeliverable) // rules.spec(code).unit - len(deliveries.offered(due))
            acts_today = day <= self.calendar.delivery_day(code) and random.random() < 0.6
            for _ in range(min(5, wanted) if acts_today else 0):
                if due.side == "short":
                    delivery += self._offer(day, code, name)
                elif not deliveries.whole_market(code):
                    delivery.append(self._goods(day, code, name)._replace(action="allocate", contract=code))
        return everyday, delivery

    def _offer(self, day, code, name):
        goods = self._goods(day, code, name)
        return [goods, Instruction(day, goods.warrant, "submit", contract=code)]

    def _goods(self, day, code, name):
        random, spec = self.random, rules.spec(code)
        kind = random.choice(["warehouse", "warehouse", "factory"])
        weight = spec.unit * spec.tonnes * (1 + Decimal(random.randint(-30, 30)) / 1000)
        # Some goods only just last to the delivery, and some are fresh.
        oldest = self.calendar.delivery_day(code) - timedelta(spec.warehouse_days)
        produced = (
            min(day, oldest + timedelta(random.choice([0, 1, 20, 45, 60]))) if kind == "warehouse" else None
        )
        site, premium = random.choice(["East", "North", "West"]), Decimal(random.choice([0, 0, -90, 35]))
        return Instruction(
            day, f"W{next(self._numbers):03}", "issue", name, code[:2], kind, site, weight, produced, premium
        )

    def _fill(self, day, move, lots, turn, pools):
        name, code, side, purpose, offset = move
        if offset == "open":
            pools[move._replace(offset="close_today")] += lots
        else:
            pools[move] -= lots
        way = "buy" if (side == "long") == (offset == "open") else "sell"
        # Where the clock gives the order, the trade numbers run against it.
        number, time = (5000 - turn, clock(9 * 3600 + turn)) if self.timed else (turn, None)
        return Fill(day, name, number, way, code, offset, self._near(day, code), lots, purpose, time)

    def _near(self, day, code):
        row = self.prices.get((day, code))
        spread = self.random.choice([100, 100, 100, 600])
        level = row.settlement if row else Decimal(4000)
        return rules.to_tick(level * (1 + Decimal(self.random.randint(-spread, spread)) / 10_000), code)

    def _lots(self, day, code):
        random, spec = self.random, rules.spec(code)
        if random.random() < 0.06:
            limit = spec.limits[2 if code in self.expiring else 1]
            return random.choice([limit, limit * 4 // 5, limit // 2])
        if code in self.expiring and random.random() < 0.9:
            return spec.unit * random.randint(1, 3)
        return random.randint(1, 25)

    def _purpose(self):
        return self.random.choices(["general", "hedge", "arbitrage"], [7, 2, 1])[0]

    def _percent(self, low, high):
        return Decimal(self.random.randint(low, high)) / 100
