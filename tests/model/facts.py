"""What a ledger can be told. Each record is a row of the input table with the same columns."""

from collections import namedtuple


class Impossible(Exception):
    """The facts cannot be true, so the ledger must refuse them."""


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
    "account product kind site weight produced_from premium contract",
)


class Facts:
    """The records believed at one moment. A later record replaces one of the same identity."""

    def __init__(self, records=()):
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

    def amended(self, added=(), cancelled=()):
        gone = {record.identity for record in cancelled}
        return Facts(record for record in (*self.records.values(), *added) if record.identity not in gone)
