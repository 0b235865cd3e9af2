"""Statements with unknown columns, rivals, exercises, deliveries, and in further layouts."""

import re

import pytest

from steelclear.errors import BadInput
from tests.formats.made_up import CTP, CTP_BY_TRADE, FILLS, TERMS, edited, monitoring, xlsx

FREE = "from_day,margin_rate,fee_rate\n2025-01-01,10%,0"
HEDGED = edited(CTP, ("|投|", "|保|"), ("投/保", "属性"), ("S/H", "Kind"))


def figures(desk, *names, **options):
    row = desk.one("margin", **options)
    return [row[name] for name in names]


def test_an_unknown_column_of_purposes_is_refused_until_the_clerk_says(desk):
    with pytest.raises(BadInput, match=r"--column 属性=purpose .* --ignore-column 属性"):
        desk.record(desk.file(HEDGED))
    assert (
        desk.record(desk.file(HEDGED), ignore_column="属性", dry_run=True).files.notes[-1].count("no file")
        == 0
    )
    desk.record(desk.file(HEDGED), column="属性=purpose")
    desk.settle("2025-03-04")
    assert desk.one("positions")["purpose"] == "hedge"


@pytest.mark.parametrize(
    ("cell", "option"), [("强平", "--column 成交类型=forced"), ("已撤单", "--ignore-column")]
)
def test_an_unknown_column_may_say_that_a_fill_was_forced_or_not_made(read, cell, option):
    assert option in read.refusal(edited(CTP, ("00000013|普通成交", f"00000013|{cell}")))
    assert read.fills(edited(CTP, ("00000014|普通成交", f"00000014|{cell}"))) == FILLS


def test_todays_heading_for_the_purpose_is_known(read):
    sheets = monitoring()
    sheets["成交明细"][1].append("投机（一般）/套保/套利")
    for row in sheets["成交明细"][2:-1]:
        row.append("套利")
    assert {fill[-1] for fill in read.fills(xlsx(sheets))} == {"arbitrage"}


RICHER = edited(CTP, ("100000.00", "100100.00"), ("105665.", "105765."), ("57495.", "57595."))


def test_two_statements_that_disagree_about_a_day_are_refused_however_they_come(desk):
    first, second, joined = desk.file(CTP), desk.file(RICHER), desk.file(CTP + RICHER)
    cause = re.escape("the opening balance (100100.00 against 100000.00)")
    for files in ([first, second], [joined]):
        with pytest.raises(BadInput, match=cause):
            desk.record(*files)
    desk.record(desk.file(CTP + CTP), first, TERMS)
    desk.settle("2025-03-04")
    assert figures(desk, "equity") == ["105665.92"]
    assert desk.ledger.reconcile(first, desk.file(CTP_BY_TRADE)) == []
    with pytest.raises(BadInput, match=cause):
        desk.ledger.reconcile(first, second)


def test_a_reissue_replaces_the_deposit_and_the_fill_that_it_no_longer_shows(desk):
    desk.record(desk.file(CTP), TERMS)
    richer = (" 4000.00", " 4100.00"), ("105665.", "105765."), ("57495.", "57595.")
    reissued = desk.file(edited(CTP, ("|5000.00|", "|5100.00|"), *richer, ("00000013", "00000015")))
    with pytest.raises(BadInput, match=re.escape("1 cash movement(s) and 1 fill(s) that this one lacks")):
        desk.record(reissued)
    desk.correct(reissued)
    desk.settle("2025-03-04")
    assert figures(desk, "cash", "equity") == ["4100.00", "105765.92"]


def funded(text, fund):
    return edited(text, ("资金状况  ", f"资金状况  资金账号：{fund}  "))


def test_two_fund_accounts_of_one_client_are_booked_apart_or_not_at_all(desk):
    files = desk.file(funded(CTP, "F1")), desk.file(funded(RICHER, "F2"))
    with pytest.raises(BadInput, match="--column 资金账号=account"):
        desk.record(*files)
    desk.record(*files, TERMS, column="资金账号=account")
    desk.settle("2025-03-04")
    assert [figures(desk, "equity", account=name) for name in ("F1", "F2")] == [["105665.92"], ["105765.92"]]


def test_a_second_fund_account_is_noticed_in_a_later_import(desk):
    desk.record(desk.file(funded(CTP, "F1")))
    with pytest.raises(BadInput, match="two fund accounts, F1 and F2"):
        desk.record(desk.file(funded(CTP, "F2").replace("20250304", "20250305")))


def exercised(option, side, outcome="期权执行"):
    """3 short rb2510 at 3600 settle at 3550, and gain 1,500. The exercise costs 4.50."""
    return f"""
        交易结算单(盯市)
        客户号：X
        日期：20250304
        资金状况
        期初结存：50000  出入金：0  平仓盈亏：0  持仓盯市盈亏：1500  手续费：0  行权手续费：4.50
        期末结存：51495.50  客户权益：51495.50  保证金占用：10650  可用资金：40845.50  应追加资金：0
        行权明细
        |合约|买/卖|是否行权|行权数量|行权价格|
        |{option}|{side}|{outcome}|3|3600|
        |rb2510C3900|买|期权放弃|7|3900|
        |cu2505C70000|买|期权执行|1|70000|
        持仓明细
        |合约|开仓日期|买/卖|持仓量|开仓价|昨结算|结算价|盯市盈亏|
        |rb2510|20250304|卖|3|3600|3560|3550|1500|
        |共 1条||||||||
        持仓汇总
        |合约|买持|卖持|昨结算|今结算|持仓盯市盈亏|保证金占用|
        |rb2510|0|3|3560|3550|1500|10650|
        |共 1条|||||||"""


