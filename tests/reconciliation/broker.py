"""A made-up broker's CTP statement, from figures worked out by hand. It only adds them up.

Account A1 on 2025-03-04. It held 2 long rb2510 from 3490, settled the day before at 3500.
It buys 3 at 3520, closes 1 of today's at 3530, and sells 1 at 3540 to open. The settlement price is 3510.
"""

from decimal import Decimal
from typing import NamedTuple

from tests.desk import TRADES


class Trade(NamedTuple):
    number: str
    side: str
    offset: str
    price: int
    lots: int
    fee: str
    pnl: int = 0
    opened: str = ""  # the day and price of the lots closed


BUY = Trade("11", "买", "开", 3520, 3, "10.56")
CLOSE = Trade("12", "卖", "平今", 3530, 1, "3.53", 100, "20250304|3520")
SELL = Trade("13", "卖", "开", 3540, 1, "3.54")

LEDGER = (
    "account,type,name\nA1,company,虚构钢贸",
    "trading_day,account,amount\n2025-03-03,A1,100000\n2025-03-04,A1,5000",
    "trading_day,contract,settlement\n2025-03-03,rb2510,3500\n2025-03-04,rb2510,3510",
    f"""{TRADES}
    2025-03-03,1,A1,rb2510,buy,open,3490,2
    2025-03-04,11,A1,rb2510,buy,open,3520,3
    2025-03-04,12,A1,rb2510,sell,close_today,3530,1
    2025-03-04,13,A1,rb2510,sell,open,3540,1""",
    "from_day,fee_rate\n2025-01-01,0.0001",
)


def statement(
    trades=(BUY, CLOSE, SELL),
    long=4,
    short=1,
    previous=3500,
    settlement=3510,
    held_pnl=300,  # 2 x 100 - 2 x 100 + 300
    margin="7020.00",  # 4 x 35,100 x 5%
    opening="100193.02",  # 100,000 + 200 - 6.98
    cash=5000,
    account="A1",
    day="20250304",
    contract="rb2510",
):
    fees, closed_pnl = sum(Decimal(each.fee) for each in trades), sum(each.pnl for each in trades)
    equity = Decimal(opening) + cash + closed_pnl + held_pnl - fees
    fills = [f"{contract}|{t.side}|{t.price}|{t.lots}|{t.offset}|{t.fee}|{t.pnl}|{t.number}" for t in trades]
    closed = [
        f"{contract}|{t.opened}|{t.side}|{t.lots}|{previous}|{t.price}|{t.pnl}" for t in trades if t.opened
    ]
    held = [f"{contract}|{long}|{short}|{previous}|{settlement}|{held_pnl}|{margin}"]
    lines = [
        "虚构期货 (made up)",
        "交易结算单(盯市)",
        f"客户号：{account}",
        f"日期：{day}",
        "资金状况",
        f"期初结存：{opening}  期末结存：{equity}",
        f"出入金：{cash}  客户权益：{equity}",
        f"平仓盈亏：{closed_pnl}  保证金占用：{margin}",
        f"持仓盯市盈亏：{held_pnl}  可用资金：{equity - Decimal(margin)}",
        f"手续费：{fees}  应追加资金：0.00",
        *_table("成交记录", "合约|买/卖|成交价|手数|开平|手续费|平仓盈亏|成交序号", fills),
        *_table("平仓明细", "合约|开仓日期|开仓价|买/卖|手数|昨结算|成交价|平仓盈亏", closed),
        *_table("持仓汇总", "合约|买持|卖持|昨结算|今结算|持仓盯市盈亏|保证金占用", held),
    ]
    return "\n".join(lines)


def _table(title, headings, rows):
    footer = f"共 {len(rows)}条" + "|" * headings.count("|")
    return [title, *(f"|{row}|" for row in (headings, *rows, footer))] if rows else []
