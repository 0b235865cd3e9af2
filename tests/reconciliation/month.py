"""A made-up month: each account buys 2 rb2510 at 3490 on the first day and holds them, at 3500 throughout."""

from tests.desk import TRADES, flat_prices, trading_days
from tests.reconciliation.broker import Trade, statement

DAYS = trading_days("2025-03-03", "2025-03-31")


def fill(account="A1", price=3490, lots=2):
    return f"{DAYS[0]},1,{account},rb2510,buy,open,{price},{lots}"


def keep_books(desk, days, accounts=("A1",), **keyed):
    desk.record(
        "\n".join(["account,type", *(f"{name},company" for name in accounts)]),
        "\n".join(["trading_day,account,amount", *(f"{DAYS[0]},{name},100000" for name in accounts)]),
        "\n".join([TRADES, *(fill(name, **keyed) for name in accounts)]),
        "from_day,fee_rate\n2025-01-01,0.0001",
        flat_prices(DAYS[0], days[-1], rb2510=3500),
    )
    desk.settle(days[-1])


def issued(desk, day, account="A1", margin="3500.00", opening="100193.02", trades=()):
    """The margin is 2 x 35,000 x 5%, and the balance 100,000 + 200 - 6.98."""
    pnl, cash = 0, 0
    if day == DAYS[0]:
        trades, pnl, opening, cash = (Trade("1", "买", "开", 3490, 2, "6.98"),), 200, "0", 100000
    text = statement(trades, 2, 0, 3500, 3500, pnl, margin, opening, cash, account, day.replace("-", ""))
    return desk.file(text)
