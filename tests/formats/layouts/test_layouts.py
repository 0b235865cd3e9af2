"""Each kind of table, and the layouts of other systems that have no real sample. All are made up."""

import json
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from steelclear.errors import BadInput, Refused
from steelclear.formats.layouts import delivery, orders
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.rulebooks.loading import packaged_files
from tests.desk import TRADES
from tests.formats.made_up import xlsx

DAY = date(2025, 3, 3)
VNPY = (
    "成交号,委托号,代码,交易所,方向,开平,价格,数量,时间,接口\n"
    "7,1_-9_3,rb2510,SHFE,空,平今,3500.0,2,21:05:03.500,CTP\n"
)
BACK_OFFICE = "交易日,投资者代码,交易所,合约,买卖,开平,投保,成交手数,成交价格,成交金额,手续费"
BACK_OFFICE_ROW = '20250303,8001,上期所,rb2510,买,开仓,套保,"1,200","3,500.00","42,000,000.00","4,200.00"'


def prices(reading):
    return [(each.contract, each.settlement_fen, each.volume, each.open_interest) for each in reading.records]


@pytest.mark.parametrize(
    ("kind", "english", "chinese"),
    [
        (
            "accounts",
            "account,type,holder,member,name A1,person,H1,M1,某",
            "账户,类型,持有人,会员,名称 A1,个人,H1,M1,某",
        ),
        (
            "cash",
            "trading_day,account,amount,ref 20250303,A1,-5,R",
            "日期,资金账号,金额,流水号,类型 20250303,A1,5,R,出金",
        ),
        (
            "prices",
            "trading_day,contract,settlement,volume,open_interest,locked 20250303,rb2510,3500,1,2,up",
            "交易日,合约,结算价,成交量,持仓量,单边市 20250303,rb2510,3500,1,2,涨停",
        ),
        (
            "positions",
            "trading_day,account,contract,side,lots,open_price,open_day "
            "20250303,A1,rb2510,short,2,3500,20250227",
            "交易日,账户,合约,方向,持仓量,开仓价,开仓日期 20250303,A1,rb2510,空,2,3500,20250227",
        ),
        (
            "terms",
            "from_day,product,margin_rate,fee_rate,fee_per_lot 20250303,rb,0.07,0.0001,2",
            "生效日,品种,保证金率,手续费率,每手手续费 20250303,RB,7%,0.01%,2.00",
        ),
        (
            "notices",
            "from_day,product,until_day,price_limit 20250303,rb,20250310,0.07",
            "生效日,品种,截止日,涨跌停板 20250303,rb,20250310,７％",
        ),
        ("calendar", "day,market 20250303,closed", "日期,市场 20250303,休市"),
        ("members", "from_day,member,multiplier 20250303,M1,1.5", "生效日,会员,系数 20250303,M1,1.5"),
        (
            "quotas",
            "trading_day,action,holder,contract,side,purpose,period,lots "
            "20250303,apply,H,rb2510,long,hedge,near,9",
            "交易日,操作,客户,合约,方向,投保,期间,额度 20250303,申请,H,rb2510,多,套保,临近,9",
        ),
    ],
    ids=lambda value: value if value.isalpha() else "",
)
def test_each_kind_is_recognised_in_either_language(read, kind, english, chinese):
    first, second = (read(text.replace(" ", "\n") + "\n") for text in (english, chinese))
    assert (first.kind, second.kind) == (kind, kind)
    assert [note for note in second.notes if "if they are notices" not in note] == []
    assert first.records[0].same_as(second.records[0])


def test_a_bare_seven_is_not_guessed_to_be_seven_per_cent(read):
    assert "margin_rate '7' is ambiguous: write 7% or 0.07" in read.refusal(
        "from_day,margin_rate\n20250303,7\n"
    )


def test_rows_that_could_be_terms_or_notices_are_read_as_notices_and_say_so(read):
    reading = read("from_day,product,margin_rate\n20250303,rb,9%\n")
    assert reading.kind == "notices"
    assert reading.notes == ["the rows were read as notices: add an empty account column if they are terms"]


def test_a_vnpy_export_needs_its_day_and_account_from_the_command(read):
    assert read.fills(VNPY, day=DAY, account=" A1") == [
        ("2025-03-03", "A1", "7", "rb2510", "sell", "close_today", 350000, 2, "general")
    ]
    assert "give --account" in read.refusal(VNPY, day=DAY)
    assert "give --day" in read.refusal(VNPY, account="A1")
    with pytest.raises(Refused, match="holds a control character"):
        read(VNPY, day=DAY, account="A\n1")


