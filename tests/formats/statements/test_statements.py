"""Made-up statements in the layouts, and with the quirks, that the real samples lack."""

from datetime import date

import pytest

from steelclear.domain.account.inputs import CashMoved
from steelclear.errors import BadInput
from tests.formats.made_up import (
    CTP,
    CTP_BY_TRADE,
    FILLS,
    TERMS,
    edited,
    in_english,
    monitoring,
    without,
    xls,
    xlsx,
)

KINDS = {
    "ctp marked": CTP.encode(),
    "ctp by trade": CTP_BY_TRADE.replace("\n", "\r\n").encode("gbk"),
    "english marked": in_english(CTP).encode(),
    "english by trade": in_english(CTP_BY_TRADE).encode("utf-16"),
    "monitoring marked": xls(monitoring()),
    "monitoring by trade": xlsx(monitoring(by_trade=True)),
}
NOTICE = """\
重要通知：请核对您的资金状况。申报费：2025年起收取
+--------+--------+
| rb2510 | 9% |
| 其余合约不变 |
+--------+--------+
官网 | 电话 | 地址 | 邮编
"""


@pytest.mark.parametrize("layout", KINDS)
def test_every_layout_gives_the_same_fills_and_settles_to_the_same_equity(desk, read, layout):
    assert read.fills(KINDS[layout]) == FILLS
    desk.record(read.path, TERMS)
    desk.settle("2025-03-04")
    expected = {
        "opening_balance": "100000.00",
        "cash": "4000.00",
        "close_pnl": "200.00",
        "position_pnl": "1000.00",
        "fees": "14.08",
        "other_products": "480.00",
        "equity": "105665.92",
        "margin": "10620.00",
        "available": "57495.92",
    }
    row = desk.one("margin")
    assert {name: row[name] for name in expected} == expected


def test_a_statements_own_steel_fees_and_margin_are_never_booked(desk):
    desk.record(desk.file(CTP), "from_day,margin_rate,fee_rate\n2025-01-01,20%,0")
    desk.settle("2025-03-04")
    row = desk.one("margin")
    assert (row["fees"], row["margin"], row["equity"]) == ("0.00", "21240.00", "105680.00")


@pytest.mark.parametrize("layout", ["ctp marked", "ctp by trade", "english by trade", "monitoring marked"])
def test_the_older_lots_are_worked_back_to_the_previous_close(read, layout):
    _, brought = read(KINDS[layout]).if_new
    assert brought.balance_fen == 10_000_000
    assert [(lot.lots, lot.open_price_fen, lot.previous_settlement_fen) for lot in brought.lots] == [
        (1, 348000, 350000),
        (2, 348000, 350000),
    ]


@pytest.mark.parametrize("before", ["某某期货", "资金状况", "出入金明细", "持仓汇总", None])
def test_a_brokers_notice_may_stand_before_between_or_after_the_tables(read, before):
    at = CTP.rindex("\n", 0, CTP.index(before)) + 1 if before not in (None, "某某期货") else 0
    text = CTP[:at] + NOTICE + CTP[at:] if before else CTP + NOTICE + "风险提示。" * 1000
    assert read.fills(text) == FILLS


@pytest.mark.parametrize(
    "change",
    [
        ("|平|", "|平昨|"),
        ("|投|", "|投机|"),
        ("45.59%", "219.36%"),
        ("(盯市) Settlement", "（盯市）\nSettlement"),
        ("：20250304", "：20250304-20250304"),
        ("100000.00", "100,000.00"),
    ],
)
def test_brokers_spell_the_same_statement_in_several_ways(read, change):
    assert read.fills(edited(CTP, change)) == FILLS


def test_an_older_layout_takes_the_purpose_of_a_closed_lot_from_its_fill(read):
    (statement,) = read(edited(CTP, ("|投|", "|保|"))).statements
    assert {lot.purpose for lot in (*statement.closed_lots, *statement.open_lots)} == {"hedge"}


def test_a_forced_close_finds_its_pool_among_the_closed_positions(read):
    fills = read(edited(CTP, ("|平今|", "|强平|"), ("|平|", "|强减|"))).fills[date(2025, 3, 4), "8001"]
    assert [(fill.offset, fill.forced) for fill in fills[1:]] == [
        ("close_today", "liquidation"),
        ("close", "reduction"),
    ]


