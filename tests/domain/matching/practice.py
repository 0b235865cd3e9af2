"""A small made-up practice market: rb0910, seeded at 3600 on Monday 2 March 2009."""

MONDAY, TUESDAY, WEDNESDAY, THURSDAY = (f"2009-03-0{n}" for n in (2, 3, 4, 5))
ACCOUNTS = "account,type\nann,person\nbo,person\ncy,person\nmill,company\nyard,company"


def open_market(desk, day=MONDAY, contract="rb0910", accounts=ACCOUNTS):
    desk.ledger.init("sim2009")
    desk.record(accounts, f"trading_day,contract,settlement\n{day},{contract},3600")
    desk.settle(day)
    return desk


def orders(day, *rows, contract="rb0910"):
    """An orders table. A row is `time id account side offset price lots`, or `time id account cancel`."""
    lines = ["trading_day,time,order_id,account,contract,side,offset,price,lots,action"]
    for time, order_id, account, *terms in map(str.split, rows):
        cells = ["", "", "", "", "", "cancel"] if terms == ["cancel"] else [contract, *terms, ""]
        lines.append(",".join([day, time, order_id, account, *cells]))
    return "\n".join(lines)


def trade(desk, day, *rows, **options):
    """Record a day's orders and settle it. Gives each order's row by its id."""
    desk.record(orders(day, *rows, **options))
    desk.settle(day)
    return {row["order_id"]: row for row in desk.show("orders", day) if row["action"] == "place"}


def fills(desk, account, day=None):
    return [(row["price"], row["lots"]) for row in desk.show("fills", day, account=account)]