def test_a_back_office_export_has_thousands_commas_and_its_fees_are_kept_for_comparison(read):
    text = f"{BACK_OFFICE},成交编号\n{BACK_OFFICE_ROW},0007\n"
    assert read.fills(text) == [("2025-03-03", "8001", "7", "rb2510", "buy", "open", 350000, 1200, "hedge")]
    assert read(text).stated_fees == {(DAY, "8001", "7", "buy"): 420000}


def test_a_back_office_export_with_no_trade_numbers_keeps_twins_and_may_be_sent_again(desk):
    text = f"{BACK_OFFICE}\n{BACK_OFFICE_ROW}\n{BACK_OFFICE_ROW}"
    desk.record("account,type\n8001,company")
    first = desk.record(text).files
    assert (first[0]["recorded"], desk.record(text).files[0]["skipped"]) == (2, 2)
    assert any("it has no trade numbers" in note for note in first.notes)
    with pytest.raises(BadInput, match="with and without trade numbers"):
        desk.record(f"{BACK_OFFICE},成交编号\n{BACK_OFFICE_ROW},7")


def test_our_own_trades_table_cannot_do_without_trade_ids(read):
    assert "has no trade_id column" in read.refusal(TRADES.replace("trade_id,", "") + "\n")


def test_ctps_digits_are_words(read):
    rows = ["1,0,0,1", "2,1,1,2", "3,1,3,3", "4,0,4,1"]
    text = (
        "TradeID,Direction,OffsetFlag,HedgeFlag,InvestorID,InstrumentID,Price,Volume,TradeDate,TradingDay\n"
    )
    text += "".join(f"{row},A1,rb2510,3500.0,1.0,20250228,20250303\n" for row in rows)
    assert [(fill[0], *fill[4:6], fill[8]) for fill in read.fills(text)] == [
        ("2025-03-03", "buy", "open", "general"),
        ("2025-03-03", "sell", "close", "arbitrage"),
        ("2025-03-03", "sell", "close_today", "hedge"),
        ("2025-03-03", "buy", "close", "general"),
    ]


def test_akshares_prices_take_the_days_settlement_and_not_the_previous_one(read):
    text = (
        ",symbol,date,open,high,low,close,volume,open_interest,turnover,settle,pre_settle,variety\n"
        "0,RB2510,20250303,3490,3520,3480,3510,12,30,42.0,3500.0,3470.0,RB\n"
        "1,RB99,20250303,3490,3520,3480,3510,12,30,42.0,3501.5,3470.0,RB\n"
    )
    assert prices(read(text)) == [("rb2510", 350000, 12, 30)]


def test_tushares_prices_are_read_without_its_continuous_series(read):
    text = (
        "ts_code,trade_date,pre_close,pre_settle,open,high,low,close,settle,change1,change2,vol,amount,oi,oi_chg\n"
        "RB2510.SHF,20250303,3475,3470,3490,3520,3480,3510,3500.0,40,30,12.0,42.0,30.0,-2\n"
        "RB.SHF,20250303,3475,3470,3490,3520,3480,3510,3500.0,40,30,12.0,42.0,30.0,-2\n"
    )
    assert prices(read(text)) == [("rb2510", 350000, 12, 30)]


def test_an_empty_volume_means_no_trades_and_no_volume_column_means_unknown(read):
    assert prices(read("product,delivery,date,open,settlement,volume\nwr,909,2009-04-01,,3500,\n")) == [
        ("wr0909", 350000, 0, None)
    ]
    assert prices(read("product,delivery,date,settlement\nwr,0909,2009-04-01,3500\n")) == [
        ("wr0909", 350000, None, None)
    ]


PARAMETERS = {
    "akshare": "date,symbol,variety,settle_price,spec_long_margin_ratio,hedge_long_margin_ratio,"
    "spec_short_margin_ratio,hedge_short_margin_ratio\n20250303,rb2510,rb,3500.0,0.09,0.08,0.09,0.08\n",
    "exchange": '{"o_code":"0000","report_date":"20250303","o_cursor":[{"INSTRUMENTID":"rb2510  ",'
    '"SETTLEMENTPRICE":3500,"SPEC_LONGMARGINRATIO":0.09,"SPEC_SHORTMARGINRATIO":0.09,'
    '"LONGMARGINRATIO":0.08,"SHORTMARGINRATIO":0.08}]}',
}


@pytest.mark.parametrize("layout", PARAMETERS)
def test_settlement_parameters_give_the_price_and_their_margin_rates_enter_as_notices(desk, read, layout):
    _, notice = read(PARAMETERS[layout]).records
    assert (notice.margin_rate, notice.hedge_margin_rate) == (Decimal("0.09"), Decimal("0.08"))
    desk.record(read.path)
    desk.settle(DAY)
    row = desk.one("contracts", contract="rb2510")
    assert (row["settlement"], row["margin_rate"]) == ("3500", "0.09")


