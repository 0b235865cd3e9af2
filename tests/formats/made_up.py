"""Made-up workbooks and statements. They all describe one day of one account, worked out here by hand.

On 2025-03-04, account 8001 starts with 100,000.00 and 3 long rb2510, bought at 3480 and settled at 3500.
It deposits 5,000, withdraws 1,000, buys 2 at 3520, sells 1 of those at 3530, and sells 1 older lot at 3510.
rb2510 settles at 3540. Fees are 0.0001 of turnover, and margin is 10%. It also opens one lot of copper.

    marked to market   closed 100 + 100; held 2 x 400 + 200, and 500 on copper
    trade for trade    opening 100,000 - 3 x 200; closed 100 + 300; floating 2 x 600 + 200, and 500
    either way         fees 7.04 + 3.53 + 3.51 + 20; equity 105,665.92; margin 10,620 + 37,550
"""

import io

import openpyxl
import xlwt

TERMS = "from_day,margin_rate,fee_rate\n2025-01-01,10%,0.0001"
FILLS = [
    ("2025-03-04", "8001", "11", "rb2510", "buy", "open", 352000, 2, "general"),
    ("2025-03-04", "8001", "12", "rb2510", "sell", "close_today", 353000, 1, "general"),
    ("2025-03-04", "8001", "13", "rb2510", "sell", "close", 351000, 1, "general"),
]

# Bilingual and marked to market, with the columns of 2017 to 2020.
CTP = """\
                    某某期货有限公司
                                   制表时间 Creation Date：20250305
------------------------------------------------------------
          交易结算单(盯市) Settlement Statement(MTM)
客户号 Client ID：  8001          客户名称 Client Name：虚构客户
日期 Date：20250304

      资金状况  币种：人民币  Account Summary  Currency：CNY
------------------------------------------------------------
期初结存 Balance b/f：        100000.00  基础保证金 Initial Margin：      10.00
出 入 金 Deposit/Withdrawal：   4000.00  期末结存 Balance c/f：       105665.92
平仓盈亏 Realized P/L：          200.00  质 押 金 Pledge Amount：          0.00
持仓盯市盈亏 MTM P/L：          1500.00  客户权益 Client Equity：：   105665.92
手 续 费 Commission:              34.08  保证金占用 Margin Occupied：  48170.00
权利金收入 Premium received：      0.00  可用资金 Fund Avail.：        57495.92
风 险 度 Risk Degree：           45.59%  应追加资金 Margin Call：          0.00

          出入金明细 Deposit/Withdrawal
------------------------------------------------------------
|发生日期|出入金类型|入金|出金|说明|
|Date|Type|Deposit|Withdrawal|Note|
------------------------------------------------------------
|20250304|银期转账|5000.00|0.00|工行|
|20250304|银期转账|0.00|1000.00|工行|
------------------------------------------------------------
|共   2条||5000.00|1000.00||
------------------------------------------------------------
出入金---Deposit/Withdrawal

          成交记录 Transaction Record
------------------------------------------------------------
|成交日期|合约|买/卖|投/保|成交价|手数|成交额|开平|手续费|平仓盈亏|成交序号|成交类型|
|Date|Instrument|B/S|S/H|Price|Lots|Turnover|O/C|Fee|Realized P/L|Trans.No.|Trade Type|
------------------------------------------------------------
|20250304|rb2510|   卖|投|3510.000|1|35100.00|平|3.51|100.00|00000013|普通成交|
|20250304|rb2510|买   |投|3520.000|2|70400.00|开|7.04|0.00|00000011|普通成交|
|20250304|rb2510|   卖|投|3530.000|1|35300.00|平今|3.53|100.00|      12|普通成交|
|20250304|cu2505|买   |投|75000.000|1|375000.00|开|20.00|0.00|00000014|普通成交|
------------------------------------------------------------
|共   4条|||5|515800.00|34.08|200.00|
------------------------------------------------------------
买---Buy   卖---Sell

          平仓明细 Position Closed
------------------------------------------------------------
|平仓日期|合约|开仓日期|买/卖|手数|开仓价|昨结算|成交价|平仓盈亏|
|Close Date|Instrument|Open Date|B/S|Lots|Pos. Open Price|Prev. Sttl|Trans. Price|Realized P/L|
------------------------------------------------------------
|20250304|rb2510|20250227|卖|1|3480.000|3500.000|3510.000|100.00|
|20250304|rb2510|20250304|卖|1|3520.000|3500.000|3530.000|100.00|
------------------------------------------------------------
|共   2条||||2||||200.00|
------------------------------------------------------------

          持仓明细 Positions Detail
------------------------------------------------------------
|合约|开仓日期|投/保|买/卖|持仓量|开仓价|昨结算|结算价|浮动盈亏|盯市盈亏|保证金|
|Instrument|Open Date|S/H|B/S|Positon|Pos. Open Price|Prev. Sttl|Settlement Price|Accum. P/L|MTM P/L|Margin|
------------------------------------------------------------
|rb2510|20250304|投|买|1|3520.000|3500.000|3540.000|200.00|200.00|3540.00|
|rb2510|20250227|投|买|2|3480.000|3500.000|3540.000|1200.00|800.00|7080.00|
|cu2505|20250304|投|买|1|75000.000|74900.000|75100.000|500.00|500.00|37550.00|
------------------------------------------------------------
|共   3条||||4||||1900.00|1500.00|48170.00|
------------------------------------------------------------

          持仓汇总 Positions
------------------------------------------------------------
|合约|买持|买均价|卖持|卖均价|昨结算|今结算|持仓盯市盈亏|保证金占用|投/保|
|Instrument|Long Pos.|Avg Buy Price|Short Pos.|Avg Sell Price|Prev. Sttl|Sttl Today|MTM P/L|\
Margin Occupied|S/H|
------------------------------------------------------------
|rb2510|3|3493.333|0|0.000|3500.000|3540.000|1000.00|10620.00|投|
|cu2505|1|75000.000|0|0.000|74900.000|75100.000|500.00|37550.00|投|
------------------------------------------------------------
|共   2条|4||0||||1500.00|48170.00||
------------------------------------------------------------
"""


