"""How rules.db.xz was made: `python -m tests.golden.make_rules_ledger PATH/TO/1.0.0/steelclear`.

Release 1.0.0 accepted every row here, and cleared them against chapter 3 of the rulebook. Each warrant is
named for its fault. The data are made up. Never make the file again.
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
STEPS = (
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


def main(program):
    with TemporaryDirectory() as name:
        folder = Path(name)
        for each in STEPS:
            if isinstance(each, str):
                arguments = ["settle", "--through", each]
            else:
                for file, text in each.items():
                    (folder / f"{file}.csv").write_text(text + "\n", encoding="utf-8")
                arguments = ["import", *(f"{file}.csv" for file in each), "--open-accounts"]
            subprocess.run(
                [program, "--db", "rules.db", *arguments],
                cwd=folder,
                env={"STEELCLEAR_OPERATOR": "clerk"},
                check=True,
            )
        with (HERE / "rules.db.xz").open("xb") as packed:
            packed.write(lzma.compress((folder / "rules.db").read_bytes()))


if __name__ == "__main__":
    main(sys.argv[1])
