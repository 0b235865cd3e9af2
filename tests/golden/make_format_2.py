"""How release 1.1.0 made its ledgers: `python -m tests.golden.make_format_2`.

Between them they hold every event type. The data are made up. Never make the files again.
"""

import json
import lzma
import os
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from steelclear import AwaitsApproval, Ledger
from steelclear.formats.output.rendering import json_rows
from steelclear.projections.catalogue import VIEWS
from tests.alerts.services import Mail
from tests.desk import TRADES, Desk, flat_prices
from tests.domain.delivery.books import DELIVERY, FIRST_DELIVERY, LAST, START, issue, party, step, table
from tests.domain.warrant.mill import DAY, DAY_15, DAY_16, arranged, charge
from tests.formats import made_up
from tests.golden.ledgers import FORMAT_2, HERE, stored
from tests.web.pages import client_of

CASH = "trading_day,account,amount,ref"


def office(desk):
    """A statement with copper in it, reconciled, corrected with approval, and then left to the scheduler."""
    ledger = desk.ledger
    ledger.init(published_rates=True, product="hc")
    ledger.firm("虚构期货")
    statement = desk.file(made_up.CTP, "8001.txt")
    desk.record(
        statement,
        "account,type,holder,name\n8002,person,王小明,王小明\nidle,company,,",
        f"{CASH}\n2025-03-04,8002,50000,工行 1\n2025-03-04,idle,1000,",
        f"{TRADES}\n2025-03-04,21,8002,hc2510,sell,open,3400,2\n2025-03-04,22,8002,cu2505,buy,open,75000,1",
        flat_prices("2025-03-04", "2025-03-05", hc2510=3410),
        flat_prices("2025-03-05", "2025-03-05", rb2510=3550),
        "day,market\n2025-03-10,closed",
    )
    desk.settle("2025-03-05")
    ledger.reconcile(statement, record=True)
    ledger.close_break(desk.show("breaks")[0]["break"], note="费率未录入")
    desk.correct(made_up.TERMS, reason="the broker's rates")
    ledger.reconcile(statement, record=True)
    _approved_correction(desk)
    _incidents(desk)
    ledger.keygen(key := desk.folder / "office.key")
    pack = FORMAT_2 / "office.zip"
    ledger.inquiry("8001", from_day="2025-03-04", to_day="2025-03-05", output=pack, key=key, record=True)
    ledger.attest(key=key, output=FORMAT_2 / "office.attestation")
    (FORMAT_2 / "office.key.pub").write_bytes(Path(f"{key}.pub").read_bytes())
    ledger.export(export := desk.folder / "office.jsonl")
    _keep(export.name, export.read_bytes())


def _approved_correction(desk):
    ledger = desk.ledger
    for name, role in (("cleo", "clerk"), ("abe", "approver")):
        ledger.user_add(name, role=role)
    ledger.policy(approvals=True)
    withdrawn = desk.file(f"{CASH},cancel\n2025-03-04,8002,50000,工行 1,yes\n2025-03-04,8002,5000,工行 2,")
    with Ledger(desk.db, user_token=ledger.user_token("cleo")) as clerk, suppress(AwaitsApproval):
        clerk.import_files(withdrawn, correct=True, reason="金额录错")
    with client_of(desk) as client:
        as_approver = {"authorization": f"Bearer {ledger.user_token('abe')}"}
        client.post("/api/v1/proposals/1/approve", json={}, headers=as_approver).raise_for_status()
    ledger.policy(approvals=False)


def _incidents(desk):
    (inbox := desk.folder / "inbox").mkdir()
    desk.file(f"{CASH}\n2025-03-06,8001,100,", "inbox/cash.csv")
    desk.file(f"{CASH}\n2025-03-06,8001,much,", "inbox/wrong.csv")
    for path in inbox.iterdir():
        os.utime(path, (0, 0))  # so that it is not taken to be still arriving
    with Mail() as mail:
        config = desk.file(f'[[alerts.destinations]]\nurl = "{mail.url()}"', "settings.toml")
        desk.ledger.run(inbox, outbox=desk.folder / "outbox", config=config, once=True)


