"""The tables of accounts, their cash, and the lots that they bring with them."""

from steelclear.domain.account import inputs
from steelclear.formats import values
from steelclear.formats.tables.layout import (
    ACCOUNT,
    CONTRACT,
    DIRECTION,
    PURPOSE,
    TRADING_DAY,
    Row,
    Skipped,
    TableKind,
    optional,
    required,
)
from steelclear.formats.words import one_of


def _account(row: Row) -> inputs.AccountOpened:
    row["holder"] = row["holder"] or row["account"]
    return inputs.AccountOpened(**row)


def _cash(row: Row) -> inputs.CashMoved:
    if row.cancelled and not (row["amount_fen"] or row["ref"]):
        raise ValueError("a cancel row needs the ref, or else the amount")
    if not (row.cancelled or row["amount_fen"]):
        raise Skipped("moving no cash")
    if movement := row.pop("movement"):
        if movement == "deposit" and row["amount_fen"] < 0:
            raise ValueError("a deposit cannot have a negative amount")
        row["amount_fen"] = abs(row["amount_fen"]) * (1 if movement == "deposit" else -1)
    return inputs.CashMoved(**row)


def _position(row: Row) -> inputs.LotsCarriedIn:
    if row["open_day"] and row["open_day"] > row["trading_day"]:
        raise ValueError(f"open_day {row['open_day']} is after trading_day {row['trading_day']}")
    return inputs.LotsCarriedIn(**row)


_ACCOUNT_TYPES = {
    "person": "individual 个人 自然人 个人客户",
    "company": "法人 单位 机构 企业 公司 单位客户 法人客户",
    "member": "非期货公司会员 非期货公司 自营会员 会员",
    "broker": "期货公司会员 期货公司 经纪会员",
}
_MOVEMENTS = {"deposit": "in 入金 入 转入", "withdrawal": "out 出金 出 转出", "": "出入金 银期转账"}
ACCOUNTS = TableKind(
    "accounts",
    (
        ACCOUNT,
        required(
            "type", one_of(_ACCOUNT_TYPES), "account_type 类型 账户类型 客户类型", if_cancelled="company"
        ),
        optional("holder", values.identifier, "持有人 实际控制人 客户 客户编码"),
        optional("member", values.identifier, "会员 会员号 所属会员"),
        optional("name", values.text, "名称 姓名 户名 客户名称 账户名称"),
    ),
    _account,
)
CASH = TableKind(
    "cash",
    (
        TRADING_DAY,
        ACCOUNT,
        required(
            "amount", values.money, "金额 发生金额 出入金金额 | 出入金", field="amount_fen", if_cancelled=0
        ),
        optional("ref", values.identifier, "reference 流水号 凭证号 | 参考号 编号"),
        # Without it, a withdrawal that is written as a positive amount would be booked as a deposit.
        optional("movement", one_of(_MOVEMENTS), "| 出入金类型 方向 类型 type direction"),
    ),
    _cash,
)
POSITIONS = TableKind(
    "positions",
    (
        TRADING_DAY,
        ACCOUNT,
        CONTRACT,
        DIRECTION,
        required("lots", values.lots, "手数 持仓量 持仓手数 | 持仓 数量", if_cancelled=0),
        required("open_price", values.price, "开仓价 开仓价格", field="open_price_fen"),
        optional("open_day", values.day, "open_date 开仓日 开仓日期"),
        PURPOSE,
    ),
    _position,
)
