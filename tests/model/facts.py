"""What a ledger can be told. Each record is a row of the input table with the same columns."""

from collections import namedtuple
from operator import attrgetter

from tests.model.dates import calendar_with


class Impossible(Exception):
    """The facts cannot be true, so the ledger must refuse them."""

    row = None  # the warrant, delivery or charge row at fault, if it is one


class Unspecified(Exception):
    """Neither the rules nor the manual say what follows from these facts."""


def _table(name, identity, rest):
    columns = f"{identity} {rest}".split()
    record = namedtuple(name, columns, defaults=[None] * len(columns))
    record.identity = property(lambda row: (name, *row[: len(identity.split())]))
    return record


Account = _table("Account", "account", "type holder member")
Cash = _table("Cash", "trading_day account ref", "amount")
Fill = _table("Fill", "trading_day account trade_id side", "contract offset price lots purpose time")
Carried = _table("Carried", "trading_day account contract side purpose open_day open_price", "lots")
Price = _table("Price", "trading_day contract", "settlement volume open_interest locked delivery_price")
Notice = _table("Notice", "from_day product", "until_day margin_rate hedge_margin_rate price_limit")
Terms = _table(
    "Terms",
    "from_day account product",
    "margin_rate margin_add fee_rate fee_per_lot close_today_fee_rate close_today_fee_per_lot",
)
Instruction = _table(
    "Instruction",
    "trading_day warrant action",
    "account product kind site weight produced_from premium contract pickup_day daily occurred",
)
Quota = _table("Quota", "trading_day action holder contract side purpose period", "lots")
# A quota has one answer a day, whether that approves or rejects it.
Quota.identity = property(lambda row: ("Quota", *row._replace(action=row.action == "apply", lots=None)))
Default = _table("Default", "trading_day action account contract side", "lots amount defaulter")
Payment = _table("Payment", "trading_day action charge", "amount")
Factory = _table("Factory", "from_day product factory", "capacity guarantee")
Closure = _table("Closure", "day", "market")
LastDay = _table("LastDay", "from_day product", "last_trading_day")
Order = _table("Order", "trading_day account order_id action", "time contract side offset price lots")
Order.reference = property(attrgetter("trading_day", "account", "order_id"))  # which a cancellation shares
Order.terms = property(attrgetter("contract", "side", "offset", "price", "lots"))


class Facts:
    """The records believed at one moment. A later record replaces one of the same identity."""

    def __init__(self, records=(), overtaken=frozenset()):
        self.overtaken = overtaken  # identities of the rows that a later change of calendar has upset
        self.records = {record.identity: record for record in records}
        self._filed = {}
        for record in self.records.values():
            self._filed.setdefault((type(record), None), []).append(record)
            if hasattr(record, "trading_day"):
                self._filed.setdefault((type(record), record.trading_day), []).append(record)

    def of(self, table, day=None):
        return self._filed.get((table, day), [])

    def price(self, day, contract):
        return self.records.get(("Price", day, contract), Price(day, contract))

    def due(self, table, day):
        """The day's rows, and those of the closed days just before it."""
        previous = self.calendar(day).shift(day, -1)
        return [row for row in self.of(table) if previous < row.trading_day <= day]

    def calendar(self, day, past_closures_only=False):
        """A notice moves a last trading day from its own first day on. A closure has no such day."""
        closed = [row.day for row in self.of(Closure) if row.day < day or not past_closures_only]
        moved = [
            (row.product, row.last_trading_day) for row in sorted(self.of(LastDay)) if row.from_day <= day
        ]
        return calendar_with(frozenset(closed), tuple(moved))

    def check_accounts(self, *tables):
        opened = {row.account for row in self.of(Account)}
        if any(row.account not in opened for table in tables for row in self.of(table)):
            raise Impossible("an unknown account")

    def check_open_days(self, *tables):
        closed = {row.day for row in self.of(Closure)}
        if any(self.of(table, day) for table in tables for day in closed):
            raise Impossible("business on a closed day")

    def amended(self, added=(), cancelled=()):
        gone = {record.identity for record in (*added, *cancelled)}
        kept = [record for identity, record in self.records.items() if identity not in gone]
        return Facts([*kept, *added], self.overtaken)

    def overtaking(self, row):
        return Facts(self.records.values(), self.overtaken | {row.identity})
