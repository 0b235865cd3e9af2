"""A made-up autumn in which every kind of warrant, delivery and charge event happens at least once."""

from tests.desk import flat_prices
from tests.domain.delivery.books import DELIVERY, FIRST_DELIVERY, LAST, START, issue, party, step, table

END = "2025-11-05"
ACCOUNTS = ("mill-agent", "trader", "builder", "dealer", "saver")
_PICKUP = "2025-10-20"

_TABLES = (
    "from_day,product,factory,capacity,guarantee\n2025-01-01,rb,Mill,3000,100000",
    "from_day,product,factory,site,premium\n2025-01-01,rb,Mill,Port,20",
    "from_day,product,producer,brand\n2025-01-01,rb,Mill,Ox",
    "from_day,product,site,premium\n2025-01-01,rb,North,-90",
    "from_day,product,storage_rate\n2025-01-01,rb,0.15",
    f"""
    trading_day,account,contract,side,lots,open_price,open_day
    {START},builder,rb2510,long,90,3000,2025-09-01
    {START},dealer,rb2510,long,60,3010,2025-09-02
    {START},saver,rb2510,long,5,3020,2025-09-03
    {START},mill-agent,rb2510,short,120,3000,2025-09-01
    {START},trader,rb2510,short,35,3010,2025-09-02
    {START},dealer,wr2510,long,30,3400,2025-09-04
    {START},dealer,rb2511,long,7,3030,2025-09-04""",
)


def _in_the_warehouse():
    goods = {"account": "mill-agent", "site": "North", "brand": "Ox", "produced_from": "2025-09-15"}
    return [
        *(
            issue(name, weight=weight, **goods)
            for name, weight in {"A": 301.2, "B": 298, "C": 300, "D": 300}.items()
        ),
        issue("old", account="trader", produced_from="2025-07-15"),
        issue("spare", account="trader"),
        step("2025-10-10", "pledge", "A"),
        step("2025-10-13", "release", "A"),
        step("2025-10-10", "freeze", "B"),
        step("2025-10-13", "unfreeze", "B"),
        step("2025-10-10", "lodge", "C"),
        step("2025-10-13", "withdraw", "C"),
        step("2025-10-10", "exchange", "D", account="builder", contract="rb2510", price=2980),
        step("2025-10-14", "transfer", "spare", account="dealer"),
        step("2025-10-15", "transfer_out", "spare"),
        step("2025-10-14", "cancel", "old"),
        *(step(FIRST_DELIVERY, "submit", name, contract="rb2510") for name in "ABC"),
        step(DELIVERY, "allocate", "A", account="builder", contract="rb2510"),
        step("2025-10-21", "dispute", "A", inspection="Report 1"),
        step("2025-10-23", "uphold", "A", amount=6000),
        step("2025-10-24", "collect", "A"),
    ]


def _at_the_factory():
    rows = []
    for name in ("slow-owner", "slow-mill", "no-show"):
        rows += [
            issue(name, account="builder", kind="factory", site="Mill"),
            step(START, "apply", name, pickup_day=_PICKUP, site="Port"),
            step("2025-10-13", "confirm", name),
        ]
    return [
        *rows,
        step("2025-10-24", "collect", "slow-owner"),
        step(_PICKUP, "attend", "slow-mill"),
        step("2025-10-22", "ship", "slow-mill", weight=200),
        step("2025-11-04", "terminate", "slow-mill"),
    ]


def play(desk):
    """Record and settle it, from START through END."""
    desk.record(
        table(*({"account": name, "type": "person" if name == "saver" else "company"} for name in ACCOUNTS)),
        table(*({"account": name} for name in ACCOUNTS), trading_day=START, amount=3_000_000),
        flat_prices(START, LAST, rb2510=3000, wr2510=3400),
        flat_prices(START, END, rb2511=3200),
        *_TABLES,
        table(*_in_the_warehouse(), *_at_the_factory()),
        table(
            party("2025-10-10", "exchange", "dealer", "rb2511", side="long", lots=7),
            party(FIRST_DELIVERY, "wish", "builder", site="North"),
            party(DELIVERY, "default", "dealer", side="long", amount=1_700_000),
            party(DELIVERY, "default", "trader", side="short"),
            party("2025-10-20", "default", "dealer", "wr2510", side="long", defaulter="counterparty"),
            party("2025-10-28", "invoice", "mill-agent"),
        ),
        f"""
        trading_day,action,charge,amount
        2025-10-27,agree,slow-owner/late_collection,2000
        2025-10-28,file,slow-owner/late_collection,
        2025-10-28,pay,slow-owner/late_collection,
        {END},enforce,slow-mill/termination,
        """,
    )
    desk.settle(END)
