"""Parsers of the trade's words and contract codes, in English and Chinese."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any, Generic, TypeVar

from steelclear.domain.words import Direction, Purpose, Side
from steelclear.formats.listed_products import NAMED
from steelclear.formats.values import narrow
from steelclear.messages import joined, say, with_english

T = TypeVar("T")

_FIRST_CHINESE = "\u2e80"  # signs such as £ and € come before it
_EXCHANGES = (
    "shfe|shf|sfe|xsge|ine|xine|dce|xdce|czce|czc|zce|xzce|cffex|cfx|ccfx|gfex|gfe|上期所|大商所|郑商所"
)
_EXCHANGE = re.compile(
    rf"^(?:(?:{_EXCHANGES})[-.:_ /|]+(?:f\|)?|nf_|shfe|上期所)|[-.:_ /@(]+(?:{_EXCHANGES})\)?$"
)
# A product by code or name, then perhaps a month, which may have its century.
_SPELT = re.compile(r"(.+?)(?:期货)?[-._ |]?(?:(?:20(?=[0-9]{4}$))?([0-9]{3,4}(?:[^0-9].*)?))?(?:合约)?")
MONTH = r"[0-9]{2}(0[1-9]|1[0-2])"
# A vendor's continuous series, such as RB0, rb888, RBL8, RB.SHF, KQ.m@SHFE.rb or 螺纹主连.
_SERIES = re.compile(
    r"kq\.[mi]@.+|[a-z]+l?\.shf|(shfe\.)?[a-z]+(0{1,3}|8{2,4}|889|9{2,4}|l[0-9]|\.?(hot|2nd|main|idx))(\.[a-z]+)?"
    r"|\w+(主连|连续|指数|主力|加权)"
)


def folded(cell: str) -> str:
    """A word or heading without its case, width, script, spaces and joining marks."""
    return re.sub(r"[\s_\-./*:\ufeff\u200b]+", "", simplified(narrow(cell).lower()))


def simplified(text: str) -> str:
    try:
        text.encode("gb2312")  # it has no traditional characters, so most files never load the converter
    except UnicodeEncodeError:
        if max(text) >= _FIRST_CHINESE:
            return str(_to_simplified().convert(text.encode(errors="replace").decode()))
    return text


@cache
def _to_simplified() -> Any:
    from opencc import OpenCC

    return OpenCC("t2s")


class OneOf(Generic[T]):
    """A parser for a set of words. Each meaning lists its other spellings, apart by spaces."""

    def __init__(self, spellings: Mapping[T, str]) -> None:
        self._spellings = spellings
        self._meanings = {
            folded(word): meaning
            for meaning, words in spellings.items()
            for word in (str(meaning), *words.split())
        }

    def __call__(self, cell: str) -> T:
        word = folded(cell.removesuffix(".0"))
        if word not in self._meanings or cell.startswith(("-", ".")):
            meanings = (meaning for meaning in self._spellings if meaning != "")
            choices = joined(", ", (with_english(self._in_chinese(each), str(each)) for each in meanings))
            raise ValueError(say("is not one of {choices}", choices=choices))
        return self._meanings[word]

    @property
    def offered(self) -> list[str]:
        """For a drop-down list."""
        return [self._in_chinese(meaning) for meaning in self._spellings if meaning]

    def _in_chinese(self, meaning: T) -> str:
        return next((word for word in self._spellings[meaning].split() if not word.isascii()), str(meaning))


_SIDES: dict[Side, str] = {"buy": "b 买 买入 多 direction.long", "sell": "s 卖 卖出 空 direction.short"}
_DIRECTIONS: dict[Direction, str] = {
    "long": "buy 多 多头 多单 买 买入 direction.long",
    "short": "sell 空 空头 空单 卖 卖出 direction.short",
}
PURPOSES: dict[Purpose, str] = {
    "general": "speculation spec trade market_maker 投机 投 一般 交易 做市商 投机(一般) 一般(投机)",
    "hedge": "hedging 套保 保 保值 套期保值",
    "arbitrage": "套利 利",
}
_UNFORCED = {
    "open": "position_opening offset.open 开 开仓",
    "close": "position_close close_yesterday close_prev offset.close offset.close_yesterday 平 "
    "平仓 平昨 平昨仓",
    "close_today": "position_close_today offset.close_today 平今 平今仓",
}
FORCED = {
    "liquidation": "forced_liquidation local_forced_liquidation 强平 本地强平 强行平仓",
    "reduction": "forced_reduction 强减 强制减仓",
}
MOVEMENTS = {
    "deposit": "in 入金 入 转入 收入 收 收款 存入 存 存款 银期入金 客户入金 手工入金 银转期 银行转期货",
    "withdrawal": "out withdraw 出金 出 转出 支出 支 付 付款 取出 取 取款 提取 提现 银期出金 "
    "客户出金 手工出金 期转银 期货转银行",
    "": "出入金 银期转账",
}
# Which way these move the money depends on whose books they are from.
DEBITS, CREDITS = "借 借方 debit dr", "贷 贷方 credit cr"
WITHDRAWALS = f"withdrawal {MOVEMENTS['withdrawal']} {DEBITS}"
_NO = "false n 0 否"

side = OneOf(_SIDES)
direction = OneOf(_DIRECTIONS)
purpose = OneOf(PURPOSES)
offset = OneOf(_UNFORCED)
# A forced close is written in the offset's place.
offset_or_forced = OneOf(_UNFORCED | FORCED)
forced = OneOf({"": f"no {_NO}", "exercise": "行权"} | FORCED)
_yes_or_no = OneOf({"yes": "true y 1 是", "no": _NO})


def yes(cell: str) -> bool:
    return _yes_or_no(cell) == "yes"


def product(cell: str) -> str:
    """A product or a contract, as its code in lower case and without its exchange."""
    text = _EXCHANGE.sub("", simplified(narrow(cell).lower())).removesuffix("_f")
    if found := _SPELT.fullmatch(text):
        name = NAMED.get(re.sub("[-_ ]", "", found[1]), found[1])
        # A Chinese name that we do not know is another product's, if a month follows it.
        if name.isalpha() and (name.isascii() or found[2]):
            return name + (found[2] or "")
    if not re.fullmatch(r"[a-z][-a-z0-9&_ ]{0,40}", text):
        raise ValueError(say("is not a code such as rb or rb2510"))
    return text


def contract(cell: str) -> str:
    code = product(cell)
    if code.isalpha() and not code.endswith("efp"):
        raise ValueError(say("is not a contract such as {product}2510", product="rb"))
    return code


def is_series(cell: str) -> bool:
    return bool(_SERIES.fullmatch(simplified(narrow(cell).lower())))


def delivery_month(cell: str) -> str:
    month = narrow(cell).removesuffix(".0").zfill(4)
    if not re.fullmatch(f"(20)?{MONTH}", month):
        raise ValueError(say("is not a delivery month such as 2510"))
    return month[-4:]
