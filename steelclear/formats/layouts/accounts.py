"""The tables of accounts, their cash, and the lots that they bring with them."""

from steelclear.domain.account import inputs
from steelclear.domain.events import Input
from steelclear.formats import values, words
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
from steelclear.formats.words import OneOf
from steelclear.messages import say


def _account(row: Row) -> inputs.AccountOpened:
    row["holder"] = row["holder"] or row["account"]
    return inputs.AccountOpened(**row)


def _cash(row: Row) -> inputs.CashMoved:
    if row.cancelled and not (row["amount_fen"] or row["ref"]):
        raise ValueError(say("a cancel row needs the ref, or else the amount"))
    if not (row.cancelled or row["amount_fen"]):
        raise Skipped(say("moving no cash"))
    if movement := row.pop("movement"):
        if movement == "deposit" and row["amount_fen"] < 0:
            raise ValueError(say("a deposit cannot have a negative amount"))
        row["amount_fen"] = abs(row["amount_fen"]) * (1 if movement == "deposit" else -1)
    return inputs.CashMoved(**row)


def _cash_in_and_out(row: Row) -> list[Input]:
    deposit_fen, withdrawal_fen = row.pop("deposit_fen"), row.pop("withdrawal_fen")
    net_fen = row.pop("amount_fen")
    if deposit_fen < 0:
        raise ValueError(say("a deposit cannot have a negative amount"))
    amounts = [fen for fen in (deposit_fen, -abs(withdrawal_fen)) if fen]
    if net_fen is not None and abs(net_fen) != abs(sum(amounts)):
        raise ValueError(say("its amount is not its deposit less its withdrawal"))
    if len(amounts) > 1 and row["ref"]:
        raise ValueError(say("one ref cannot be both a deposit and a withdrawal: give each a row"))
    moved = list[Input]()
    for fen in amounts or [0]:
        row |= {"amount_fen": fen, "movement": None}
        moved.append(_cash(row))
    return moved


def _position(row: Row) -> inputs.LotsCarriedIn:
    if row["open_day"] and row["open_day"] > row["trading_day"]:
        raise ValueError(
            say(
                "open_day {opened} is after trading_day {day}", opened=row["open_day"], day=row["trading_day"]
            )
        )
    return inputs.LotsCarriedIn(**row)


_ACCOUNT_TYPES = {
    "person": "individual 自然人 个人 个人客户",
    "company": "法人 单位 机构 企业 公司 单位客户 法人客户",
    "member": "非期货公司会员 非期货公司 自营会员 会员",
    "broker": "期货公司会员 期货公司 经纪会员",
}
_DIRECTED = (
    "出入金 收支 收支类型 收支类别 收支方向 收付 收付标志 借贷 借贷标志 借贷方向 资金方向 出入金方向 "
    "存取 in_out dr_cr"
)
# As a bank or a broker keeps the client's account.
_IN_THE_BROKERS_BOOKS = words.MOVEMENTS | {
    "deposit": f"{words.MOVEMENTS['deposit']} {words.CREDITS}",
    "withdrawal": f"{words.MOVEMENTS['withdrawal']} {words.DEBITS}",
}
_REF = optional("ref", values.identifier, "reference 流水号 凭证号 | 参考号 编号")
_AMOUNT = required(
    "amount",
    values.money,
    "金额 发生金额 出入金金额 | 出入金 发生额 交易金额",
    field="amount_fen",
    if_cancelled=0,
)
ACCOUNTS = TableKind(
    "accounts",
    (
        ACCOUNT,
        required(
            "type", OneOf(_ACCOUNT_TYPES), "account_type 类型 账户类型 客户类型", if_cancelled="company"
        ),
        optional(
            "holder",
            values.identifier,
            "持有人 实际控制人 客户 客户编码",
            synonyms="实控人 账户持有人 beneficial_owner",
        ),
        optional(
            "member", values.identifier, "会员 会员号 所属会员", synonyms="会员代码 结算会员 clearing_member"
        ),
        optional("name", values.text, "名称 姓名 户名 客户名称 账户名称"),
    ),
    _account,
)
CASH = TableKind(
    "cash",
    (
        TRADING_DAY,
        ACCOUNT,
        _AMOUNT,
        _REF,
        # Without it, a withdrawal that is written as a positive amount would be booked as a deposit.
        optional(
            "movement",
            OneOf(words.MOVEMENTS),
            "| 出入金类型 方向 类型 type direction",
            synonyms=f"{_DIRECTED} 摘要 业务类型 交易类型 类别",
            doubtful=_DIRECTED,
        )._replace(parse_if_chosen=OneOf(_IN_THE_BROKERS_BOOKS)),
    ),
    _cash,
)
_DEPOSIT = optional(
    "deposit", values.money, "入金 入金金额 | 收入 收入金额 转入金额 存入金额", field="deposit_fen", empty=0
)
_WITHDRAWAL = optional(
    "withdrawal",
    values.money,
    "出金 出金金额 | 支出 支出金额 转出金额 支取金额",
    field="withdrawal_fen",
    empty=0,
)
# Either column is enough.
CASH_IN_AND_OUT = tuple(
    TableKind(
        "cash",
        (
            TRADING_DAY,
            ACCOUNT,
            one._replace(required=True, may_be_empty=True),
            other,
            _REF,
            _AMOUNT.as_optional(),
        ),
        _cash_in_and_out,
    )
    for one, other in ((_DEPOSIT, _WITHDRAWAL), (_WITHDRAWAL, _DEPOSIT))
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
