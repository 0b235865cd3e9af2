"""Units, totals, remarks, and codes as people write them. Every file here is made up."""

from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from tests.desk import TRADES
from tests.formats.made_up import saved
from tests.formats.tables.test_doubtful_columns import CASH, FILL, amounts
from tests.formats.tables.test_tables import with_cell

TWO = "2025-06-04,K7,300\n2025-06-04,K8,-120\n"
QUOTA = (
    "trading_day,action,holder,contract,side,purpose,period,%s\n20250604,apply,K7,%s,long,hedge,general,%s\n"
)


@pytest.mark.parametrize(
    "text",
    [
        f"资金流水（万元）\n{CASH}\n2025-06-04,K7,2.5",
        f"编制单位：某钢贸,,金额单位：人民币万元\n{CASH}\n2025-06-04,K7,2.5",
        f"{CASH}(万元)\n2025-06-04,K7,2.5",
        f"{CASH}/千元\n2025-06-04,K7,25",
        f"{CASH}\n,,（万元）\n2025-06-04,K7,2.5",
        f"单位：万元\n{CASH}(元)\n2025-06-04,K7,25000",
        f"单位：万元\n{CASH}\n2025-06-04,K7,2.5万",
        f"{CASH}\n2025-06-04,K7,25\xa0000",
    ],
)
def test_an_amount_is_read_in_its_stated_unit(read, text):
    assert amounts(read(text + "\n")) == [25_000]


def test_lots_by_weight_follow_each_contracts_size_and_a_title_leaves_prices_alone(read):
    assert [read(QUOTA % ("额度(吨)", code, 600)).records[0].lots for code in ("rb2510", "ss2509")] == [
        60,
        120,
    ]
    assert read.fills(f"单位：万元、吨\n{TRADES}\n{FILL}\n")[0][6:8] == (310000, 2)


