"""Small made-up books for the delivery tests.

The October 2025 contracts last trade on Wednesday the 15th, and are delivered on the 16th and 17th.
"""

from decimal import Decimal

import pytest

from steelclear.errors import BadInput
from tests.desk import flat_prices, picked

START, LAST, FIRST_DELIVERY, DELIVERY = "2025-10-09", "2025-10-15", "2025-10-16", "2025-10-17"
FUNDS = Decimal(5_000_000)
PRICES = {"rb2510": 3000, "wr2510": 3400, "ss2510": 13000}


def table(*rows, **common):
    """A CSV table from rows given as keyword dictionaries."""
    rows = [{**common, **row} for row in rows]
    columns = list(dict.fromkeys(name for row in rows for name in row))
    lines = (",".join(str(row.get(name, "")) for name in columns) for row in rows)
    return "\n".join([",".join(columns), *lines])


def step(day, action, warrant="W1", **cells):
    return {"trading_day": day, "action": action, "warrant": warrant, **cells}


def issue(warrant="W1", day=START, **cells):
    return step(day, "issue", warrant, **{"account": "S", "product": "rb", **cells})


def submitted(warrant="W1", contract="rb2510", **cells):
    return issue(warrant, product=contract[:2], **cells), step(
        FIRST_DELIVERY, "submit", warrant, contract=contract
    )


def party(day, action, account, contract="rb2510", **cells):
    return {"trading_day": day, "action": action, "account": account, "contract": contract, **cells}


def open_book(desk, contract="rb2510", people=(), **lots):
    """Funded accounts B, C, S, T and any others named, with lots carried in: above zero is long."""
    names = sorted({"B", "C", "S", "T", *lots})
    held = [
        {
            "account": name,
            "side": "long" if count > 0 else "short",
            "lots": abs(count),
            "open_day": f"2025-09-{nth + 1:02}",
        }
        for nth, (name, count) in enumerate(lots.items())
    ]
    tables = [
        table(*({"account": name, "type": "person" if name in people else "company"} for name in names)),
        table(*({"account": name} for name in names), trading_day=START, amount=FUNDS),
    ]
    if held:
        tables.append(table(*held, trading_day=START, contract=contract, open_price=PRICES[contract]))
        tables.append(flat_prices(START, LAST, **{contract: PRICES[contract]}))
    desk.record(*tables)
    return desk


def refused(desk, *tables, **options):
    with pytest.raises(BadInput) as refusal:
        desk.record(*tables, **options)
    return str(refusal.value)


def gains(desk, as_of=None):
    """Each account's equity less its funds, where that is not nothing."""
    found = {row["account"]: Decimal(row["equity"]) - FUNDS for row in desk.show("margin", as_of)}
    return {account: gain for account, gain in found.items() if gain}


def owners(desk, as_of=None, **options):
    return {row["warrant"]: row["account"] for row in desk.show("warrants", as_of, **options)}


def charges(desk, as_of=None):
    return picked(desk.show("charges", as_of), "kind", "payer", "payee", "amount")


def book_total(desk, book, first=START):
    return sum(Decimal(row["amount"]) for row in desk.show("journal", from_day=first) if row["book"] == book)
