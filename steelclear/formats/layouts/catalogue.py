"""Every kind of table that can be imported."""

from decimal import Decimal

from steelclear.domain.account import inputs
from steelclear.domain.money import yuan
from steelclear.formats import values, words
from steelclear.formats.layouts import delivery, orders, prices, trades
from steelclear.formats.tables.layout import (
    ACCOUNT,
    ACCOUNT_HEADINGS,
    CONTRACT,
    FROM_DAY,
    PURPOSE,
    TRADING_DAY,
    Kind,
    Row,
    Skipped,
    optional,
    required,
)
from steelclear.formats.words import one_of

_LARGEST_FEE_FEN = 10_000_000
_LARGEST_MULTIPLIER = 100


def _fee(cell: str) -> Decimal:
    fen = values.money(cell)
    if not 0 <= fen <= _LARGEST_FEE_FEN:
        raise ValueError(f"is not between 0 and {_LARGEST_FEE_FEN // 100:,}")
    return yuan(fen)


def _multiplier(cell: str) -> Decimal:
    factor = values.number(cell)
    if not 0 < factor <= _LARGEST_MULTIPLIER or factor != round(factor, 4):
        raise ValueError(f"is not above 0 and up to {_LARGEST_MULTIPLIER}, with at most 4 decimals")
    return factor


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


def _notice(row: Row) -> inputs.NoticeIssued:
    if row["until_day"] and row["until_day"] <= row["trading_day"]:
        raise ValueError(f"until_day {row['until_day']} is not after from_day {row['trading_day']}")
    if row["last_trading_day"] and row["product"].isalpha():
        raise ValueError("last_trading_day belongs to one contract, not to a whole product")
    return inputs.NoticeIssued(**row)


_PRODUCT_HEADINGS = "品种 品种代码 产品 | contract 合约"
_MARGIN_RATE = optional("margin_rate", values.rate, "保证金率 保证金比例 | 投机保证金率")
_DIRECTION = required("side", words.direction, "方向 持仓方向 多空 | 买卖 direction")
_ACCOUNT_TYPES = {
    "person": "individual 个人 自然人 个人客户",
    "company": "法人 单位 机构 企业 公司 单位客户 法人客户",
    "member": "非期货公司会员 非期货公司 自营会员 会员",
    "broker": "期货公司会员 期货公司 经纪会员",
}
_MOVEMENTS = {"deposit": "in 入金 入 转入", "withdrawal": "out 出金 出 转出", "": "出入金 银期转账"}

ACCOUNTS = Kind(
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
CASH = Kind(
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
POSITIONS = Kind(
    "positions",
    (
        TRADING_DAY,
        ACCOUNT,
        CONTRACT,
        _DIRECTION,
        required("lots", values.lots, "手数 持仓量 持仓手数 | 持仓 数量", if_cancelled=0),
        required("open_price", values.price, "开仓价 开仓价格", field="open_price_fen"),
        optional("open_day", values.day, "open_date 开仓日 开仓日期"),
        PURPOSE,
    ),
    _position,
)
TERMS = Kind(
    "terms",
    (
        FROM_DAY,
        optional("account", values.identifier, ACCOUNT_HEADINGS, empty=""),
        optional("product", words.product, _PRODUCT_HEADINGS, empty=""),
        _MARGIN_RATE,
        optional("margin_add", values.rate, "保证金加收 加收保证金 加收保证金率 加收比例 保证金加点"),
        optional("fee_rate", values.rate, "手续费率 费率"),
        optional("fee_per_lot", _fee, "每手手续费"),
        optional("close_today_fee_rate", values.rate, "平今手续费率 平今费率"),
        optional("close_today_fee_per_lot", _fee, "平今每手手续费 每手平今手续费"),
    ),
    lambda row: inputs.TermsSet(**row),
    foreign="until_day hedge_margin_rate price_limit 截止日 截止日期 套保保证金率 涨跌停板",
)
NOTICES = Kind(
    "notices",
    (
        FROM_DAY,
        required("product", words.product, _PRODUCT_HEADINGS),
        optional("until_day", values.day, "until_date 截止日 截止日期 结束日期 恢复日 恢复日期"),
        _MARGIN_RATE,
        optional("hedge_margin_rate", values.rate, "套保保证金率 套保保证金比例"),
        optional("price_limit", values.rate, "涨跌停板 涨跌停板幅度 涨跌幅限制 涨跌停幅度"),
        optional("last_trading_day", values.day, "最后交易日"),
        optional("listed_only", words.yes, "仅已上市合约", empty=False),
        optional("until_unlocked", words.yes, "至未出现单边市", empty=False),
        optional("multiple_grace", words.yes, "整数倍顺延", empty=False),
        optional(
            "decision",
            one_of({"continue": "继续 继续交易", "suspend": "暂停 暂停交易", "reduce": "强减 强制减仓"}),
            "决定 措施",
        ),
    ),
    _notice,
    foreign=f"account margin_add fee_rate fee_per_lot 手续费率 每手手续费 {ACCOUNT_HEADINGS}",
)
CALENDAR = Kind(
    "calendar",
    (
        required("day", values.day, "日期 | date trading_day 交易日", field="trading_day"),
        required(
            "market", one_of({"closed": "休市", "open": "开市", "confirmed": "确认 已确认"}), "市场 市场状态"
        ),
    ),
    lambda row: inputs.CalendarAmended(**row),
)
QUOTAS = Kind(
    "quotas",
    (
        TRADING_DAY,
        required("action", one_of({"apply": "申请", "approve": "批准", "reject": "驳回 拒绝"}), "操作 动作"),
        required("holder", values.identifier, "持有人 客户 客户编码"),
        CONTRACT,
        _DIRECTION,
        required("purpose", one_of({"hedge": "套保 保 套期保值", "arbitrage": "套利"}), PURPOSE.headings),
        required("period", one_of({"general": "一般 一般月份", "near": "临近 临近交割月份"}), "期间 阶段"),
        required("lots", values.count, "手数 额度 | 数量", if_cancelled=0),
    ),
    lambda row: inputs.QuotaRecorded(**row),
)
MEMBERS = Kind(
    "members",
    (
        FROM_DAY,
        required("member", values.identifier, "会员 会员号"),
        required("multiplier", _multiplier, "系数 倍数 限仓系数", if_cancelled=Decimal(1)),
    ),
    lambda row: inputs.MemberLimitSet(**row),
)

KINDS: tuple[Kind, ...] = (
    *(ACCOUNTS, CASH, POSITIONS, TERMS, NOTICES, CALENDAR, QUOTAS, MEMBERS),
    *trades.KINDS,
    *prices.KINDS,
    *delivery.KINDS,
    *orders.KINDS,
)