def risk(desk):
    """Rebar locks down for three days, and a forced reduction and a liquidation follow."""
    desk.record(
        """account,type,member
        FIRM,broker,FIRM
        BULL,company,FIRM
        THIN,person,FIRM
        BEAR,company,FIRM
        MILL,company,FIRM""",
        table(
            *({"account": name, "amount": 400_000} for name in ("BULL", "BEAR", "MILL")),
            {"account": "THIN", "amount": 40_000},
            {"account": "FIRM", "amount": 3_000_000},
            trading_day="2025-06-09",
        ),
        """trading_day,account,contract,side,lots,open_price,purpose
        2025-06-09,BULL,rb2510,long,90,3600,general
        2025-06-09,THIN,rb2510,long,8,3600,general
        2025-06-09,BEAR,rb2510,short,58,3600,general
        2025-06-09,MILL,rb2510,short,40,3600,hedge""",
        """trading_day,action,holder,contract,side,purpose,period,lots
        2025-06-09,apply,MILL,rb2510,short,hedge,general,60
        2025-06-10,approve,MILL,rb2510,short,hedge,general,40""",
        "from_day,member,multiplier\n2025-06-09,FIRM,1.2",
        """from_day,product,margin_rate,price_limit,decision
        2025-06-09,rb,0.07,0.05,
        2025-06-12,rb2510,,,reduce""",
        """trading_day,contract,settlement,open_interest,locked
        2025-06-09,rb2510,3600,1000000,
        2025-06-10,rb2510,3420,1000000,down
        2025-06-11,rb2510,3146,1000000,down
        2025-06-12,rb2510,2831,1000000,down
        2025-06-13,rb2510,2850,1000000,
        2025-06-16,rb2510,2860,1000000,""",
    )
    desk.settle("2025-06-12")
    orders = desk.file("account,side,lots\nBULL,sell,70")
    desk.ledger.reduce("rb2510", day="2025-06-12", orders=orders, book=True)
    desk.record(f"{TRADES},forced\n2025-06-13,1,THIN,rb2510,sell,close,2840,8,liquidation")
    desk.ledger.adopt(product="hc")
    desk.settle("2025-06-16")


def delivery(desk):
    """October's contracts expire. Each warrant is named for what becomes of it."""
    made = {"site": "Quay", "produced_from": "2025-09-20", "producer": "Mill", "brand": "Ox"}
    listed = {"from_day": "2025-01-01", "product": "rb"}
    desk.record(
        "account,type\nB,company\nC,company\nS,company\nT,company\nP,person",
        table(*({"account": name} for name in "BCSTP"), trading_day=START, amount=6_000_000),
        f"""trading_day,account,contract,side,lots,open_price
        {START},B,rb2510,long,90,3050
        {START},C,rb2510,long,60,3060
        {START},P,rb2510,long,4,3070
        {START},S,rb2510,short,120,3050
        {START},T,rb2510,short,34,3060
        {START},C,wr2510,long,30,3400
        {START},C,rb2511,long,6,3080""",
        flat_prices(START, LAST, rb2510=3100, wr2510=3400),
        flat_prices(START, DAY_16, rb2511=3120),
        table(listed, warehouse="Quay"),
        table(listed, grade="HRB400"),
        table(listed, producer="Mill", brand="Ox"),
        table(listed, premium=-60, site="Quay"),
        table(listed, storage_rate="0.15"),
        table(listed, factory="Mill", capacity=3000, guarantee=80_000, daily=300),
        table(listed, factory="Mill", site="Port", premium=15),
        table(listed, factory="Mill", application="A1", warrants=5),
        table(
            issue("disputed", weight="302.4", **made),
            step("2025-10-10", "pledge", "disputed"),
            step("2025-10-13", "release", "disputed"),
            issue("frozen", **made),
            step("2025-10-10", "freeze", "frozen"),
            step("2025-10-13", "unfreeze", "frozen"),
            issue("lodged", **made),
            step("2025-10-10", "lodge", "lodged"),
            step("2025-10-13", "withdraw", "lodged"),
            *(
                step(FIRST_DELIVERY, "submit", name, contract="rb2510")
                for name in ("disputed", "frozen", "lodged")
            ),
            step(DELIVERY, "allocate", "disputed", account="B", contract="rb2510"),
            step("2025-10-21", "dispute", "disputed", inspection="检验报告 7"),
            step("2025-10-23", "uphold", "disputed", amount=4500),
            step("2025-10-24", "collect", "disputed"),
            issue("exchanged", **made),
            step("2025-10-10", "exchange", "exchanged", account="B", contract="rb2510", price=3090),
            issue("expired", account="T", **made | {"produced_from": "2025-07-15"}),
            step("2025-10-15", "cancel", "expired"),
            issue("sold", account="T", **made),
            step("2025-10-14", "transfer", "sold", account="C"),
            step(LAST, "transfer_out", "sold"),
            *arranged("late-owner", site="Port"),
            step("2025-10-24", "collect", "late-owner"),
            *arranged("late-mill"),
            step(DAY, "attend", "late-mill"),
            step("2025-10-22", "ship", "late-mill", weight=180),
            step(DAY_15, "terminate", "late-mill"),
            *arranged("put-off")[:2],
            step(LAST, "confirm", "put-off", pickup_day="2025-10-21"),
            step(FIRST_DELIVERY, "file", "put-off"),
            *arranged("uncollected"),
        ),
        table(
            party("2025-10-10", "exchange", "C", "rb2511", side="long", lots=6),
            party(FIRST_DELIVERY, "wish", "B", site="Quay"),
            party(DELIVERY, "default", "C", side="long", amount=1_700_000),
            party(DELIVERY, "default", "T", side="short"),
            party(DAY, "default", "C", "wr2510", side="long", defaulter="counterparty"),
            party("2025-10-28", "invoice", "S"),
        ),
        table(
            charge("2025-10-27", "agree", "late-owner/late_collection", amount=1800),
            charge("2025-10-28", "file", "late-owner/late_collection"),
            charge("2025-10-29", "pay", "late-owner/late_collection"),
            charge(DAY_16, "enforce", "late-mill/termination"),
        ),
    )
    desk.settle(DAY_16)


