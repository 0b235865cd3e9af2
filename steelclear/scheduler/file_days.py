"""The trading days that a file may belong to, even one that cannot be imported."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.reference import Reference
from steelclear.formats import limits, values
from steelclear.formats.choices import ColumnChoices
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.formats.own_files import own_kind
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables import archives, delimited, workbooks
from steelclear.formats.tables.dating import Dating
from steelclear.formats.tables.encodings import encoding_of
from steelclear.formats.tables.finding import Found, find_table
from steelclear.formats.tables.remarks import is_remark, is_total
from steelclear.ledger.importing.reading import context_of, read_sources
from steelclear.store.book import DAILY

# A row of these bears on its own day alone. Terms, notices and the like stay in force.
_DAILY_KINDS = ("trades", "cash", "prices", "positions", "orders", "warrants", "deliveries", "charges")


class FileDays(NamedTuple):
    named: frozenset[date] = frozenset()
    onward_from: date = date.max  # it may also belong to any day from this one on

    def hold(self, day: date, last_settled: date | None) -> bool:
        return self.onward_from <= day or any((last_settled or date.min) < each <= day for each in self.named)


NO_DAY, ANY_DAY = FileDays(), FileDays(onward_from=date.min)


def days_of(
    path: Path, reference: Reference, choices: ColumnChoices, readings: Sequence[Reading] | None = None
) -> FileDays:
    """`readings` spares reading it, for a caller that has tried already."""
    if own_kind(path, None):
        return NO_DAY
    if readings := readings_of(path, reference, choices) if readings is None else readings:
        days = days_read(readings)
    else:
        days = _days_of_rows(path, context_of(reference, choices=choices))
    calendar = reference.calendar
    latest = calendar.shift(datetime.now(SHANGHAI).date(), 1)
    # The date may be the very fault that it was refused for.
    sound = frozenset(day for day in days.named if day <= latest and calendar.is_open(day))
    return days if sound == days.named else FileDays(sound, date.min)


def readings_of(path: Path, reference: Reference, choices: ColumnChoices) -> list[Reading]:
    try:
        return read_sources(reference, [path], choices=choices)
    except Exception:  # trying to import it gives the cause
        return []


def days_read(readings: Sequence[Reading]) -> FileDays:
    named, lasting = set[date](), [date.max]
    for reading in readings:
        named.update(day for day, _ in (*reading.fills, *reading.cancelled_fills))
        named.update(statement.day for statement in reading.statements)
        for record in (*reading.records, *reading.cancelled):
            (named.add if record.aggregate in DAILY else lasting.append)(record.trading_day)
    return FileDays(frozenset(named), min(lasting))


def _days_of_rows(path: Path, context: Context) -> FileDays:
    """Reads the dates alone, so that a bad price does not hide them."""
    try:
        if path.stat().st_size > limits.DOCUMENT_BYTES:
            return ANY_DAY
        tables = _tables(path.read_bytes(), path.stem, context)
        days = {day for table in tables for day in _row_days(table, context)}
    except Exception:  # as above
        return ANY_DAY
    return FileDays(frozenset(filter(None, days)), date.min if None in days or not days else date.max)


def _tables(content: bytes, name: str, context: Context, is_member: bool = False) -> Iterator[Found]:
    is_zip = content.startswith(archives.MARK) and not is_member
    if is_zip and not archives.is_workbook(archive := archives.opened(content)):
        for member in archives.members(archive):
            yield from _tables(member.read(), member.name.stem, context, is_member=True)
        return
    if content.startswith(workbooks.MARKS):
        book = workbooks.sheets_of(content)
    else:
        # Under the commonest delimiter only. A wrong one finds no table, which holds every day.
        book = [next(delimited.sheets_of(content, encoding_of(content)[0]))]
    for sheet in book:
        if table := find_table(sheet, KINDS, context.choices, name, lambda _: None):
            yield table


def _row_days(table: Found, context: Context) -> Iterator[date | None]:
    """None stands for a row whose day is in doubt."""
    if table.layout.kind.name not in _DAILY_KINDS:
        yield None
        return
    places = table.layout.places
    parsers = {column.name: column.parse for column in table.layout.kind.columns}
    dating = Dating(table.layout, context) if "time" in places else None
    for row in (row for run in table.runs for row in run.rows):
        filled = [cell for cell in row if cell.strip()]
        if not filled or is_total(row) or is_remark(filled, follows_one=False):
            continue
        try:
            at = places.get("trading_day")
            day = None if at is None else parsers["trading_day"](values.tidy(row[at]))
            yield dating.days([day], [row[places["time"]]])[0] if dating else day
        except (ValueError, IndexError):
            yield None