def edited(text, *pairs):
    for old, new in pairs:
        assert old in text, old
        text = text.replace(old, new)
    return text


def without(text, first, last):
    return text[: text.index(first)] + text[text.index(last) :]


CTP_BY_TRADE = edited(
    CTP,
    ("(盯市) Settlement Statement(MTM)", "(逐笔) Settlement Statement(Trade-for-Trade)"),
    ("100000.00", "99400.00"),
    ("c/f：       105665.92", "c/f：       103765.92"),
    ("Realized P/L：          200.00", "Total P/L：          400.00"),
    ("持仓盯市盈亏 MTM P/L：          1500.00", "浮动盈亏 Accum. P/L：          1900.00"),
    ("3.51|100.00", "3.51|300.00"),
    ("34.08|200.00", "34.08|400.00"),
    ("3510.000|100.00", "3510.000|300.00"),
    ("2||||200.00", "2||||400.00"),
    ("持仓盯市盈亏|", "浮动盈亏|"),
    ("Today|MTM P/L", "Today|Accum. P/L"),
    ("1000.00|10620.00", "1400.00|10620.00"),
    ("0||||1500.00", "0||||1900.00"),
)


def in_english(text):
    """As the English layout has it: no Chinese, no lot detail, and every close a plain Close."""
    text = without(text, "持仓明细", "持仓汇总").replace("币种：", "")
    words = {"平今": "Position  Close", "平": "Position  Close", "开": "Position Opening"}
    words |= {"买": "Buy", "卖": "Sell", "投": "Speculation"}
    lines = []
    for line in text.replace("：", ":").splitlines():
        if line.startswith("|") and not any(map(str.isdigit, line)) and not line.isascii():
            continue
        line = "|".join(words.get(cell.strip(), cell) for cell in line.replace("|共", "|Sum").split("|"))
        lines.append(line.replace("(盯市)", "").replace("(逐笔)", "").encode("ascii", "ignore").decode())
    return "\n".join(line for line in lines if not line.startswith("---D")) + "\n"