def practice(desk):
    """Two days of the 2009 practice market."""
    desk.ledger.init(profile="sim2009")
    desk.record(
        "account,type\nann,person\nmill,company", flat_prices("2009-08-13", "2009-08-13", rb0912=3400)
    )
    desk.settle("2009-08-13")
    desk.record(
        """trading_day,time,order_id,account,contract,side,offset,price,lots,action
        2009-08-14,09:00:05,1,mill,rb0912,sell,open,3405,20,
        2009-08-14,09:01:00,2,mill,rb0912,sell,open,3450,20,
        2009-08-14,09:02:00,2,mill,,,,,,cancel
        2009-08-14,09:30:00,3,ann,rb0912,buy,open,3410,5,
        2009-08-14,09:31:00,4,ann,rb0912,buy,open,3900,5,"""
    )
    desk.settle("2009-08-18")


def migrated(desk):
    """Release 1.0.0's `rules` ledger, carried on and corrected. Its first days are left outdated."""
    stored("rules", desk.db)
    desk.record(table(step("2025-11-06", "dispute", "sold-outside", inspection="Report 4")))
    desk.settle("2025-11-07")
    desk.ledger.restate(reason="chapter 3", from_day="2025-10-14")
    desk.correct(f"{CASH}\n2025-11-06,B,-2500,late advice")


def _views(desk):
    """Every view: now, over all days, and as it was known a batch earlier."""
    days = [row["trading_day"] for row in desk.show("margin", from_day="2009-01-01")]
    asked = {}, {"from_day": min(days)}, {"known_at": len(desk.show("batches")) - 1}
    for view in VIEWS:
        for options in asked:
            if rows := desk.show(view, **options):
                yield {"view": view, "options": options, "rows": rows}


def _keep(name, content):
    with (FORMAT_2 / f"{name}.xz").open("xb") as packed:
        packed.write(lzma.compress(content))


def main():
    os.environ["STEELCLEAR_OPERATOR"] = "clerk"
    FORMAT_2.mkdir()
    for story in (office, risk, delivery, practice, migrated):
        name = story.__name__
        with TemporaryDirectory() as folder, Desk(Path(folder)) as desk:
            story(desk)
            _keep(f"{name}.views.json", json.dumps(list(_views(desk))).encode())
            _keep(f"{name}.events.json", json.dumps(json_rows(desk.ledger.events())).encode())
            seal = desk.show("batches")[-1]["seal"]
            desk.ledger.close()
            _keep(f"{name}.db", Path(desk.db).read_bytes())
        with (HERE / "seals.txt").open("a") as seals:
            print(f"{FORMAT_2.name}/{name}", seal, file=seals)


if __name__ == "__main__":
    main()
