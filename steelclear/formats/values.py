"""Parsers of numbers, days and ids. Each takes a tidied cell and raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import TypeVar

from steelclear.domain.calendar import SHANGHAI
from steelclear.formats import limits
from steelclear.messages import joined, say

T = TypeVar("T")
E = TypeVar("E")

UNCALCULATED = "#UNCALCULATED!"
# Control characters, and the marks that reorder or break the text around them.
UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}
_NOT_APPLICABLE = {"-", "--", "—", "NaN", "nan", "NaT", "NULL", "null", "None", "N/A", "n/a"}
_PADDING = " \t\r\n\0\xa0\u3000\u200b\ufeff"
# How spreadsheets, and our own CSV, are told that a cell is text.
MARKED_AS_TEXT = re.compile(r"""="([^"]*)"|'('*[-=+@0-9].*)""", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]+)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_CURRENCY = re.compile(r"^([-+]?)(?:¥|RMB|CNY) ?| ?(?:元/吨|元|RMB|CNY)$")
_SPACED_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}([ '’][0-9]{3})+(\.[0-9]*)?")
_SCIENTIFIC = re.compile(r"[0-9](\.[0-9]+[eE]\+?|[eE]\+)[0-9]+")
_MYRIADS = {"万": 4, "亿": 8}
# With how many places each moves the point.
_SHARES = (
    (r"(.+?) ?%", 2),
    (r"(.+?) ?‰", 3),
    (r"(.+?) ?(?:‱|bps?)", 4),
    ("千分之(.+)", 3),
    ("万分之(.+)", 4),
)
_FLOAT_NOISE = Decimal("0.0001")  # of a fen
_NO_PRICE = Decimal("1e300")
_DAY = r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})日?|([0-9]{2})([0-9]{2})(?:\.0)?)"
# With midnight, or with a time of day at which the calendar date is the trading day.
_YEAR_FIRST = re.compile(
    _DAY + r"(?:[ T]0?0:00(?::00(?:\.0+)?)?(?:Z|\+08:?00)?|[ T](?:0?[6-9]|1[0-7])(?::[0-5][0-9]){1,2})?"
)
_WEEKDAY = re.compile(r" ?\(?(星期|周)[一二三四五六日天]\)?$")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_MONTH_NAMED = re.compile(r"([0-9]{1,2})[- ]([A-Za-z]{3})[a-z]*[- ]([0-9]{4})")
_MONTH_FIRST = re.compile(r"([A-Za-z]{3,9}) ([0-9]{1,2}), ?([0-9]{4})")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(
    r"(?:(.+?)[ T]+)??([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?"
    r"(?: ?([AaPp])[Mm])? ?(Z|[-+][0-9]{2}:?[0-9]{2})?"
)
_SERIAL_EPOCH = date(1899, 12, 30)


def tidy(cell: str) -> str:
    """A cell without its padding. Empty means that it holds no value."""
    if len(cell) > limits.CELL_CHARACTERS:
        raise ValueError(say("is longer than {most:,} characters", most=limits.CELL_CHARACTERS))
    cell = cell.strip(_PADDING)
    if cell == UNCALCULATED:
        raise ValueError(
            say("is a formula with no saved value: open the workbook in a spreadsheet and save it")
        )
    if cell in _SHEET_ERRORS:
        raise ValueError(say("is a spreadsheet error"))
    if marked := MARKED_AS_TEXT.fullmatch(cell):
        return marked[2] or marked[1].strip()
    return "" if cell in _NOT_APPLICABLE else cell


def parsed_or(parse: Callable[[str], T], cell: str, otherwise: E) -> T | E:
    """For a cell that is only looked at, so that one which cannot be read is no fault."""
    try:
        return parse(cell)
    except ValueError:
        return otherwise


