"""How four ledgers were made: `python -m tests.golden.make_rules_ledger PATH/TO/1.0.0/steelclear NAME`.

Release 1.0.0 accepted every row here, and cleared them against the rulebook. Each warrant or account is
named for its fault. The data are made up. Never make the files again.
"""

import lzma
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.desk import flat_prices
from tests.domain.delivery.books import FIRST_DELIVERY, LAST, START, issue, step, table
from tests.domain.warrant.mill import DAY, DAY_15, DAY_16, arranged, charge, warrant
from tests.golden.ledgers import HERE

LOTS = f"""trading_day,account,contract,side,lots,open_price
{START},B,rb2510,long,60,3100
{START},S,rb2510,short,60,3100
{START},B,wr2510,long,30,3300
{START},S,wr2510,short,30,3300
{START},S,ss2510,short,12,12500"""
STORED = {"site": "Quay", "produced_from": "2025-09-22"}

WARRANTS = table(
    issue("undated", issued="2025-02-03"),
    issue("stored", **STORED),
    *(step(FIRST_DELIVERY, "submit", name, contract="rb2510") for name in ("undated", "stored")),
    step("2025-10-22", "collect", "stored"),
    issue("outlived", product="wr", produced_from="2025-07-19"),
    step("2025-10-13", "submit", "outlived", contract="wr2510"),
    issue("sold-outside", product="ss", **STORED),
    step(FIRST_DELIVERY, "submit", "sold-outside", contract="ss2510"),
    issue("two-grades", grade="HRB400/HRB600", site="Qauy"),
    *arranged("part-collected", daily=150),
    step(DAY_15, "collect", "part-collected", weight=150),
    *arranged("late-terminated"),
    step("2025-10-28", "collect", "late-terminated", weight=20),
    step(DAY_15, "terminate", "late-terminated"),
    *arranged("early"),
    step("2025-10-15", "attend", "early"),
    step(DAY_15, "terminate", "early"),
    *arranged("part-shipped"),
    step(DAY, "ship", "part-shipped", weight=120),
    *arranged("unmade"),
    step(DAY, "ship", "unmade", produced_from="2025-11-20"),
    *arranged("advanced"),
    step("2025-10-21", "ship", "advanced"),
    *arranged("absent"),
    warrant("withdrawn", issued="2025-04-10"),
    step(START, "apply", "withdrawn", pickup_day=DAY),
    step("2025-10-14", "withdraw", "withdrawn"),
    step("2025-10-14", "transfer", "withdrawn", account="B"),
    warrant("gone", "wr"),
    step(START, "transfer_out", "gone"),
    warrant("beyond-capacity", "wr", day="2025-10-10"),
)
DELIVERY = (
    {
        "lots": LOTS,
        "cash": table({"account": "B"}, {"account": "S"}, trading_day=START, amount=6_000_000),
        "prices": flat_prices(START, LAST, rb2510=3100, wr2510=3300, ss2510=12500),
        "nearest": f"trading_day,contract,settlement\n{DAY_15},rb2511,3000",
        "storage": "from_day,product,storage_rate\n2025-01-01,rb,0.20",
        "warehouses": "from_day,product,warehouse\n2025-01-01,rb,Quay",
        "factories": table(
            {"product": "rb", "capacity": 9000},
            {"product": "wr", "capacity": 300},
            from_day="2025-01-01",
            factory="Mill",
            guarantee=11000,
        ),
        "warrants": WARRANTS,
        "charges": table(
            charge("2025-10-22", "enforce", "advanced/late_shipment"),
            charge("2025-10-24", "pay", "advanced/late_shipment", amount=4000),
        ),
    },
    "2025-10-14",
    {
        "notice": f"from_day,product,last_trading_day\n{LAST},wr2510,{FIRST_DELIVERY}",
        "later": f"trading_day,contract,settlement\n{FIRST_DELIVERY},wr2510,3300",
    },
    DAY_16,
)


