"""The tables of a broker's terms, the exchange's notices and the calendar."""

from decimal import Decimal

from steelclear.domain.account.terms import TermsSet
from steelclear.domain.contract.inputs import CalendarAmended, NoticeIssued
from steelclear.domain.money import yuan
from steelclear.formats import values, words
from steelclear.formats.tables.layout import (
    ACCOUNT_HEADINGS,
    FROM_DAY,
    Row,
    TableKind,
    optional,
    required,
)
from steelclear.formats.words import one_of

_LARGEST_FEE_FEN = 10_000_000


def _fee(cell: str) -> Decimal:
    fen = values.money(cell)
    if not 0 <= fen <= _LARGEST_FEE_FEN:
        raise ValueError(f"is not between 0 and {_LARGEST_FEE_FEN // 100:,}")
    return yuan(fen)


def _notice(row: Row) -> NoticeIssued:
    if row["until_day"] and row["until_day"] <= row["trading_day"]:
        raise ValueError(f"until_day {row['until_day']} is not after from_day {row['trading_day']}")
    if row["last_trading_day"] and row["product"].isalpha():
        raise ValueError("last_trading_day belongs to one contract, not to a whole product")
    return NoticeIssued(**row)


_PRODUCT_HEADINGS = "品种 品种代码 产品 | contract 合约"
_MARGIN_RATE = optional("margin_rate", values.rate, "保证金率 保证金比例 | 投机保证金率")
TERMS = TableKind(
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
    lambda row: TermsSet(**row),
    foreign="until_day hedge_margin_rate price_limit 截止日 截止日期 套保保证金率 涨跌停板",
)
NOTICES = TableKind(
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
CALENDAR = TableKind(
    "calendar",
    (
        required("day", values.day, "日期 | date trading_day 交易日", field="trading_day"),
        required(
            "market", one_of({"closed": "休市", "open": "开市", "confirmed": "确认 已确认"}), "市场 市场状态"
        ),
    ),
    lambda row: CalendarAmended(**row),
)