@pytest.mark.parametrize(
    ("heading", "cell"), [("手续费率(‰)", "0.15"), ("费率(万分之)", "1.5"), ("费率", "万分之1.5")]
)
def test_a_rate_is_read_in_its_stated_unit(read, heading, cell):
    assert read(f"生效日,{heading}\n20250604,{cell}\n").records[0].fee_rate == Decimal("0.00015")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"币种：美元\n{CASH}\n{TWO}", "is in 美元"),
        (f"{CASH}(USD)\n{TWO}", "is in usd"),
        (f"{CASH}(吨)\n{TWO}", "no unit of what it holds"),
        (f"单位：元、万元\n{CASH}\n{TWO}", "is in doubt"),
        (f"{CASH}\n{TWO}注：金额单位为万元,,\n", "line 4: this note says that figures are in 万元"),
        (QUOTA % ("额度(吨)", "rb2510", 605), "not a whole number of lots"),
        ("生效日,手续费率\n20250604,0.15\n", "write 0.15‰ or 0.00015"),
        (f"{CASH}\n{TWO}合计,,280\n", "line 4: the total of '金额' is 280, but its rows come to 180"),
        (f"{CASH}\n{TWO}合计,,0\n", "is 0, but"),
        (f"{CASH}\n{TWO}2025-06-04 汇总,,181\n", "is 181, but"),
        (f"{CASH}\n{TWO}共3条,,\n", "it counts 3 rows, but there are 2"),
        (f"{TRADES}\n{FILL}\n合计,,,,,,,5\n", "the total of 'lots' is 5"),
        (f"{CASH}\n{TWO}备注：,K9,50\n", "line 4: trading_day"),
        ("日期;账户;金额\n2025-06-04;K7;1.500\n", "amount '1.500' is ambiguous"),
        ("日期;合约;结算价\n2025-06-04;rb2510;3.000\n", "settlement '3.000' is ambiguous"),
        ("account,name\nK7,某钢贸\n", "a table of accounts, but has no type column"),
        (f"日期,资金账号,划款数\n{TWO}", "add --column 划款数=amount"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(read, text, cause):
    refusal = read.refusal(text)
    assert (cause in refusal, "warrants" in refusal) == (True, False)


@pytest.mark.parametrize(
    "text",
    [
        f"{CASH}\n{TWO}合计,,180\n",
        f"{CASH}\n合计,,180\n{TWO}",
        f"{CASH}\n2025-06-04,K7,300\n,K7 小计,300\n2025-06-04,K8,-120\n,K8 小计,-120\n总计,,180\n",
        f"{CASH},摘要\n2025-06-04,K7,300,\n2025-06-04,K8,-120,\n2025-06-04,K8,180,合计\n",
        f"{CASH},收支\n2025-06-04,K7,300,收\n2025-06-04,K8,120,支\n合计,,180,\n",
        f"{CASH}\n{TWO}入金合计,,300\n",
        f"{CASH}\n{TWO}制表：某某,复核：某某,日期：2025-06-05\n",
        f"{CASH}\nDate,Account,Amount\n{TWO}",
        "日期,賬號,入金,出金\n2025-06-04,K7,300,\n2025-06-04,K8,0,120\n合計,,300,120\n",
    ],
)
def test_totals_that_agree_and_remarks_are_no_records(read, text):
    assert amounts(read(text)) == [300, -120]


def sheet_with_a_hidden_row(*last):
    book = openpyxl.Workbook()
    for row in (CASH.split(","), ["2025-06-04", "K7", 300], ["2025-06-04", "K8", 77], last):
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    return saved(book)


def test_a_hidden_row_is_booked_only_if_the_total_counts_it(read):
    assert amounts(read(sheet_with_a_hidden_row("合计", None, 377))) == [300, 77]
    refusal = read.refusal(sheet_with_a_hidden_row("合计", None, 300))
    assert ("line 4: the total" in refusal, "hidden line 3" in refusal) == (True, True)
    assert "line 3 is hidden" in read.refusal(sheet_with_a_hidden_row())


def test_an_amount_that_is_merged_over_two_rows_is_not_booked_twice(read):
    book = openpyxl.Workbook()
    for row in (CASH.split(","), ["2025-06-04", "K7", 300], ["2025-06-04", "K8"]):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    assert "could count once or twice" in read.refusal(saved(book))


@pytest.mark.parametrize(
    "code",
    [
        "螺纹2510",
        "螺纹钢2510",
        "螺紋鋼2510",
        "螺纹钢 2510",
        "SHFE rb2510",
        "shfe_RB2510",
        "SHFE.rb.2510",
        "rb-2510",
        "rb202510",
        "RB2510.XSGE",
        "rebar 2510",
        "上期所rb2510",
    ],
)
def test_a_contract_has_many_spellings(read, code):
    assert read.fills(with_cell("contract", code))[0][3] == "rb2510"


@pytest.mark.parametrize(
    "code", ["rv2510", "r2510", "rbb2510", "sd2510", "rw2510", "螺文2510", "SP rb2510&rb2601", "rb888"]
)
def test_what_may_be_a_slip_for_one_of_our_contracts_is_refused(read, code):
    assert f"line 2: contract {code!r}" in read.refusal(with_cell("contract", code))


def test_other_products_are_named_with_their_counts(read):
    codes = "ru2509", "橡胶2601", "br2507", "b2509", "沪铜2507", "某新品2601", "rb2510C3200"
    reading = read("\n".join([TRADES, *(FILL.replace("rb2510", code) for code in codes), ""]))
    assert reading.remarks == [
        "rows out of scope: ru (2), br (1), b (1), cu (1), 某新品 (1), options and other codes of rb (1)"
    ]


def test_continuous_series_are_no_contracts(read):
    codes = "RB99", "RBL9", "KQ.i@SHFE.rb", "SHFE.rb.2ND", "螺纹主连", "RBefp", "SHFE.rb.2601"
    reading = read("date,code,settle\n" + "".join(f"20250604,{code},3100\n" for code in codes))
    assert ([each.contract for each in reading.records], reading.out_of_scope) == (["rb2601"], 6)


@pytest.mark.parametrize(
    "cell",
    [
        "0.6041666666666666",
        "14时30分",
        "下午2:30:00",
        "45719.604166666664",
        "20250303143000",
        "1740983400000000000",
    ],
)
def test_a_time_has_many_spellings(read, cell):
    ((fill,),) = read(with_cell("time", cell)).fills.values()
    assert fill.time == "14:30:00"


def test_vnpy_and_tqsdk_are_read_in_their_own_words(read):
    vnpy = "symbol,tradeid,direction,offset,price,volume,datetime,gateway_name\n"
    vnpy += "rb2510, 31,Direction.SHORT,Offset.CLOSEYESTERDAY,3100,2,2025-06-04 09:10:00+08:00,CTP\n"
    tqsdk = "user_id,trade_id,exchange_trade_id,instrument_id,direction,offset,price,volume,trade_date_time\n"
    tqsdk += "K7,x9|31,31,rb2510,SELL,CLOSE,3100.0,2,2025-06-03 21:10:00.000000\n"
    fill = ("2025-06-04", "K7", "31", "rb2510", "sell", "close", 310000, 2, "general")
    assert read.fills(vnpy, account="K7") == read.fills(tqsdk) == [fill]


def test_ctps_positions_and_lots_are_carried_in_and_give_no_price(read):
    head = "InvestorID,InstrumentID,HedgeFlag,TradingDay,SettlementPrice"
    positions = f"{head},PosiDirection,Position,OpenCost\nK7,rb2510,51,20250604,3133,51,3,93010\n"
    positions += "K7,rb2601,1,20250604,3133,2,0,0\n"
    lots = (
        f"{head},Direction,Volume,OpenPrice,OpenDate,TradeID\nK7,rb2510,1,20250604,3133,1,4,3080,20250603,7\n"
    )
    # 93,010 yuan is 3 lots of 10 tonnes at 3100.33⅓.
    held = [(each.side, each.purpose, each.lots, each.open_price_fen) for each in read(positions).records]
    assert held == [("short", "hedge", 2, 310033), ("short", "hedge", 1, 310034)]
    (lot,) = read(lots).records
    assert (lot.side, lot.lots, lot.open_price_fen, lot.open_day) == ("short", 4, 308000, date(2025, 6, 3))


def test_only_the_exchanges_history_names_a_contract_once_for_several_rows(read):
    rows = "rb2510,20250603,3090,4\n,20250604,3100,10\n"
    assert [each.contract for each in read(f"合约,日期,结算价,涨跌1\n{rows}").records] == ["rb2510"] * 2
    assert "contract is empty" in read.refusal(f"合约,日期,结算价,x\n{rows}")


def test_trading_parameters_hold_from_the_settlement_before_beside_that_days_own(desk):
    trading = (
        '{"report_date":"20250609","ContractDailyTradeArgument":[{"INSTRUMENTID":"rb2510","TRADINGDAY":"20250609",'
        '"SPEC_LONGMARGINRATIO":".09","HDEGE_LONGMARGINRATIO":".08","UPPER_VALUE":".07","LOWER_VALUE":".07"}]}'
    )
    settlement = (
        '{"report_date":"20250606","o_cursor":[{"INSTRUMENTID":"rb2510","SETTLEMENTPRICE":3100,'
        '"SPECLONGMARGINRATIO":0.09,"HEDGLONGMARGINRATIO":0.08}]}'
    )
    desk.record(trading, settlement)
    desk.settle("2025-06-06")
    row = desk.one("contracts", contract="rb2510")
    assert (row["settlement"], row["margin_rate"], row["next_price_limit"]) == ("3100", "0.09", "0.07")


def test_a_unit_is_not_applied_to_a_cell_that_its_format_scales_and_a_bare_day_may_count_from_1904(read):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    book.active.append(["生效日", "账户", "保证金率(%)"])
    book.active.append([(date(2025, 6, 4) - date(1904, 1, 1)).days, "K7", 0.09])
    book.active["C2"].number_format = "0%"
    (terms,) = read(saved(book)).records
    assert (terms.trading_day, terms.margin_rate) == (date(2025, 6, 4), Decimal("0.09"))


def test_a_bare_time_that_dates_its_fill_may_count_from_1904(read):
    book = openpyxl.Workbook()
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    nine_in_the_evening = (date(2025, 6, 3) - date(1904, 1, 1)).days + 0.875
    book.active.append(TRADES.replace("trading_day", "time").split(","))
    book.active.append([nine_in_the_evening, *FILL.split(",")[1:]])
    assert [day for day, *_ in read.fills(saved(book))] == ["2025-06-04"]


@pytest.mark.parametrize("plain_rows", [1, 600], ids=["next to it", "far above it"])
def test_plain_cells_keep_the_headings_unit_in_a_column_with_a_scaled_cell(read, plain_rows):
    book = openpyxl.Workbook()
    book.active.append(["日期", "账户", "金额(万元)"])
    for amount in (*[3] * plain_rows, 25000):
        book.active.append(["2025-06-04", "K7", amount])
    book.active.cell(plain_rows + 2, 3).number_format = '0\\.0,"万"'
    book.active.append(["合计", None, 3 * plain_rows + 2.5])
    assert [each.amount_fen for each in read(saved(book)).records] == [30_000_00] * plain_rows + [25_000_00]
