"""Parsers of the trade's words and contract codes, in English and Chinese."""

import re
from collections.abc import Callable, Container, Mapping
from typing import TypeVar

from steelclear.domain.words import Direction, Purpose, Side
from steelclear.formats.values import narrow

T = TypeVar("T")

_EXCHANGES = "shfe|shf|xsge|ine|dce|czce|zce|cffex|cfx|gfex|gfe"
_EXCHANGE = re.compile(rf"^(?:{_EXCHANGES})[.:]|\.(?:{_EXCHANGES})$")
_CODE = re.compile(r"([a-z]+)(.*)")
_MONTH = r"[0-9]{2}(0[1-9]|1[0-2])"
_OPTION = re.compile(_MONTH + r"-?[cp]-?[0-9]+")


def folded(cell: str) -> str:
    """A word or heading without its case, width, spaces and joining marks."""
    return re.sub(r"[\s_\-./*:\ufeff\u200b]+", "", narrow(cell).lower())


def one_of(spellings: Mapping[T, str]) -> Callable[[str], T]:
    """A parser for a set of words. Each meaning lists its other spellings, apart by spaces."""
    meanings = {
        folded(word): meaning
        for meaning, words in spellings.items()
        for word in (str(meaning), *words.split())
    }
    choices = ", ".join(str(meaning) for meaning in spellings if meaning != "")

    def parse(cell: str) -> T:
        word = folded(cell.removesuffix(".0"))
        if word not in meanings or cell.startswith(("-", ".")):
            raise ValueError(f"is not one of {choices}")
        return meanings[word]

    return parse


_SIDES: dict[Side, str] = {"buy": "b 买 买入 多", "sell": "s 卖 卖出 空"}
_DIRECTIONS: dict[Direction, str] = {"long": "buy 多 多头 买 买入", "short": "sell 空 空头 卖 卖出"}
_PURPOSES: dict[Purpose, str] = {
    "general": "speculation spec trade market_maker 投机 投 一般 交易 做市商",
    "hedge": "hedging 套保 保 保值 套期保值",
    "arbitrage": "套利 利",
}
_UNFORCED = {
    "open": "position_opening 开 开仓",
    "close": "position_close close_yesterday close_prev 平 平仓 平昨 平昨仓",
    "close_today": "position_close_today 平今 平今仓",
}
_FORCED = {
    "liquidation": "forced_liquidation local_forced_liquidation 强平 本地强平 强行平仓",
    "reduction": "forced_reduction 强减 强制减仓",
}
_NO = "false n 0 否"

side = one_of(_SIDES)
direction = one_of(_DIRECTIONS)
purpose = one_of(_PURPOSES)
offset = one_of(_UNFORCED)
# A forced close is written in the offset's place.
offset_or_forced = one_of(_UNFORCED | _FORCED)
forced = one_of({"": f"no {_NO}"} | _FORCED)
_yes_or_no = one_of({"yes": "true y 1 是", "no": _NO})


def yes(cell: str) -> bool:
    return _yes_or_no(cell) == "yes"


def product(cell: str) -> str:
    """A product or a contract, in lower case and without its exchange."""
    code = _EXCHANGE.sub("", narrow(cell).lower())
    if not re.fullmatch(r"[a-z][-a-z0-9&_ ]{0,40}", code):
        raise ValueError("is not a code such as rb or rb2510")
    return code.removesuffix("_f")


def contract(cell: str) -> str:
    code = product(cell)
    if code.isalpha():
        raise ValueError("is not a contract such as rb2510")
    return code


def delivery_month(cell: str) -> str:
    month = narrow(cell).removesuffix(".0").zfill(4)
    if not re.fullmatch(_MONTH, month):
        raise ValueError("is not a delivery month such as 2510")
    return month


def product_of(code: str) -> str:
    found = _CODE.match(code)
    return found[1] if found else code


def in_scope(code: str, products: Container[str]) -> bool:
    """Whether a code is one of the products or a future on one. A garbled future is an error."""
    letters = product_of(code)
    rest = code[len(letters) :]
    if letters not in products or _OPTION.fullmatch(rest) or re.fullmatch(r"_[a-z]+", rest):
        return False
    if rest and not re.fullmatch(_MONTH, rest):
        raise ValueError(f"is not a contract such as {letters}2510")
    return True
