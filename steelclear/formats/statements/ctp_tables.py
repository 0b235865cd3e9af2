"""The tables of a text statement, found by their titles."""

import re
from collections import Counter
from collections.abc import Iterable

from steelclear.formats.statement import Fault
from steelclear.formats.statements.sections import Line, Section, TableRow, in_each_language, untitled
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say

_LEGEND = re.compile(r"[^-\s]---[^-\s]")
_TABLES = {
    "cash": ("出入金明细", "depositwithdrawal"),
    "fills": ("成交记录", "transactionrecord"),
    "closed": ("平仓明细", "positionclosed"),
    "lots": ("持仓明细", "positionsdetail"),
    "positions": ("持仓汇总", "positions"),
    "exercises": ("行权明细", "期权行权明细", "exercisestatement", "exercisedetails"),
    "deliveries": ("交割明细", "交割记录", "delivery", "deliverydetails"),
}
_UNREAD_TABLES = re.compile(r"交割|质押|行权|期权|费|deliver|pledge|exercise|fee", re.IGNORECASE)


def sections_of(lines: list[Line]) -> dict[str, Section]:
    known = {role: Section(titles[0]) for role, titles in _TABLES.items()}
    section: Section | None = None  # None under any other title, such as that of a notice
    title = ""
    for number, line in lines:
        if line.startswith("|") and line.endswith("|") and (section is None or "-" * 8 not in line):
            cells = line[1:-1].split("|")
            if section:
                _add_row(section, number, cells)
            elif is_total(cells) and not _UNREAD_TABLES.search(title):
                raise untitled(number)
        elif line.startswith("|") or line.endswith("|") or (section and line.count("|") > 2):
            raise Unreadable(say("the row is broken: part of the statement is missing"), number)
        elif line.strip("-=_+ "):
            keys = set() if _LEGEND.search(line) else in_each_language(line)
            section = next((known[role] for role, titles in _TABLES.items() if keys & set(titles)), None)
            title = line
            if section and section.headings:
                raise Unreadable(say("the statement has two {table} tables", table=section.title), number)
    return known


def _add_row(section: Section, number: int, cells: list[str]) -> None:
    if section.footer:
        raise section.fault(say("a row follows the totals: part of the statement is missing"), number)
    if is_total(cells) and section.headings:
        section.footer = TableRow(number, cells)
    elif section.headings and len(cells) != (width := len(section.headings[0])):
        cause = say("the row has {cells} cells under {headings} headings", cells=len(cells), headings=width)
        raise section.fault(cause, number)
    elif not section.rows and not re.search(r"[0-9]", "".join(cells)):
        section.headings.append(cells)
    elif not section.headings:
        raise section.fault(say("the table has no headings: part of it is missing"), number)
    else:
        section.rows.append(TableRow(number, cells))


def shortened_rows(sections: Iterable[Section]) -> tuple[Fault, ...]:
    """Among padded tables, a lone short row has lost something that no sum covers, such as part of an id."""
    tables = [(section.rows, _padded_width(section)) for section in sections if section.rows]
    short = [number for rows, width in tables for number, cells in rows if _width(cells) < width]
    cause = say("the row is shorter than the rest of its table: part of it is missing")
    return (Fault(short[0], cause),) if len(short) == 1 else ()


def _padded_width(section: Section) -> int:
    """0 unless the table is padded. A real one's headings may be a character off its rows."""
    heading = section.headings[0]
    lines = [*(row.cells for row in section.rows), heading]
    if section.footer:
        lines.append(section.footer.cells)
    ((width, count),) = Counter(map(_width, lines)).most_common(1)
    is_padded = any(cell != cell.strip() for cell in heading) and abs(_width(heading) - width) <= 1
    return width if is_padded and count > 1 else 0


def _width(cells: list[str]) -> int:
    return len("|".join(cells).encode("gbk", "replace"))
