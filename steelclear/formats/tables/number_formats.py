"""A spreadsheet's numbers as text, by their formats. Floats and dates become text here and go no further."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from steelclear.formats import limits

# A workbook gives these by number alone. 27 to 36 and 50 to 58 are East Asian, and 71 to 81 Thai.
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59), *range(71, 82)}
_BUILT_IN_PERCENTAGES = {9, 10}
# HTML and SpreadsheetML give these by name.
_NAMED = re.compile(r"general( number)?|standard|fixed|(euro )?currency|scientific|yes/no|true/false|on/off")
_NAMED_DATE = re.compile(r"(general|long|medium|short) (date|time)")
_LITERAL = re.compile(r'"([^"]*)"|[\\!](.)|[_*].|\[(?![hms]+\])[^\]]*\]|general|g/通用格式', re.IGNORECASE)
_SCALING = re.compile(r"%|[0#?],+(?![0#?,])")
_DAY_MILLISECONDS = 86_400_000
_TOO_LONG = 10**limits.SHEET_DIGITS


class TrueValue(str):
    """A number that its format shows as % or 万. It is not in the unit that its heading states."""


class NumberFormat(NamedTuple):
    is_date: bool = False
    # It is shown larger or smaller than it is: 0.07 as 7%, or 25000 as 2.5万.
    is_scaled: bool = False
    # As 0000 shows the leading zeros of an account kept as a number, and "A"0000 its letter.
    width: int = 0
    prefix: str = ""
    # Written after the number as it was typed, so the number alone would mean something else.
    unit: str = ""

    def text(self, value: float, is_1904: bool = False) -> str:
        if self.is_date:
            return _moment_text(value, is_1904)
        if self.is_scaled:
            return TrueValue(_number_text(value))
        if self.width and value.is_integer():
            return self.prefix + _number_text(value).zfill(self.width)
        return _number_text(value) + self.unit


GENERAL = NumberFormat()


def built_in(number: int) -> NumberFormat:
    return NumberFormat(is_date=number in _BUILT_IN_DATES, is_scaled=number in _BUILT_IN_PERCENTAGES)


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    if _NAMED.fullmatch(code.lower()):
        return GENERAL
    bare = _LITERAL.sub("", code).partition(";")[0].strip()
    shown = _LITERAL.sub(lambda found: found[1] or found[2] or "", code).partition(";")[0].strip()
    if _NAMED_DATE.fullmatch(code.lower()) or re.search("[dmhys]", bare, re.IGNORECASE):
        return NumberFormat(is_date=True)
    has_false_point = "." not in bare and re.search(r"[0#]\.[0#]", shown)
    if code.lower() == "percent" or _SCALING.search(bare) or has_false_point:
        return NumberFormat(is_scaled=True)
    if re.fullmatch("00+", bare) and (padded := re.fullmatch(f"([A-Za-z0-9-]*){bare}", shown)):
        return NumberFormat(width=len(bare), prefix=padded[1])
    unit = re.search("[%‰‱]|[百千]?[万萬亿億]|千(?=元|$)", shown)
    return NumberFormat(unit=unit[0] if unit else "")


def iso_text(written: str) -> str:
    """A day or time written out in XML. A time alone is put on the eve of the spreadsheet's first day."""
    if written[2:3] == ":":
        return written[:8]
    moment = datetime.fromisoformat(written.removesuffix("Z")) + timedelta(microseconds=500)
    moment = moment.replace(microsecond=0)
    return str(moment.time() if moment.year < 1900 or moment.date() == date(1904, 1, 1) else moment)


def _number_text(value: float) -> str:
    if not abs(value) < _TOO_LONG:
        return f"{value:E}"
    if value.is_integer():
        return str(int(value))
    # Sums drift in their last digits: 611.5400000000006 is 611.54.
    shown = Decimal(f"{round(value, 9) if abs(value) >= 1 else value:.{limits.SHEET_DIGITS}g}")
    return f"{shown:f}"


def _moment_text(value: float, is_1904: bool) -> str:
    epoch = datetime.combine(date(1904, 1, 1) if is_1904 else date(1899, 12, 30), time())
    try:
        moment = epoch + timedelta(seconds=round(value * _DAY_MILLISECONDS) // 1000)
    except (OverflowError, ValueError):
        return "#VALUE!"
    return str(moment.time() if 0 <= value < 1 else moment)
