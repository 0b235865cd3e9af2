"""Parsers of numbers, days and ids. Each takes a tidied cell and raises ValueError with the cause."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal

from steelclear.domain.calendar import SHANGHAI
from steelclear.formats import limits

UNCALCULATED = "#UNCALCULATED!"
# Control characters, and the marks that reorder or break the text around them.
UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}
_NOT_APPLICABLE = {"-", "--", "—", "NaN", "nan", "NaT", "NULL", "null", "None", "N/A", "n/a"}
_PADDING = " \t\r\n\0\xa0\u3000\u200b\ufeff"
# How spreadsheets, and our own CSV, are told that a cell is text.
MARKED_AS_TEXT = re.compile(r"""="([^"]*)"|'('*[-=+@0-9].*)""", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]+)(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_CURRENCY = re.compile(r"^([-+]?)(?:¥|RMB|CNY) ?| ?(?:元|RMB|CNY)$")
_FLOAT_NOISE = Decimal("0.0001")  # of a fen
_NO_PRICE = Decimal("1e300")
_DAY = r"([0-9]{4})(?:[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})日?|([0-9]{2})([0-9]{2})(?:\.0)?)"
_YEAR_FIRST = re.compile(_DAY + r"(?:[ T]0?0:00(?::00(?:\.0+)?)?(?:Z|\+08:?00)?)?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})")
_MONTH_NAMED = re.compile(r"([0-9]{1,2})[- ]([A-Za-z]{3})[- ]([0-9]{4})")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(
    r"(?:(.+?)[ T]+)??([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:\.[0-9]+)?)?"
    r"(?: ?([AaPp])[Mm])? ?(Z|[-+][0-9]{2}:?[0-9]{2})?"
)
_SERIAL_EPOCH = date(1899, 12, 30)


def tidy(cell: str) -> str:
    """A cell without its padding. Empty means that it holds no value."""
    if len(cell) > limits.CELL_CHARACTERS:
        raise ValueError(f"is longer than {limits.CELL_CHARACTERS:,} characters")
    cell = cell.strip(_PADDING)
    if cell == UNCALCULATED:
        raise ValueError("is a formula with no saved value: open the workbook in a spreadsheet and save it")
    if cell in _SHEET_ERRORS:
        raise ValueError("is a spreadsheet error")
    if marked := MARKED_AS_TEXT.fullmatch(cell):
        return marked[2] or marked[1].strip()
    return "" if cell in _NOT_APPLICABLE else cell


def narrow(cell: str) -> str:
    """Full-width letters, digits and signs as their ASCII twins."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-")


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with its control characters spelt out."""
    return repr(cell if len(cell) <= 40 else cell[:40] + "...")


def first_few(items: Sequence[str], most: int) -> str:
    """A list for a message, cut short with a count of the rest."""
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def text(cell: str) -> str:
    """Free text, such as a name. Line breaks and runs of spaces become one space."""
    cell = " ".join(cell.split())
    # Not isprintable: banks write the rare characters of names in the private-use area.
    if UNPRINTABLE.search(cell):
        raise ValueError("holds a control character")
    return cell


def identifier(cell: str) -> str:
    cell = narrow(cell)
    if not cell.isprintable():
        raise ValueError("holds a control character")
    if len(cell) > limits.ID_CHARACTERS:
        raise ValueError(f"is longer than {limits.ID_CHARACTERS} characters")
    if re.fullmatch(r"[0-9](\.[0-9]+[eE]\+?|[eE]\+)[0-9]+", cell):
        raise ValueError("has lost digits in a spreadsheet: format the column as text and export it again")
    return cell[:-2] if cell.endswith(".0") and cell[:-2].isdecimal() else cell


def trade_id(cell: str) -> str:
    cell = identifier(cell)
    return (cell.lstrip("0") or "0") if cell.isdecimal() else cell


def number(cell: str) -> Decimal:
    cell = _CURRENCY.sub(r"\1", narrow(cell))
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    if _NUMBER.fullmatch(cell):
        return Decimal(cell.replace(",", ""))
    if re.fullmatch(r"[-+]?[0-9. ]+,[0-9]+", cell):
        raise ValueError("is ambiguous: write decimals with a point, and commas only between thousands")
    raise ValueError("is not a number")


def count(cell: str) -> int:
    """A whole number from zero up."""
    value = number(cell)
    if not 0 <= value <= limits.COUNT:
        raise ValueError(f"is not between 0 and {limits.COUNT:,}")
    if value != int(value):
        raise ValueError("is not a whole number")
    return int(value)


def lots(cell: str) -> int:
    if not 1 <= number(cell) <= limits.LOTS:
        raise ValueError(f"is not between 1 and {limits.LOTS:,}")
    return count(cell)


def rounded_money(cell: str) -> int:
    """Fen, from a figure that another system worked out and may not have rounded."""
    fen = number(cell) * 100
    if abs(fen) > limits.MONEY_FEN:
        raise ValueError(f"is beyond {limits.MONEY_FEN // 100:,} yuan")
    return int(fen.to_integral_value(ROUND_HALF_UP))


def money(cell: str) -> int:
    """Fen. The trace that a binary float leaves, as in 611.5400000000006, is dropped."""
    fen = rounded_money(cell)
    if abs(number(cell) * 100 - fen) > _FLOAT_NOISE:
        raise ValueError("is finer than a fen")
    return fen


def price(cell: str) -> int:
    fen = money(cell)
    if not 0 < fen <= limits.PRICE_FEN:
        raise ValueError(f"is not a price above 0 and up to {limits.PRICE_FEN // 100:,}")
    return fen


def published_price(cell: str) -> int | None:
    """None where a feed has no price: it then sends zero, or the largest float."""
    value = number(cell)
    return None if value == 0 or value > _NO_PRICE else price(cell)


def rate(cell: str) -> Decimal:
    cell = narrow(cell)
    is_percentage = cell.endswith("%")
    value = number(cell[:-1].rstrip()).scaleb(-2) if is_percentage else number(cell)
    if not is_percentage and 1 <= value <= 100:
        raise ValueError(f"is ambiguous: write {value:f}% or {value.scaleb(-2):f}")
    if not 0 <= value <= 1:
        raise ValueError("is not a rate between 0 and 100%")
    rounded = round(value, limits.RATE_PLACES)
    if abs(value - rounded) > Decimal("1e-15"):
        raise ValueError(f"has more than {limits.RATE_PLACES} decimals")
    return abs(rounded).normalize()


def day(cell: str) -> date:
    cell = narrow(cell)
    if found := _YEAR_FIRST.fullmatch(cell):
        year, month, nth = (int(part) for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(cell):
        month, nth = sorted((int(found[1]), int(found[2])))
        year = int(found[3])
        if month != nth <= 12:
            raise ValueError("is ambiguous: write the year first, as in 2025-03-04")
    elif (found := _MONTH_NAMED.fullmatch(cell)) and found[2].lower() in _MONTHS:
        year, month, nth = int(found[3]), _MONTHS.index(found[2].lower()) + 1, int(found[1])
    elif re.fullmatch(r"[0-9]{5}(\.0+)?", cell):
        year, month, nth = (_SERIAL_EPOCH + timedelta(days=int(cell[:5]))).timetuple()[:3]
    else:
        raise ValueError("is not a day such as 2025-03-04")
    if not limits.FIRST_YEAR <= year <= limits.LAST_YEAR:
        raise ValueError(f"is not in the years {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    try:
        return date(year, month, nth)
    except ValueError:
        raise ValueError("is not a day of the calendar") from None


def moment(cell: str) -> str:
    """Shanghai time as HH:MM:SS, after its ISO date and a space where it has one."""
    cell = narrow(cell)
    if re.fullmatch(r"[0-9]{6}|9[0-9]{4}", cell):
        cell = f"{cell[:-4]}:{cell[-4:-2]}:{cell[-2:]}"
    found = _MOMENT.fullmatch(cell)
    if not found:
        raise ValueError("is not a time such as 21:05:00 or 2025-03-03 21:05:00")
    dated, hours, minutes, seconds, half, zone = found.groups()
    hour = int(hours) % 12 + 12 * (half in "Pp") if half else int(hours)
    try:
        clock = time(hour, int(minutes), int(seconds or 0))
    except ValueError:
        raise ValueError("is not a time of day") from None
    if zone:
        there = datetime.fromisoformat(f"{day(dated or '20250303')} {clock}{zone}")
        return there.astimezone(SHANGHAI).strftime("%Y-%m-%d %H:%M:%S" if dated else "%H:%M:%S")
    return f"{day(dated)} {clock}" if dated else str(clock)


def clock(cell: str) -> str:
    return moment(cell)[-8:]