def test_a_merged_close_that_took_both_pools_is_split_and_its_limits_are_said(read):
    text = edited(
        in_english(CTP),
        (
            "|20250304|rb2510|Sell|Speculation|3510.000|1|35100.00|Position  Close|3.51|100.00|00000013||\n",
            "",
        ),
        (
            "3530.000|1|35300.00|Position  Close|3.53|100.00",
            "3520.000|2|70400.00|Position  Close|7.04|200.00",
        ),
        ("3510.000|100.00", "3520.000|200.00"),
        ("3530.000|100.00", "3520.000|0.00"),
    )
    assert [fill[2:8:3] + fill[7:8] for fill in read.fills(text)[1:]] == [
        ("12", "close", 1),
        ("12-T", "close_today", 1),
    ]
    notes = " ".join(read(text).notes)
    assert "its fills are merged" in notes
    assert "it lists no lots" in notes


def test_a_quiet_day_has_only_funds(read):
    text = edited(
        CTP[: CTP.index("出入金明细")],
        *((figure, " 0.00") for figure in (" 200.00", " 1500.00", " 34.08", " 48170.00")),
        *((figure, "104000.00") for figure in ("105665.92", "57495.92")),
    )
    reading = read(text)
    assert [each.amount_fen for each in reading.records if type(each) is CashMoved] == [400_000]
    assert (reading.fills, reading.if_new[1].balance_fen) == ({}, 10_000_000)


def test_pledged_collateral_counts_in_equity_and_passes_through(desk):
    text = edited(
        CTP,
        ("Amount：          0.00", "Amount：      50000.00"),
        ("：：   105665.92", "：：   155665.92"),
        ("57495.92", "107495.92"),
    )
    desk.record(
        desk.file(text + "质押明细 Warrant Pledge\n|品种|金额|\n|铝|50000.00|\n|共 1条|50000.00|"), TERMS
    )
    desk.settle("2025-03-04")
    assert [desk.one("margin")[name] for name in ("equity", "available")] == ["155665.92", "107495.92"]


def test_a_table_of_deliveries_is_reported_as_not_read(read):
    reading = read(CTP + "交割明细 Delivery Details\n|合约|手数|\n|cu2503|5|\n|共 1条|5|\n")
    assert reading.notes == ["its deliveries were not read: their P&L and fees pass through unchecked"]


def test_one_file_may_hold_the_statements_of_several_accounts(read):
    reading = read(CTP + CTP_BY_TRADE.replace("8001", "8002"))
    assert [(each.account, each.method) for each in reading.statements] == [
        ("8001", "mark_to_market"),
        ("8002", "trade_for_trade"),
    ]


def test_a_price_that_does_not_fit_its_turnover_is_pointed_out(read):
    (note,) = read(edited(CTP, ("|投|3520.000|2", "|投|3250.000|2"))).notes
    assert "the turnover on line 36 does not fit" in note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            edited(CTP, ("100000.00", "100001.00")),
            "closing balance is stated as 105665.92, but works out at 105666.92",
        ),
        (edited(CTP, ("：：   105665.92", "：： 105665.93")), "the equity is stated as 105665.93"),
        (edited(CTP, ("57495.92", "57485.92")), "the amount available is stated as 57485.92"),
        (edited(CTP, ("共   4条", "共   5条")), "it counts 5 rows, but has 4"),
        (edited(CTP, ("|7.04|", "|7.05|")), "no column adds up to its total 34.08"),
        (edited(CTP, ("|10620.00|", "|10621.00|")), "the total of 保证金占用 is stated as 48170.00"),
        (edited(CTP, ("|5000.00|", "|6000.00|")), "the cash is stated as 4000.00, but works out at 5000.00"),
        (
            edited(CTP, ("|rb2510|3|", "|rb2505|3|")),
            "holds 3 long lots of rb2505, but its lot detail lists 0",
        ),
        (edited(CTP, ("|      12|", "|13|")), "it lists sell fill 13 twice"),
        (edited(CTP, ("：20250304", "：20250301-20250331")), "covers several days"),
        (edited(CTP, ("持仓明细 Positions Detail", "")), "a row follows the totals"),
        (without(CTP, "成交记录", "平仓明细"), "has no 成交记录 table"),
        (CTP[: CTP.index("|共   2条|4")], "has no totals row"),
        (CTP[: CTP.index("风 险 度")], "it gives no 应追加资金"),
    ],
    ids=lambda value: value if len(value) < 90 else "",
)
def test_a_statement_that_disagrees_with_itself_is_refused(read, text, cause):
    assert cause in read.refusal(text)


