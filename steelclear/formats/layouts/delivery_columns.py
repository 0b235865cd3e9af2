"""Columns that several of the delivery tables have."""

from decimal import Decimal

from steelclear.formats import limits, values, words
from steelclear.formats.tables.layout import optional, required
from steelclear.messages import say

_LARGEST_MEASURE = 100_000_000


def thousandths(cell: str, lowest: int = 1) -> int:
    """Kilograms from tonnes, or millimetres from metres."""
    value = values.number(cell) * 1000
    if not lowest <= value <= _LARGEST_MEASURE * 1000:
        if lowest:
            raise ValueError(say("is not above 0 and up to {most:,}", most=_LARGEST_MEASURE))
        raise ValueError(say("is not from 0 and up to {most:,}", most=_LARGEST_MEASURE))
    if abs(value - round(value)) > Decimal("0.0001"):
        raise ValueError(say("has more than 3 decimals"))
    return round(value)


def _premium(cell: str) -> int:
    fen = values.money(cell)
    if abs(fen) > limits.PRICE_FEN:
        raise ValueError(say("is beyond {most:,} a tonne", most=limits.PRICE_FEN // 100))
    return fen


def unsigned_money(cell: str) -> int:
    fen = values.money(cell)
    if fen < 0:
        raise ValueError(say("is negative"))
    return fen


def _product(cell: str) -> str:
    code = words.product(cell)
    if not code.isalpha():
        raise ValueError(say("is not a product such as rb"))
    return code


PRODUCT = required("product", _product, "品种 品种代码 产品")
SITE = optional("site", values.text, "仓库 交割库 交割仓库 交割地点 地点 提货地 | warehouse 仓库名称")
PREMIUM = optional("premium", _premium, "升贴水", field="premium_fen")
PRODUCER = optional("producer", values.text, "生产企业 生产厂家")
BRAND = optional("brand", values.text, "品牌 商标 注册商标")
GRADE = optional("grade", values.text, "牌号")
SPECIFICATION = optional("specification", values.text, "规格")