def test_settlement_parameters_that_differ_by_side_are_refused(read):
    assert "long and short margin_rate differ" in read.refusal(
        PARAMETERS["akshare"].replace("0.09", "0.1", 1)
    )


def test_the_exchanges_quotes_are_dated_by_content_name_or_command_and_a_failure_is_refused(read, tmp_path):
    row = {"PRODUCTID": "rb_f    ", "DELIVERYMONTH": "2510", "SETTLEMENTPRICE": 3500, "VOLUME": ""}
    quotes = {"o_curinstrument": [row, row | {"DELIVERYMONTH": "小计"}], "o_code": 0}
    named = tmp_path / "kx20250303.dat"
    named.write_text(json.dumps(quotes), encoding="utf-8-sig")
    for reading in (read(named), read(json.dumps(quotes), day=DAY)):
        assert (prices(reading), reading.records[0].trading_day) == ([("rb2510", 350000, 0, None)], DAY)
    assert "give --day" in read.refusal(json.dumps(quotes))
    assert "the exchange reported a failure" in read.refusal(json.dumps(quotes | {"o_code": -1}))


def test_a_rulebook_is_recognised_whatever_its_file_is_called(desk):
    rules = packaged_files("shfe")[0].read_text(encoding="utf-8")
    imported = desk.record(desk.file(rules.replace("effective = 2024", "effective = 2026"), "rb.toml.txt"))
    assert [(row["kind"], row["recorded"]) for row in imported.files] == [("rulebook", 1)]


def test_a_calendar_sheet_dates_the_night_fills_that_come_with_it(desk):
    sheets = {
        "calendar": [["day", "market"], ["2024-02-09", "open"]],
        "prices": [["trading_day", "contract", "settlement"], ["2024-02-09", "rb2410", 3500]],
    }
    path = desk.folder / "day.xlsx"
    path.write_bytes(xlsx(sheets))
    night = TRADES.replace("trading_day", "time") + "\n2024-02-08 21:30,1,A1,rb2410,buy,open,3500,1"
    desk.record(night, path, open_accounts=True)
    desk.settle("2024-02-09")
    assert desk.one("fills", "2024-02-09")["trade_id"] == "1"


def test_a_folder_is_imported_whole_without_its_litter(desk):
    inbox = desk.folder / "inbox"
    (inbox / "march").mkdir(parents=True)
    (inbox / "march/loop").symlink_to(inbox)
    accounts = desk.file("account,type\nA1,person", "inbox/z.csv")
    desk.file("trading_day,account,amount\n2025-03-03,A1,5", "inbox/march/cash.csv")
    for litter in (".DS_Store", "~$z.xlsx", "Thumbs.db"):
        (inbox / litter).write_bytes(b"\0\1")
    assert [row["kind"] for row in desk.record(inbox, accounts).files] == ["cash", "accounts"]
    with pytest.raises(BadInput, match="there is no such file or folder"):
        desk.record(inbox / "april")


def test_the_manual_names_every_column():
    page = (Path(__file__).parents[3] / "docs/files.md").read_text(encoding="utf-8")
    elsewhere = (*delivery.KINDS, orders.ORDERS)
    # The first of each name is our own table, and the rest are other systems'.
    for kind in {kind.name: kind for kind in reversed(KINDS) if kind not in elsewhere}.values():
        (row,) = (line for line in page.splitlines() if line.startswith(f"| {kind.name} |"))
        assert [column.name for column in kind.columns if f"`{column.name}`" not in row] == []


@pytest.mark.parametrize(
    ("given", "cancelling", "kind"),
    [
        ("grade,premium\n2025-03-03,rb,HRB400,20", "grade,cancel\n2025-03-03,rb,HRB400,yes", "premiums"),
        ("仓库,premium\n2025-03-03,rb,North,20", "仓库,cancel\n2025-03-03,rb,North,yes", "premiums"),
        ("grade\n2025-03-03,rb,HRB400", "grade,until_day,cancel\n2025-03-03,rb,HRB400,,yes", "grades"),
    ],
)
def test_a_table_that_cancelled_a_premium_in_release_1_0_0_still_does(desk, given, cancelling, kind):
    desk.record(f"from_day,product,{given}")
    (file,) = desk.correct(f"from_day,product,{cancelling}").files
    assert (file["kind"], file["cancelled"]) == (kind, 1)