@pytest.mark.parametrize(("option", "side"), [("rb2510P3600", "买"), ("rb2510C3600", "卖")])
def test_an_exercise_opens_lots_at_the_strike_price_with_no_trading_fee(desk, read, option, side):
    statement = desk.file(exercised(option, side))
    desk.record(statement, TERMS)
    desk.settle("2025-03-04")
    assert figures(desk, "fees", "equity", "margin") == ["0.00", "51495.50", "10650.00"]
    assert desk.ledger.reconcile(statement) == []
    (ours,) = read(desk.ledger.statement("X")).statements
    assert [(each.fill.side, each.fill.forced) for each in ours.fills] == [("sell", "exercise")]


def test_lots_that_neither_a_fill_nor_an_exercise_opened_are_refused(desk):
    with pytest.raises(BadInput, match="3 short lots of rb2510 opened that day"):
        desk.record(desk.file(exercised("rb2510P3600", "买", "放弃")))


def delivering(contract):
    """30 long lots from 3100 are delivered at 3150: 15,000, which the broker counts as closed."""
    return f"""
        Settlement Statement(Trade-for-Trade)
        Client ID: D
        Date: 20251015
        Account Summary
        Balance b/f: 400000  Deposit/Withdrawal: 0  Total P/L: 15000  Accum. P/L: 0  Commission: 0
        Balance c/f: 415000  Client Equity: 415000  Margin Occupied: 189000
        Fund Avail.: 226000  Margin Call: 0
        Delivery
        |Del.Mth|B/S|Delivery Price|Total P/L at Delivery|
        |{contract}|Buy|3150|15000|
        Positions
        |Instrument|Long Pos.|Avg Buy Price|Short Pos.|Prev. Sttl|Sttl Today|Accum. P/L|Margin Occupied|
        |{contract}|30|3100|0|3140|3150|0|189000|
        |Sum 1||||||||"""


@pytest.mark.parametrize(("contract", "passed"), [("rb2510", "0.00"), ("hc2510", "15000.00")])
def test_the_pnl_of_a_delivery_counts_once(desk, contract, passed):
    statement = desk.file(delivering(contract))
    desk.record(statement)
    desk.settle("2025-10-15")
    assert figures(desk, "other_products", "equity", "available") == [passed, "415000.00", "226000.00"]
    assert desk.ledger.reconcile(statement) == []


def test_each_kind_of_order_fee_has_its_own_total(desk):
    sheets = monitoring()
    report = sheets["客户交易结算日报"]
    report[3][3], report[6][1], report[6][3], report[7][1] = 105660.92, 39.08, 57490.92, 105660.92
    report[8:8] = [["其它资金明细"], ["发生日期", "类型", "金额"]] + [
        [first, kind, -amount]
        for kind, amount in (("交易手续费", 34.08), ("上期所申报费", 2), ("大商所申报费", 3))
        for first in ("2025-03-04", "合计")
    ]
    (path := desk.folder / "daily.xlsx").write_bytes(xlsx(sheets))
    desk.record(path, TERMS)
    desk.settle("2025-03-04")
    assert figures(desk, "fees", "equity") == ["14.08", "105660.92"]


def monthly(*fills, gain=0):
    return xlsx(
        {
            "客户交易结算月报": [
                ["客户期货期权内部资金账户", "M", "交易月份", "2025-03"],
                *(["上月结存", 70000], ["当月存取合计", 500], ["当月盈亏", gain], ["当月手续费", 0]),
                ["当月结存", 70500 + gain],
                *(["出入金明细"], ["发生日期", "入金", "出金"], ["2025-03-05", 500], ["合计", 500]),
            ],
            "成交明细": [
                ["成交明细"],
                ["交易日期", "合约", "成交序号", "买/卖", "成交价", "手数", "开/平"],
                *([f"2025-03-0{day}", "RB2510", *rest] for day, *rest in fills),
                ["合计"],
            ],
        }
    )


def test_a_monthly_workbook_gives_each_days_fills_and_cash(desk):
    fills = (4, 1, "买", 3400, 2, "开"), (4, 2, "卖", 3410, 1, "平"), (5, 1, "卖", 3430, 1, "平")
    (path := desk.folder / "month.xlsx").write_bytes(monthly(*fills, gain=400))
    desk.record(path, FREE, "trading_day,contract,settlement\n2025-03-04,rb2510,3405\n2025-03-05,rb2510,3420")
    desk.settle("2025-03-05")
    assert figures(desk, "close_pnl", "cash", "equity") == ["250.00", "500.00", "70900.00"]
    assert desk.ledger.reconcile(path) == []


def test_a_monthly_close_that_could_be_of_either_pool_is_refused(read):
    opens = (4, 1, "买", 3400, 1, "开"), (5, 1, "买", 3410, 1, "开")
    closes = (5, 2, "卖", 3420, 1, "平"), (6, 1, "卖", 3420, 1, "平")
    assert "import the daily statements" in read.refusal(monthly(*opens, *closes))


def test_rohons_statement_has_its_own_title_and_headings(read):
    text = edited(
        CTP,
        ("交易结算单(盯市) Settlement Statement(MTM)", "交易核算单(盯市)"),
        ("|成交日期|合约|买/卖|投/保|", "|成交日期|品种|买卖|投保|"),
        ("|合约|买持|", "|合约代码|买持|"),
    )
    assert read.fills(re.sub(r"(?m)^\|[A-Z].*\n", "", text)) == FILLS
