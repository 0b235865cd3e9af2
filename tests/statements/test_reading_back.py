"""Our text statement reconciles with its own ledger, and rebuilds the account in an empty one."""

import random

import pytest

from tests.desk import TRADES, Desk, flat_prices, trading_days

pytestmark = pytest.mark.parametrize("method", ["mark_to_market", "trade_for_trade"])
HELD = "trading_day,account,contract,side,lots,open_price,open_day"


def issued(desk, account, day, method):
    return desk.file(desk.ledger.statement(account, as_of=day, method=method).decode())


def assert_reads_back(desk, empty, files, day):
    assert desk.ledger.reconcile(*files) == []
    empty.record(*files)
    empty.settle(day)
    assert empty.ledger.reconcile(*files) == []
    available = {row["account"]: row["available"] for row in desk.show("margin", day)}
    for row in empty.show("margin", day):
        assert row["available"] == available[row["account"]]
        held = desk.show("positions", day, account=row["account"])
        assert empty.show("positions", day, account=row["account"]) == held


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """Seeded trading in three contracts, with both sides, both pools, two purposes and night fills."""
    chance, days = random.Random(4), trading_days("2025-03-03", "2025-03-06")
    levels = {"rb2505": 3300, "rb2510": 3400, "ss2506": 13000}
    prices, fills, older = [], [], {}
    for day in days:
        today = {}
        prices += [f"{day},{code},{level + 5 * chance.randint(-9, 9)}" for code, level in levels.items()]
        for n in range(40):
            key = tuple(map(chance.choice, (["A", "B"], list(levels), ["buy", "sell"], ["general", "hedge"])))
            account, code, side, purpose = key
            offset, pool = chance.choice([("open", today), ("close", older), ("close_today", today)])
            lots = chance.randint(1, 4)
            if offset == "open" or not pool.get(key):
                offset, today[key] = "open", today.get(key, 0) + lots
            else:
                lots, side = min(lots, pool[key]), "buy" if side == "sell" else "sell"
                pool[key] -= lots
            price, time = levels[code] + 5 * chance.randint(-9, 9), f"{21 if n < 20 else 10}:{n + 10}:00"
            fills.append(f"{day},{100 - n},{account},{code},{side},{offset},{price},{lots},{purpose},{time}")
        older = {key: older.get(key, 0) + today.get(key, 0) for key in {*older, *today}}
    with Desk(tmp_path_factory.mktemp("busy")) as desk:
        desk.record(
            "account,type\nA,company\nB,person",
            "trading_day,account,amount,ref\n2025-03-03,A,900000,\n2025-03-05,A,-100,x\n2025-03-05,A,-100,y",
            "\n".join(["trading_day,contract,settlement", *prices]),
            "\n".join([f"{TRADES},purpose,time", *fills]),
        )
        desk.settle(days[-1])
        yield desk


def test_a_run_of_busy_days_from_the_middle_of_a_ledger(busy, desk, method):
    days = trading_days("2025-03-05", "2025-03-06")
    assert_reads_back(
        busy, desk, [issued(busy, name, day, method) for name in "AB" for day in days], days[-1]
    )


@pytest.fixture(scope="module")
def expiring(tmp_path_factory):
    """ss2510 is carried in, partly exchanged for physicals, expires at a mean price and is delivered."""
    settlements = zip(
        trading_days("2025-10-09", "2025-10-15"), (13000, 13020, 13050, 13070, 13085), strict=True
    )
    with Desk(tmp_path_factory.mktemp("expiring")) as desk:
        desk.record(
            "account,type\nB,company\nS,company\nF,company",
            "trading_day,account,amount\n2025-10-09,B,3000000\n2025-10-09,S,900000\n2025-10-09,F,50000",
            f"""{HELD}
            2025-10-09,B,ss2510,long,24,12900,2025-09-01
            2025-10-09,S,ss2510,short,24,12950,2025-10-09
            2025-10-09,F,rb2601,long,1,3080,
            2025-10-10,F,rb2601,long,2,3050,2025-08-01""",
            f"""{TRADES},forced
            2025-10-13,B2,F,rb2601,buy,open,3110,1,
            2025-10-13,A9,F,rb2601,sell,close_today,3115,1,liquidation
            2025-10-13,A1,F,rb2601,sell,close,3120,3,""",
            "\n".join(
                ["trading_day,contract,settlement,volume", *(f"{d},ss2510,{p},12" for d, p in settlements)]
            ),
            flat_prices("2025-10-09", "2025-10-09", rb2601=3100),
            flat_prices("2025-10-10", "2025-10-13", rb2601=3110),
            """trading_day,action,warrant,account,product,contract,price
            2025-10-09,issue,W1,S,ss,,
            2025-10-09,issue,W2,S,ss,,
            2025-10-10,lodge,W2,,,,
            2025-10-13,withdraw,W2,,,,
            2025-10-13,exchange,W1,B,,ss2510,12990
            2025-10-16,submit,W2,,,ss2510,""",
        )
        desk.tables = list(desk.folder.glob("*.csv"))
        desk.settle("2025-10-17")
        yield desk


@pytest.mark.parametrize(
    ("day", "shown"),
    [
        ("2025-10-09", "Lots carried in"),
        ("2025-10-10", "Lots carried in"),  # beside older ones; and a lodged warrant
        ("2025-10-13", "强平"),  # and an exchange for physicals
        ("2025-10-15", " 13045|"),  # the delivery price
        ("2025-10-16", "待交割持仓"),
        ("2025-10-17", "交割收支明细"),
    ],
)
def test_each_day_of_a_delivery(expiring, desk, method, day, shown):
    files = [issued(expiring, account, day, method) for account in "BSF"]
    assert any(shown in file.read_text() for file in files)
    assert_reads_back(expiring, desk, files, day)


def test_statements_imported_beside_the_warrants_do_not_book_a_delivery_twice(expiring, desk, method):
    days = trading_days("2025-10-13", "2025-10-17")
    statements = [issued(expiring, account, day, method) for account in "BS" for day in days]
    desk.record(*expiring.tables, *statements)
    desk.settle(days[-1])
    for day in days:
        assert desk.show("margin", day) == expiring.show("margin", day)
    assert desk.ledger.reconcile(*statements) == []


def test_other_products_whose_levels_stand_from_an_earlier_day(desk, tmp_path, method):
    """The source is trade for trade: 700 floating and 5,000 pledged, outside steel."""
    source = """
        交易结算单(逐笔)
        客户号：A1
        日期：20250303
        资金状况
        期初结存：9000  出入金：0  平仓盈亏：0  手续费：0  期末结存：9000  浮动盈亏：700  质押金：5000
        客户权益：14700  保证金占用：4000  可用资金：10700  应追加资金：0
        持仓汇总
        |合约|买持|卖持|今结算|浮动盈亏|保证金占用|
        |cu2510|1|0|70000|700|4000|
        |共 1条||||||"""
    desk.record(desk.file(source))
    desk.settle("2025-03-04")
    for day in ("2025-03-03", "2025-03-04"):
        funds = desk.run("statement", "A1", "--as-of", day, "--method", method, "--format", "json").rows[0]
        assert (funds["pledged"], funds["equity"], funds["margin"]) == ("5000.00", "14700.00", "4000.00")
        with Desk(tmp_path / day) as empty:
            assert_reads_back(desk, empty, [issued(desk, "A1", day, method)], day)
