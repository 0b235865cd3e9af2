"""The unit of a column's figures, from its heading, a row of units or the table's title."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

from steelclear.formats import values
from steelclear.formats.values import narrow
from steelclear.formats.words import simplified
from steelclear.messages import say

_YUAN, _TONNE = "元 yuan cny rmb 人民币 ¥", "吨 t ton tons tonne tonnes"
# For each measure, its units by the power of ten that turns them into ours.
_POWERS = {
    "money": {
        0: f"{_YUAN} 元/手 元/笔 yuan/lot",
        -2: "分 fen",
        3: "千元 千 thousand thousands '000 k",
        4: "万元 万 10k 10000",
        6: "百万元 百万 million millions",
        8: "亿元 亿",
    },
    "price": {
        0: f"{_YUAN} 元/吨 元/吨/天 元/吨·天 yuan/t yuan/ton yuan/tonne",
        3: "元/千克 元/公斤",
        4: "万元/吨",
    },
    "lots": {0: "手 张 lot lots", 4: "万手"},
    "rate": {-2: "% 百分比 percent pct", -3: "‰ 千分之 千分比", -4: "‱ 万分之 万分比 bp bps"},
    "weight": {0: _TONNE, -3: "千克 公斤 kg", 4: "万吨"},
    "length": {0: "米 m", -3: "毫米 mm"},
}
_UNITS = {
    measure: {unit: power for power, units in powers.items() for unit in units.split()}
    for measure, powers in _POWERS.items()
}
_FOREIGN = (
    "usd us$ $ hkd hk$ eur € gbp £ jpy sgd aud twd krw chf cad usd/t 美元 美金 港元 港币 欧元 英镑 日元 "
    "新加坡元 澳元 台币 新台币 韩元 万美元 千美元 万港元 美元/吨"
)
FOREIGN_CURRENCIES = frozenset(_FOREIGN.split())
_KNOWN = FOREIGN_CURRENCIES.union(*_UNITS.values())
_IN_A_HEADING = re.compile(r"(.+?) ?(?:[(\[【]([^()]+)[)\]】]|[/_, ]([^_, ]+)|([%‰‱]))")
_IN_A_TITLE = re.compile(
    r"(?:单位|币种|货币|units?|currency) ?(?:均?为|:) ?([^()。]+)|[(\[【]([^()]+)[)\]】]"
)
_OWN_UNIT = re.compile("[%‰‱万亿元手之]|bp")


def unit_in(text: str) -> str:
    """The unit that the whole text is, or nothing."""
    unit = simplified(narrow(text).lower()).strip(" ()[]")
    unit = re.sub(r"^(单位|units?) ?: ?|^in ", "", unit)
    unit = re.sub(r"^(人民币|rmb|cny) ?(?=[^/])|(?<=.) ?(人民币|rmb|cny|yuan)$", "", unit).replace(
        "cny/", "yuan/"
    )
    return unit if unit in _KNOWN else ""


def split_heading(heading: str) -> tuple[str, str]:
    """A heading without its unit, and the unit."""
    found = _IN_A_HEADING.fullmatch(" ".join(narrow(heading).split()))
    # A bare letter or word after a space or an underscore is part of a name, as in fee_per_lot.
    if not found or (found[3] and found[3].isascii() and found[3].lower() not in (*FOREIGN_CURRENCIES, "%")):
        return heading, ""
    unit = unit_in(found[2] or found[3] or found[4])
    return (found[1], unit) if unit else (heading, "")


def own_unit(heading: str) -> str:
    """手数 says its unit without brackets."""
    return split_heading(heading)[1] or ("手" if re.search("手数|lots", heading.lower()) else "")


def units_stated(lines: Iterable[str]) -> set[str]:
    """In titles or footnotes. 单位 also means an organisation, so only known units count."""
    units = set()
    for line in lines:
        for found in _IN_A_TITLE.finditer(simplified(narrow(line).lower())):
            text = found[1] or found[2]
            units |= {unit_in(text), *map(unit_in, re.split("[,、;: ]+", text))}
    return units - {""}


def applies(unit: str, measure: str) -> bool:
    """Whether a unit that is stated for a whole table speaks of such figures."""
    if unit in FOREIGN_CURRENCIES:
        return measure in ("money", "price")
    return unit in _UNITS.get(measure, ()) or in_tonnes(unit, measure)


def in_tonnes(unit: str, measure: str) -> bool:
    """Lots that are given by weight. Each row's contract says how many they are."""
    return measure == "lots" and unit in _UNITS["weight"]


def power_of(unit: str, measure: str) -> int:
    powers = _UNITS["weight" if in_tonnes(unit, measure) else measure]
    if unit in FOREIGN_CURRENCIES:
        raise ValueError(say("is in {unit}, and the ledger keeps only yuan", unit=unit))
    if unit not in powers:
        raise ValueError(say("is in {unit}, which is no unit of what it holds", unit=unit))
    return powers[unit]


def changes_figures(unit: str, measure: str) -> bool:
    foreign = unit in FOREIGN_CURRENCIES
    return applies(unit, measure) and (foreign or in_tonnes(unit, measure) or power_of(unit, measure) != 0)


def scaled(parse: Callable[[str], Any], unit: str, measure: str) -> Callable[[str], Any]:
    power = power_of(unit, measure)

    def parse_in_unit(cell: str) -> Any:
        if _OWN_UNIT.search(narrow(cell)):
            return parse(cell)
        figure: Decimal = values.number(cell.removeprefix("±")).scaleb(power)
        # As a percentage, so that the rate's parser knows that it is not a bare figure.
        return parse(f"{figure.scaleb(2):f}%" if measure == "rate" else f"{figure:f}")

    return parse_in_unit if power else parse