def narrow(cell: str) -> str:
    """Full-width letters, digits and signs as their ASCII twins."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with its control characters spelt out."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")


def first_few(items: Sequence[str], most: int) -> str:
    """A list for a message, cut short with a count of the rest."""
    listed = joined(", ", items[:most])
    return (
        say("{listed} and {count:,} more", listed=listed, count=len(items) - most) if items[most:] else listed
    )


def text(cell: str) -> str:
    """Free text, such as a name. Line breaks and runs of spaces become one space."""
    cell = " ".join(cell.split())
    # Not isprintable: banks write the rare characters of names in the private-use area.
    if UNPRINTABLE.search(cell):
        raise ValueError(say("holds a control character"))
    return cell


def identifier(cell: str) -> str:
    cell = narrow(cell)
    if not cell.isprintable():
        raise ValueError(say("holds a control character"))
    if len(cell) > limits.ID_CHARACTERS:
        raise ValueError(say("is longer than {most:,} characters", most=limits.ID_CHARACTERS))
    if _SCIENTIFIC.fullmatch(cell):
        raise ValueError(
            say("has lost digits in a spreadsheet: format the column as text and export it again")
        )
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else cell


def trade_id(cell: str) -> str:
    cell = identifier(cell)
    return (cell.lstrip("0") or "0") if cell.isdecimal() else cell


def number(cell: str) -> Decimal:
    cell = _CURRENCY.sub(r"\1", narrow(cell))
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    if _SPACED_THOUSANDS.fullmatch(cell):
        cell = re.sub("[ '’]", "", cell)
    if cell[-1:] in _MYRIADS and _NUMBER.fullmatch(cell[:-1].rstrip()):
        return number(cell[:-1].rstrip()).scaleb(_MYRIADS[cell[-1]])
    if _NUMBER.fullmatch(cell):
        return Decimal(cell.replace(",", ""))
    if re.fullmatch(r"[-+]?[0-9. ]+,[0-9]+", cell):
        raise ValueError(say("is ambiguous: write decimals with a point, and commas only between thousands"))
    raise ValueError(say("is not a number"))


def count(cell: str) -> int:
    """A whole number from zero up."""
    value = number(cell)
    if not 0 <= value <= limits.COUNT:
        raise ValueError(say("is not between {least} and {most:,}", least=0, most=limits.COUNT))
    if value != int(value):
        raise ValueError(say("is not a whole number"))
    return int(value)


def lots(cell: str) -> int:
    cell = cell.removesuffix("手").rstrip()
    if not 1 <= number(cell) <= limits.LOTS:
        raise ValueError(say("is not between {least} and {most:,}", least=1, most=limits.LOTS))
    return count(cell)


def lots_held(cell: str) -> int:
    """Lots, or 0."""
    return count(cell) and lots(cell)


def rounded_money(cell: str) -> int:
    """Fen, from a figure that another system worked out and may not have rounded."""
    fen = number(cell) * 100
    if abs(fen) > limits.MONEY_FEN:
        raise ValueError(say("is beyond {most:,} yuan", most=limits.MONEY_FEN // 100))
    return int(fen.to_integral_value(ROUND_HALF_UP))


def money(cell: str) -> int:
    """Fen. The trace that a binary float leaves, as in 611.5400000000006, is dropped."""
    fen = rounded_money(cell)
    if abs(number(cell) * 100 - fen) > _FLOAT_NOISE:
        raise ValueError(say("is finer than a fen"))
    return fen


def price(cell: str) -> int:
    fen = money(cell)
    if not 0 < fen <= limits.PRICE_FEN:
        raise ValueError(say("is not a price above 0 and up to {most:,}", most=limits.PRICE_FEN // 100))
    return fen


def published_price(cell: str) -> int | None:
    """None where a feed has no price: it then sends zero, or the largest float."""
    value = number(cell)
    return None if value == 0 or value > _NO_PRICE else price(cell)


def stated_share(cell: str) -> Decimal | None:
    """A rate that says what it is a share of, such as 7% or 万分之1."""
    for pattern, places in _SHARES:
        if found := re.fullmatch(pattern, narrow(cell)):
            return number(found[1]).scaleb(-places)
    return None


def rate(cell: str) -> Decimal:
    cell = re.sub(r"^(±|\+/?-) ?", "", narrow(cell))
    stated = stated_share(cell)
    value = number(cell) if stated is None else stated
    if stated is None and 1 <= value <= 100:
        raise ValueError(
            say("is ambiguous: write {value:f}% or {share:f}", value=value, share=value.scaleb(-2))
        )
    if not 0 <= value <= 1:
        raise ValueError(say("is not a rate between 0 and 100%"))
    rounded = round(value, limits.RATE_PLACES)
    if abs(value - rounded) > Decimal("1e-15"):
        raise ValueError(say("has more than {places} decimals", places=limits.RATE_PLACES))
    return abs(rounded).normalize()


def day(cell: str) -> date:
    cell = _MONTH_FIRST.sub(r"\2 \1 \3", _WEEKDAY.sub("", narrow(cell)))
    if found := _YEAR_FIRST.fullmatch(cell):
        year, month, nth = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(cell):
        month, nth = sorted((int(found[1]), int(found[2])))
        year = int(found[3])
        if month != nth <= 12:
            raise ValueError(say("is ambiguous: write the year first, as in 2025-03-04"))
    elif (found := _MONTH_NAMED.fullmatch(cell)) and found[2].lower() in _MONTHS:
        year, month, nth = int(found[3]), _MONTHS.index(found[2].lower()) + 1, int(found[1])
    elif re.fullmatch(r"[0-9]{5}(\.0+)?", cell):
        year, month, nth = (_SERIAL_EPOCH + timedelta(days=int(cell[:5]))).timetuple()[:3]
    else:
        raise ValueError(say("is not a day such as 2025-03-04"))
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise ValueError(
            say("is not in the years {first} to {last}", first=limits.FIRST_YEAR, last=limits.LAST_YEAR)
        )
    try:
        return date(year, month, nth)
    except ValueError:
        raise ValueError(say("is not a day of the calendar")) from None


def moment(cell: str) -> str:
    """Shanghai time as HH:MM:SS, after its ISO date and a space where it has one."""
    cell = narrow(cell)
    found = _MOMENT.fullmatch(cell) or _MOMENT.fullmatch(_with_colons(cell))
    if not found:
        raise ValueError(say("is not a time such as 21:05:00 or 2025-03-03 21:05:00"))
    dated, hours, minutes, seconds, half, zone = found.groups()
    hour = int(hours) % 12 + 12 * (half in "Pp") if half else int(hours)
    try:
        clock = time(hour, int(minutes), int(seconds or 0))
    except ValueError:
        raise ValueError(say("is not a time of day")) from None
    if zone:
        there = datetime.fromisoformat(f"{day(dated or '20250303')} {clock}{zone}")
        return there.astimezone(SHANGHAI).strftime("%Y-%m-%d %H:%M:%S" if dated else "%H:%M:%S")
    return f"{day(dated)} {clock}" if dated else str(clock)


def _with_colons(cell: str) -> str:
    """The other ways of writing a time: bare digits, Chinese, a spreadsheet's number, and tqsdk's."""
    if found := re.fullmatch(
        r"(20[0-9]{6} ?|(?=[0-9]{6}$|9[0-9]{4}$))([0-9]{1,2})([0-9]{2})([0-9]{2})", cell
    ):
        return f"{found[1].strip()} {found[2]}:{found[3]}:{found[4]}".strip()
    # Fewer places could not tell the second.
    if found := re.fullmatch(r"(0|[0-9]{5})(\.[0-9]{5,}|\.[0-9]{0,3}5)", cell):
        clock = timedelta(seconds=min(round(Decimal(found[2]) * 86_400), 86_399))
        return f"{found[1]} {clock}".removeprefix("0 ")
    if re.fullmatch(r"1[0-9]{18}", cell):
        return f"{datetime.fromtimestamp(int(cell[:10]), SHANGHAI):%Y-%m-%d %H:%M:%S}"
    cell = re.sub(r"([0-9]+)[时時点]([0-9]+)分(?:([0-9]+)秒)?", _clock_with_colons, cell).replace("日", "日 ")
    return re.sub(
        r"([上下])午 ?(.+)", lambda found: f" {found[2]} {'AM' if found[1] == '上' else 'PM'}", cell
    ).strip()


def _clock_with_colons(found: re.Match[str]) -> str:
    return f"{found[1]}:{found[2]:0>2}:{found[3] or '':0>2}"


def clock(cell: str) -> str:
    return moment(cell)[-8:]