def test_a_workbook_that_has_lost_a_fill_is_refused(read):
    sheets = monitoring()
    del sheets["成交明细"][2]
    assert "the total of 手数 is stated as 5.00, but works out at 4.00" in read.refusal(xls(sheets))


def test_an_older_lot_with_the_number_and_price_of_one_of_todays_is_told_by_its_pnl(read):
    sheets = monitoring()
    sheets["平仓明细"][2][4] = 3520
    assert read.fills(xls(sheets)) == FILLS


def test_a_workbooks_account_may_be_a_number_masked_or_blank(read):
    assert read(xls(monitoring(account=8001.0))).statements[0].account == "8001"
    masked = xls(monitoring(account="80**"))
    assert "its account number is masked" in read(masked).notes[0]
    assert read.fills(masked, account="8001") == FILLS
    assert "give --account" in read.refusal(xls(monitoring(account="")))


def test_a_blank_name_is_not_filled_from_the_next_label(read):
    sheets = monitoring()
    sheets["客户交易结算日报"][2][2] = ""
    assert read(xls(sheets)).statements[0].name is None


def test_a_monthly_workbook_is_refused(read):
    assert "download the statement of each day" in read.refusal(xls({"客户交易结算月报": [["基本资料"]]}))


def test_a_statement_adds_nothing_to_the_exports_that_it_repeats(desk):
    trades = """
        trading_day,trade_id,account,contract,side,offset,price,lots,time
        2025-03-04,11,8001,rb2510,buy,open,3520,2,21:05:00
        2025-03-04,12,8001,rb2510,sell,close_today,3530,1,09:00:05
    """
    desk.record(trades, "trading_day,account,amount,ref\n2025-03-04,8001,5000,R1", open_accounts=True)
    desk.record(desk.file(CTP), TERMS)
    desk.settle("2025-03-04")
    assert desk.one("margin")["equity"] == "105665.92"


def test_an_account_with_a_past_takes_no_opening_balance_from_a_statement(desk):
    desk.record(
        "account,type\n8001,person",
        "trading_day,account,amount\n2025-03-03,8001,70000",
        "trading_day,account,contract,side,lots,open_price\n2025-03-03,8001,rb2510,long,3,3480",
        "trading_day,contract,settlement\n2025-03-03,rb2510,3500",
    )
    assert [note for note in desk.record(desk.file(CTP)).files.notes if "out of scope" not in note] == []
    desk.settle("2025-03-04")
    assert desk.one("margin")["opening_balance"] == "70000.00"
    assert desk.one("positions")["lots"] == 3


@pytest.mark.parametrize(("head", "account"), [("A 1:x          ", "A 1:x"), ("8001 ", "8001")])
def test_an_account_id_ends_at_a_gap_or_at_the_next_label(read, head, account):
    assert read(edited(CTP, ("8001          ", head))).statements[0].account == account
    assert "it gives no 客户号" in read.refusal(edited(CTP, ("8001", "")))


def test_the_monitoring_centres_copy_of_a_brokers_statement_adds_nothing(desk, read):
    first = desk.record(desk.file(CTP))
    assert desk.record(read(KINDS["monitoring marked"]).path).seal == first.seal


def test_a_reissued_statement_with_another_opening_balance_is_a_correction(desk):
    desk.record(desk.file(CTP), TERMS)
    desk.settle("2025-03-04")
    reissued = desk.file(
        edited(CTP, ("100000.00", "100100.00"), ("105665.", "105765."), ("57495.", "57595."))
    )
    with pytest.raises(BadInput, match="the opening balance of account 8001"):
        desk.record(reissued)
    desk.correct(reissued)
    assert desk.one("margin")["equity"] == "105765.92"


def test_with_no_lot_detail_the_cost_of_both_sides_comes_from_the_floating_pnl(read):
    # One older short as well, sold at 3540, so that it floats at nothing and no total moves.
    text = edited(in_english(CTP_BY_TRADE), ("3493.333|0|0.000", "3493.333|1|3540.000"), ("|4||0|", "|4||1|"))
    _, brought = read(text).if_new
    assert [(lot.side, lot.lots, lot.open_price_fen) for lot in brought.lots] == [
        ("long", 1, 348000),
        ("long", 2, 348000),
        ("short", 1, 354000),
    ]
    assert brought.balance_fen == 10_040_000