def monitoring(by_trade=False, account="8001"):
    """The sheets of a monitoring-centre workbook, whose broker dates night fills by the calendar."""
    older, held = (300, 1200) if by_trade else (100, 800)
    closed, floating = older + 100, held + 700
    pnl = [["平仓盈亏", closed, "浮动盈亏", floating]] if by_trade else [["当日盈亏", closed + floating]]
    return {
        "客户交易结算日报": [
            [f"客户交易结算日报({'逐笔对冲' if by_trade else '逐日盯市'})"],
            ["客户期货期权内部资金账户", "", account, "", "交易日期", "", "2025-03-04"],
            ["客户名称", "", "虚构客户", "", "查询时间", "", "2025-03-05 08:00:00"],
            ["上日结存", 99400 if by_trade else 100000, "客户权益", 105665.92],
            ["当日存取合计", 4000, "保证金占用", 48170],
            *pnl,
            ["当日手续费", 34.080000000000005, "可用资金", 57495.92],
            ["当日结存", 103765.92 if by_trade else 105665.92, "风险度", "219.36%"],
            ["期货期权账户出入金明细（单位：人民币）"],
            ["发生日期", "入金", "出金", "摘要"],
            ["2025-03-04", 5000, "", "工行"],
            ["2025-03-04", "", 1000, "工行"],
            ["合计", 5000, 1000],
            ["期货持仓汇总"],
            ["合约", "买持仓", "卖持仓", "昨结算价", "今结算价", "持仓盈亏", "交易保证金", "投机/套保"],
            ["CU2505", 1, "", 74900, 75100, 500, 37550, "投机"],
            ["RB2510", 3, "", 3500, 3540, held + 200, 10620, "投机"],
            ["合计", 4, 0, "", "", floating, 48170],
        ],
        "成交明细": [
            ["成交明细"],
            [
                "合约",
                "成交序号",
                "成交时间",
                "买/卖",
                "成交价",
                "手数",
                "开/平",
                "手续费",
                "平仓盈亏",
                "实际成交日期",
            ],
            ["RB2510", "00000012", "09:00:05", " 卖", 3530, 1, " 平", 3.53, 100, "2025-03-04"],
            ["RB2510", "00000013", "10:00:00", " 卖", 3510, 1, " 平", 3.51, older, "2025-03-04"],
            ["CU2505", "00000014", "10:10:00", "买", 75000, 1, "开", 20, "--", "2025-03-04"],
            ["RB2510", "00000011", "21:05:00", "买", 3520, 2, "开", 7.04, "--", "2025-03-03"],
            ["合计", "", "", "", "", 5, "", 34.080000000000005, closed],
        ],
        "平仓明细": [
            ["平仓明细"],
            ["合约", "成交序号", "买/卖", "成交价", "开仓价", "手数", "昨结算价", "平仓盈亏", "原成交序号"],
            ["RB2510", "00000013", " 卖", 3510, 3480, 1, 3500, older, "00000011"],
            ["RB2510", "00000012", " 卖", 3530, 3520, 1, 3500, 100, "00000011"],
            ["合计", "", "", "", "", 2, "", closed],
        ],
        "持仓明细": [
            ["持仓明细"],
            ["合约", "成交序号", "买持仓", "买入价", "昨结算价", "今结算价", "持仓盈亏", "实际成交日期"],
            ["CU2505", "00000014", 1, 75000, 74900, 75100, 500, "2025-03-04"],
            ["RB2510", "00000011", 2, 3480, 3500, 3540, held, "2025-02-27"],
            ["RB2510", "00000011", 1, 3520, 3500, 3540, 200, "2025-03-03"],
            ["合计", "", 4, "", "", "", floating],
        ],
    }


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for at, row in enumerate(rows):
            for column, cell in enumerate(row):
                sheet.write(at, column, cell, *([dated] if hasattr(cell, "year") else []))
    return saved(book)
