"""Nothing that could change a row's meaning is passed over. Every file here is made up."""

import re
from datetime import date
from decimal import Decimal

import pytest

from tests.desk import TRADES

CASH = "日期,资金账号,金额"
FILL = "2025-06-04,9,K7,rb2510,buy,open,3100,2"
TIMED = "成交编号,账户,合约,买卖,开平,成交价,手数"
NIGHT = "5,K7,rb2510,买,开,3100,1"


def amounts(reading):
    return [each.amount_fen // 100 for each in reading.records]


@pytest.mark.parametrize("heading", ["出入金", "收支", "借贷标志", "摘要", "业务类型"])
def test_a_usual_synonym_is_read_as_its_field(read, heading):
    text = f"{CASH},{heading}\n2025-06-04,K7,800,支出\n2025-06-04,K7,30,入金\n"
    assert amounts(read(text)) == [-800, 30]


DOUBTS = {
    "a withdrawal": (f"{CASH},事由\n2025-06-04,K7,800,出金", "--column 事由=movement"),
    "a debit": (f"{CASH},借贷\n2025-06-04,K7,800,借", "--column 借贷=movement"),
    "an unknown direction": (f"{CASH},收支\n2025-06-04,K7,800,2", "--column 收支=movement"),
    "a failure": (f"{CASH},状态\n2025-06-04,K7,800,失败", "--ignore-column 状态"),
    "a no to success": (f"{CASH},是否成功\n2025-06-04,K7,800,否", "--ignore-column 是否成功"),
    "a currency": (f"{CASH},x\n2025-06-04,K7,800,港币", "--ignore-column x"),
    "a rare currency": (f"{CASH},币种\n2025-06-04,K7,800,THB", "--ignore-column 币种"),
    "a unit": (f"{CASH},单位\n2025-06-04,K7,800,万元", "--ignore-column 单位"),
    "a hedge": (f"{TRADES},deal class\n{FILL},套保", '--column "deal class=purpose"'),
    "a hedge by a yes": (f"{TRADES},是否套保\n{FILL},是", "--ignore-column 是否套保"),
    "a hedge by a code": (f"{TRADES},HedgeFlag\n{FILL},3", "--column HedgeFlag=purpose"),
    "a forced close": (f"{TRADES},备注\n{FILL},强平", "--column 备注=forced"),
    "a lock": ("日期,合约,结算价,状态\n20250604,rb2510,3100,跌停", "--column 状态=locked"),
    "a factory's warrant": (
        "trading_day,action,warrant,account,product,类别\n20250604,issue,W,K7,rb,厂库",
        "--column 类别=kind",
    ),
    "two prices": (f"{TRADES},成交均价\n{FILL},3099", "--column 成交均价=price"),
    "two lots": (f"{TRADES.replace('lots', '数量')},已成交\n{FILL},1", "--column 已成交=lots"),
    "one client's rate": ("生效日,客户名称,手续费率\n20250604,某钢贸,0.0001", "--column 客户名称=account"),
    "terms that end": ("生效日,账户,保证金率,到期日\n20250604,K7,9%,20250701", "--ignore-column 到期日"),
}


@pytest.mark.parametrize("doubt", DOUBTS)
def test_a_doubtful_column_is_refused_with_the_option_that_settles_it(desk, doubt):
    text, option = DOUBTS[doubt]
    file = desk.file(text)
    ran = desk.run("import", file, "--open-accounts")
    assert (ran.status, option in ran.err, ", line 2: " in ran.err) == (2, True, True)
    ignored = re.search(r'--ignore-column "?([^":,\n]+?)"?(?: to book|$|\n)', ran.err)[1]
    assert "is not read" not in desk.run("import", file, "--ignore-column", ignored, "--dry-run").err


def test_the_option_gives_the_column_its_meaning_in_import_and_reconcile(desk):
    file = desk.file(f"{CASH},借贷\n2025-06-04,K7,800,借\n2025-06-04,K7,5000,贷")
    desk.record(file, open_accounts=True, column={"借贷": "movement"})
    desk.settle("2025-06-04")
    assert desk.one("margin")["equity"] == "4200.00"
    assert desk.run("reconcile", file, "--column", "借贷=movement").status == 0


def test_an_option_that_does_nothing_says_so(desk):
    file = desk.file(f"{CASH}\n2025-06-04,K7,800")
    assert "'备注' was not used" in desk.run("import", file, "--open-accounts", "--ignore-column", "备注").err
    assert "no table has a field called 'amont'" in desk.run("import", file, "--column", "金额=amont").err


HARMLESS = {
    "a withdrawal that is already negative": f"{CASH},事由\n2025-06-04,K7,-800,出金",
    "a signed debit": f"{CASH},借贷\n2025-06-04,K7,-800,借\n2025-06-04,K7,9,贷",
    "part of a cell": f"{CASH},备注\n2025-06-04,K7,800,上次出金失败后补入",
    "yuan and a success": f"{CASH},币种,状态,单位\n2025-06-04,K7,800,CNY,成功,某钢贸",
    "a letter and a digit": f"{TRADES},a,b\n{FILL},h,3",
    "another product's row": f"{TRADES},x\n{FILL},\n{FILL.replace('rb', 'cu')},套保",
    "an empty twin": f"{TRADES},手数,purpse\n{FILL},,",
    "two prices that agree": f"{TRADES},成交均价\n{FILL},3100.00",
    "an order's price beside a fill's": f"{TRADES.replace('price', '成交价')},价格\n{FILL},3105",
}


@pytest.mark.parametrize("form", HARMLESS)
def test_a_harmless_column_keeps_its_note(read, form):
    assert read(HARMLESS[form] + "\n").notes[0].startswith("columns not used")


def test_terms_and_notices_are_as_narrow_as_they_are_written(read):
    (terms,) = read("生效日,客户,品种,合约,保证金率\n20250604,K7,螺纹钢,rb2601,13%\n").records
    (notice,) = read("生效日,品种,合约,终止日期,涨跌停板\n20250604,ss,ss2509,20250609,±9%\n").records
    assert (terms.account, terms.product) == ("K7", "rb2601")
    assert (notice.product, notice.until_day, notice.price_limit) == (
        "ss2509",
        date(2025, 6, 9),
        Decimal("0.09"),
    )


def test_a_vendors_names_for_a_days_figures_are_read(read):
    (price,) = read(
        "ts_code,trade_date,settle,持仓量/变化,delv_settle\nSS2506.SHF,20250616,12600,48/-12,12580\n"
    ).records
    assert (price.open_interest, price.delivery_price_fen) == (48, 1258000)
    head = "ts_code,trade_date,settle,b_hedging_margin_rate,s_hedging_margin_rate,long_margin_rate"
    _, notice = read(f"{head}\nRB2510.SHF,20250604,3100,0.08,0.08,0.09\n").records
    assert (notice.margin_rate, notice.hedge_margin_rate) == (Decimal("0.09"), Decimal("0.08"))


@pytest.mark.parametrize(("meaning", "day"), [("trading_day", "2025-06-04"), ("calendar_date", "2025-06-05")])
def test_a_night_under_a_plain_date_is_a_doubt(desk, meaning, day):
    file = desk.file(f"date,时间,{TIMED}\n2025-06-04,22:10:00,{NIGHT}")
    assert f"--column date={meaning}" in desk.run("import", file, "--open-accounts").err
    desk.record(file, open_accounts=True, column=f"date={meaning}")
    assert desk.one("fills", day)["trade_id"] == "5"


@pytest.mark.parametrize(
    ("written", "day"),
    [
        ("2025-06-05,00:20", "2025-06-05"),
        ("2025-06-07,00:20", "2025-06-09"),
        ("2025-06-09,00:20", "2025-06-09"),
    ],
    ids=["both readings agree", "Saturday is no trading day", "Sunday has no night"],
)
def test_a_night_that_can_be_read_only_one_way_is_no_doubt(read, written, day):
    assert read.fills(f"日期,时间,{TIMED}\n{written},{NIGHT}\n")[0][0] == day


@pytest.mark.parametrize(
    ("meaning", "day"), [("trading_time", "2025-06-04"), ("calendar_time", "2025-06-05")]
)
def test_a_night_stamped_with_the_commands_day_is_a_doubt(desk, meaning, day):
    file = desk.file(f"成交时间,{TIMED}\n2025-06-04 22:10:00,{NIGHT}")
    assert f"--column 成交时间={meaning}" in desk.run("import", file, "--day", "2025-06-04").err
    desk.record(file, open_accounts=True, day="2025-06-04", column=[f"成交时间={meaning}"])
    assert desk.one("fills", day)["trade_id"] == "5"
