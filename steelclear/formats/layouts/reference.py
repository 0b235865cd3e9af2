"""The tables of a broker's terms, the exchange's notices and the calendar."""

from decimal import Decimal

from steelclear.domain.account.terms import TermsSet
from steelclear.domain.contract.inputs import CalendarAmended, NoticeIssued
from steelclear.domain.contract.life import product_of
from steelclear.domain.contract.rates import FACTOR_PLACES
from steelclear.domain.money import yuan
from steelclear.formats import values, words
from steelclear.formats.tables.layout import ACCOUNT_HEADINGS, FROM_DAY, Row, TableKind, optional, required
from steelclear.formats.words import OneOf
from steelclear.messages import say

_LARGEST_FEE_FEN = 10_000_000
_HIGHEST_FEE_RATE = Decimal("0.01")


def fee(cell: str) -> Decimal:
    fen = values.money(cell)
    if not 0 <= fen <= _LARGEST_FEE_FEN:
        raise ValueError(say("is not between {least} and {most:,}", least=0, most=_LARGEST_FEE_FEN // 100))
    return yuan(fen)


def _fee_rate(cell: str) -> Decimal:
    if values.stated_share(cell) is None and (figure := values.number(cell)) > _HIGHEST_FEE_RATE:
        raise ValueError(
            say(
                "is higher than any fee on turnover. If it is per mille, write {figure:f}‰ or {per_mille:f}; "
                "if it is per ten thousand, write 万分之{figure:f} or {per_myriad:f}",
                figure=figure,
                per_mille=figure.scaleb(-3),
                per_myriad=figure.scaleb(-4),
            )
        )
    return values.rate(cell)


def _factor(cell: str) -> Decimal:
    factor = (
        Decimal(1) if values.stated_share(cell) is None and values.number(cell) == 1 else values.rate(cell)
    )
    if factor != round(factor, FACTOR_PLACES):
        raise ValueError(say("has more than {places} decimals", places=FACTOR_PLACES))
    return factor


def _narrowed(row: Row) -> Row:
    """A row that names both a product and a contract is for the contract."""
    if (contract := row.pop("contract")) and row["product"] not in ("", contract, product_of(contract)):
        raise ValueError(
            say("{contract} is no contract of {product}", contract=contract, product=row["product"])
        )
    row["product"] = contract or row["product"]
    return row


def _notice(row: Row) -> NoticeIssued:
    row = _narrowed(row)
    if row["until_day"] and row["until_day"] <= row["trading_day"]:
        raise ValueError(
            say(
                "until_day {until} is not after from_day {first}",
                until=row["until_day"],
                first=row["trading_day"],
            )
        )
    if row["last_trading_day"] and row["product"].isalpha():
        raise ValueError(say("last_trading_day belongs to one contract, not to a whole product"))
    return NoticeIssued(**row)


_PRODUCT_HEADINGS = "品种 品种代码 产品 | contract 合约"
_MARGIN_RATE = optional(
    "margin_rate",
    values.rate,
    "保证金率 保证金比例 | 投机保证金率",
    synonyms="交易保证金率 交易保证金比例 一般保证金率 投机保证金比例 保证金 margin margin_ratio",
    doubtful="保证金 margin",
)
_FEES = (
    optional(
        "fee_rate",
        _fee_rate,
        "手续费率 费率",
        synonyms="手续费比例 交易手续费率 commission_rate",
        doubtful="手续费 交易手续费 开仓手续费 fee commission",
    ),
    optional("fee_per_lot", fee, "每手手续费"),
    optional(
        "close_today_fee_rate", _fee_rate, "平今手续费率 平今费率", doubtful="平今手续费 平今 close_today_fee"
    ),
    optional("close_today_fee_per_lot", fee, "平今每手手续费 每手平今手续费"),
)
_CONTRACT = optional("contract", words.product, "合约 | 合约代码 适用合约 instrument_id symbol")
_CLIENT = "客户 客户代码 客户编码 客户编号 client customer"
_BY_NAME = "客户名称 客户姓名 姓名 户名 账户名称 持有人 会员 holder member client_name"
_UNTIL = "失效日 失效日期 到期日 终止日 终止日期 结束日 有效期至 end_day end_date to_day to_date expiry"
TERMS = TableKind(
    "terms",
    (
        FROM_DAY,
        optional("account", values.identifier, f"{ACCOUNT_HEADINGS} {_CLIENT}", empty="", doubtful=_BY_NAME),
        optional(
            "product", words.product, _PRODUCT_HEADINGS, empty="", synonyms="品种名称 商品 variety commodity"
        ),
        _CONTRACT,
        _MARGIN_RATE,
        optional("margin_add", values.rate, "保证金加收 加收保证金 加收保证金率 加收比例 保证金加点"),
        *_FEES,
    ),
    lambda row: TermsSet(**_narrowed(row)),
    foreign="until_day hedge_fee_factor hedge_margin_rate price_limit 截止日 截止日期 结束日期 套保保证金率 "
    f"涨跌停板 {_UNTIL}",
)
NOTICES = TableKind(
    "notices",
    (
        FROM_DAY,
        required("product", words.product, _PRODUCT_HEADINGS),
        _CONTRACT,
        optional("until_day", values.day, f"until_date 截止日 截止日期 结束日期 恢复日 恢复日期 | {_UNTIL}"),
        _MARGIN_RATE,
        optional(
            "hedge_margin_rate",
            values.rate,
            "套保保证金率 套保保证金比例",
            synonyms="套保保证金 套期保值保证金率 套期保值保证金比例 hedge_margin",
        ),
        optional(
            "price_limit",
            values.rate,
            "涨跌停板 涨跌停板幅度 涨跌幅限制 涨跌停幅度",
            synonyms="涨跌停 涨跌幅 停板 停板幅度 limit",
        ),
        optional("last_trading_day", values.day, "最后交易日"),
        optional("listed_only", words.yes, "仅已上市合约", empty=False),
        optional("until_unlocked", words.yes, "至未出现单边市", empty=False),
        optional("multiple_grace", words.yes, "整数倍顺延", empty=False),
        optional(
            "decision",
            OneOf({"continue": "继续 继续交易", "suspend": "暂停 暂停交易", "reduce": "强减 强制减仓"}),
            "决定 措施",
        ),
        *_FEES,
        optional("hedge_fee_factor", _factor, "套保手续费系数 套保手续费比例"),
        optional("delivery_fee_per_tonne", fee, "每吨交割手续费 交割手续费"),
    ),
    _notice,
    foreign=f"account margin_add {ACCOUNT_HEADINGS} {_CLIENT} {_BY_NAME}",
    lent=tuple(column.name for column in _FEES),
)
CALENDAR = TableKind(
    "calendar",
    (
        required("day", values.day, "日期 | date trading_day 交易日", field="trading_day"),
        required(
            "market", OneOf({"closed": "休市", "open": "开市", "confirmed": "确认 已确认"}), "市场 市场状态"
        ),
    ),
    lambda row: CalendarAmended(**row),
)
