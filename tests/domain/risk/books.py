"""Short ways to write made-up tables. In June 2025, rb2510 and ss2510 are in their general months."""

from tests.desk import TRADES

MON, TUE, WED, THU, FRI = (f"2025-06-{day:02}" for day in range(9, 14))


def table(heading):
    return lambda *rows: "\n".join([heading, *rows])


accounts = table("account,type,holder,member")
cash = table("trading_day,account,amount")
carried = table("trading_day,account,contract,side,lots,open_price,purpose")
trades = table(f"{TRADES},purpose")
prices = table("trading_day,contract,settlement,open_interest,locked")
quotas = table("trading_day,action,holder,contract,side,purpose,period,lots")
orders = table("account,side,lots")


def companies(*names):
    return accounts(*(f"{name},company,," for name in names))


def found(desk, kind, day=None):
    """The subjects of a day's breaches of one kind."""
    return [row["subject"] for row in desk.show("breaches", day) if row["kind"] == kind]


def warrant(day, action, contract=""):
    """A rebar warrant that is issued to account A, and at once lodged or submitted."""
    return table(
        "trading_day,action,warrant,account,product,kind,site,weight,produced_from,received,contract"
    )(f"{day},issue,W1,A,rb,warehouse,Wuxi,300,{day},{day},", f"{day},{action},W1,A,,,,,,,{contract}")