TRADING = (
    {
        "accounts": """account,type,member
over-next,company,
out-of-hours,company,
short-member,member,short-member
steel,company,""",
        "cash": """trading_day,account,amount
2025-12-08,over-next,90000000
2025-12-08,out-of-hours,500000
2025-12-08,short-member,300000
2025-12-08,steel,3000000""",
        "lots": """trading_day,account,contract,side,lots,open_price
2025-12-08,over-next,rb2602,short,4700,3100
2025-12-08,steel,rb2512,long,30,3100
2025-12-08,steel,ss2512,long,12,12500""",
        "trades": """trading_day,time,trade_id,account,contract,side,offset,price,lots
2025-12-09,11:45:00,1,out-of-hours,rb2602,buy,open,3100,1
2025-12-09,09:30:00,2,short-member,rb2602,buy,open,3100,2
2025-12-12,09:30:00,3,steel,ss2512,buy,open,12750,12""",
        "rebar": flat_prices("2025-12-08", "2025-12-31", rb2602=3100),
        "expiring": """trading_day,contract,settlement,volume,delivery_price
2025-12-08,ss2512,12500,24,
2025-12-09,ss2512,12500,24,
2025-12-10,ss2512,12500,24,
2025-12-11,ss2512,12500,24,
2025-12-12,ss2512,12750,0,
2025-12-15,ss2512,12500,24,
2025-12-15,rb2512,3100,30,3250""",
        "earlier": flat_prices("2025-12-08", "2025-12-12", rb2512=3100),
    },
    "2025-12-31",
)
CLOSURE = (
    {
        "accounts": "account,type\nperson,person",
        "lots": "trading_day,account,contract,side,lots,open_price\n2026-01-08,person,rb2601,long,30,3100",
        "prices": flat_prices("2026-01-08", "2026-01-08", rb2601=3100),
    },
    "2026-01-08",
    # It brings the person's last day forward, and 1.0.0 restated nothing for it.
    {"closure": "day,market\n2026-01-14,closed"},
)
ORDERS = "trading_day,time,order_id,account,contract,side,offset,price,lots"
PRACTICE = (
    ["init", "--profile", "sim2009"],
    {
        "accounts": "account,type\nlocked,person\n"
        + "\n".join(f"{name},company" for name in ("big", "X", "Y", "Z")),
        "seeds": flat_prices("2009-08-13", "2009-08-13", rb0912=3400, wr0912=3400, wr0909=3400),
    },
    "2009-08-13",
    {
        "orders": f"""{ORDERS}
2009-08-14,09:05:00,1,X,wr0912,sell,open,3230,3
2009-08-14,09:06:00,2,Y,wr0912,buy,open,3230,1
2009-08-14,09:10:00,3,locked,rb0912,buy,open,3400,208
2009-08-14,09:11:00,4,Z,rb0912,sell,open,3400,208
2009-08-14,09:12:00,5,locked,rb0912,sell,open,3400,208
2009-08-14,09:13:00,6,Z,rb0912,buy,open,3400,208
2009-08-17,09:05:00,12,Z,rb0912,buy,open,3550,1
2009-08-17,09:06:00,13,Y,rb0912,sell,open,3550,1
2009-08-18,09:05:00,7,X,rb1008,buy,open,3700,1
2009-08-18,09:06:00,8,Y,rb1008,sell,open,3700,1
2009-08-31,09:05:00,9,big,wr0909,sell,open,3400,400
2009-08-31,09:06:00,10,X,wr0909,buy,open,3400,200
2009-08-31,09:07:00,11,Y,wr0909,buy,open,3400,200""",
        "listed": "trading_day,contract,settlement\n2009-08-18,rb1008,3400",
    },
    "2009-09-03",
)
STEPS = {"rules": DELIVERY, "trading": TRADING, "closure": CLOSURE, "practice": PRACTICE}


def main(program, name):
    with TemporaryDirectory() as path:
        folder = Path(path)
        for each in STEPS[name]:
            arguments = ["settle", "--through", each] if isinstance(each, str) else each
            if isinstance(each, dict):
                for file, text in each.items():
                    (folder / f"{file}.csv").write_text(text + "\n", encoding="utf-8")
                arguments = ["import", *(f"{file}.csv" for file in each), "--open-accounts"]
            subprocess.run(
                [program, "--db", "old.db", *arguments],
                cwd=folder,
                env={"STEELCLEAR_OPERATOR": "clerk"},
                check=True,
            )
        with (HERE / f"{name}.db.xz").open("xb") as packed:
            packed.write(lzma.compress((folder / "old.db").read_bytes()))


if __name__ == "__main__":
    main(*sys.argv[1:])
