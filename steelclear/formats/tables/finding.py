"""Finding a sheet's table: its kind, its heading, the title above it and the rows that explain it."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from steelclear.formats import limits
from steelclear.formats.choices import ColumnChoices, column_option
from steelclear.formats.tables import headings, units
from steelclear.formats.tables.conventions import as_the_sheet_writes
from steelclear.formats.tables.headings import Layout
from steelclear.formats.tables.layout import TableKind
from steelclear.formats.tables.remarks import is_total
from steelclear.formats.tables.sheets import Run, Sheet, Unreadable, too_wide
from steelclear.formats.values import first_few, quoted
from steelclear.messages import joined, say, term

LISTED = 8


class Found(NamedTuple):
    layout: Layout
    line: int
    titles: list[str]
    units: Sequence[str]  # the row of units under the heading, if there is one
    runs: Iterator[Run]


class NoHeading(Unreadable):
    """Nothing says that the sheet is a table of ours. Among other sheets, it is passed over."""


def find_table(
    sheet: Sheet,
    kinds: Sequence[TableKind],
    choices: ColumnChoices,
    file_name: str,
    note: Callable[[str], None],
) -> Found | None:
    """None for an empty sheet."""
    first = next(sheet.runs, Run((), []))
    nearest: tuple[Layout, int] | None = None
    for at, row in enumerate(first.rows[: limits.TITLE_ROWS]):
        if len(row) > limits.COLUMNS and any(row[limits.COLUMNS :]):
            raise too_wide(first.lines[at])
        fits = headings.candidates(row, kinds, choices) if any(row) else []
        if fits and not fits[0].missing:
            start, unit_row = _under_the_heading(first.rows, at + 1, fits[0], kinds, choices)
            rest = Run(first.lines[start:], first.rows[start:])
            layout = headings.with_evidence(_choose(fits, rest.rows, file_name, note), rest.rows)
            titles = [sheet.name, *(" ".join(each) for each in first.rows[:at])]
            layout = as_the_sheet_writes(layout, sheet)
            return Found(layout, first.lines[at], titles, unit_row, chain([rest], sheet.runs))
        if fits and (nearest is None or len(fits[0].places) > len(nearest[0].places)):
            nearest = fits[0], first.lines[at]
    if nearest:
        layout, line = nearest
        raise (Unreadable if layout.required_found > 1 else NoHeading)(_lacking(layout), line)
    widest = max(first.rows[: limits.TITLE_ROWS], key=lambda row: sum(map(bool, row)), default=[])
    if any(widest):
        raise NoHeading(no_heading(widest))
    return None


def no_heading(row: Sequence[str] = ()) -> str:
    cells = first_few([quoted(cell) for cell in row if cell.strip()], LISTED)
    if not cells:
        return say("no row is the heading of a table that steelclear knows; docs/files.md lists them")
    return say(
        "none of its first {rows} rows is the heading of a table that steelclear knows. If {cells} are its "
        "headings, say what they mean with --column HEADING=FIELD; docs/files.md lists the fields",
        rows=limits.TITLE_ROWS,
        cells=cells,
    )


def _lacking(layout: Layout) -> str:
    spare = [layout.headings[at] for at in layout.unclaimed if layout.headings[at].strip()]
    lacking = joined(" or ", map(term, layout.missing))
    cause = say(
        "it looks like a table of {kind}, but has no {lacking} column",
        kind=term(layout.kind.name),
        lacking=lacking,
    )
    if not spare:
        return cause
    option = column_option(spare[0] if len(spare) == 1 else "HEADING", layout.missing[0])
    unused = first_few(list(map(quoted, spare)), LISTED)
    return say("{cause}. If that is among {unused}, add {option}", cause=cause, unused=unused, option=option)


def _under_the_heading(
    rows: Sequence[list[str]], start: int, layout: Layout, kinds: Sequence[TableKind], choices: ColumnChoices
) -> tuple[int, Sequence[str]]:
    """Where the data start, after the heading in another language and a row of units."""
    unit_row: Sequence[str] = ()
    for row in rows[start : start + 2]:
        # A heading that is merged over two rows repeats itself.
        own = [
            cell
            for cell, above in zip(row, chain(layout.headings, [""] * len(row)), strict=False)
            if cell.strip() and cell != above
        ]
        if own and all(
            units.unit_in(cell) or re.fullmatch("[-/—]+|单位[:：]?", cell.strip()) for cell in own
        ):
            unit_row = row
        elif not any(_is_a_translation(fit, layout) for fit in headings.candidates(row, kinds, choices)):
            break
        start += 1
    return start, unit_row


def _is_a_translation(fit: Layout, layout: Layout) -> bool:
    return len(fit.places.items() & layout.places.items()) >= max(2, len(fit.places) - 1)


def _choose(
    fits: list[Layout], rows: Sequence[list[str]], file_name: str, note: Callable[[str], None]
) -> Layout:
    """One heading can fit two kinds. Then the cells or the file's name decide, and a note says so."""
    chosen = fits[0]
    rival = next((e for e in fits if e.kind.name != chosen.kind.name and e.places == chosen.places), None)
    if rival is None:
        return chosen
    # The cells that the first kind cannot do without, and its rival can.
    needed = _required(chosen) - _required(rival)
    data = [row for row in rows if any(row) and not is_total(row)]
    has_gaps = any(not row[at].strip() for row in data for at in needed if at < len(row))
    could_be = all(each.name in rival.places for each in rival.kind.columns if each.required)
    names = [kind.name for kind in (rival.kind, chosen.kind) if kind.name in file_name.lower()]
    is_rivals = (
        names[0] == rival.kind.name if names else not chosen.places.keys().isdisjoint(chosen.kind.lent)
    )
    if could_be and (has_gaps or is_rivals):
        chosen, rival = rival, chosen
    own, kind = {column.name for column in chosen.kind.columns}, term(chosen.kind.name)
    if mark := next((column.name for column in rival.kind.columns if column.name not in own), None):
        other = term(rival.kind.name)
        note(
            say(
                "the rows were read as {kind}: add an empty {mark} column if they are {other}",
                kind=kind,
                mark=mark,
                other=other,
            )
        )
    else:
        note(say("the rows were read as {kind}", kind=kind))
    return chosen


def _required(layout: Layout) -> set[int]:
    return {at for column, at in layout.present if column.required}


def units_of(found: Found) -> dict[str, str]:
    """By column name. A heading's own unit comes before the row of units, and that before the title's."""
    layout, stated, unit_of = found.layout, units.units_stated(found.titles), {}
    for column, at in layout.present:
        heading, measure = layout.headings[at], column.measure
        below = units.unit_in(found.units[at]) if at < len(found.units) else ""
        own = units.split_heading(heading)[1] or below or units.own_unit(heading)
        offered = [own] if own else sorted(unit for unit in stated if units.applies(unit, measure))
        try:
            meanings = {
                (units.in_tonnes(unit, measure), units.power_of(unit, measure)) for unit in offered if measure
            }
        except ValueError as error:
            raise Unreadable(
                say("the column {heading} {cause}", heading=quoted(heading), cause=str(error)), found.line
            ) from None
        if len(meanings) > 1:
            cause = say(
                "the title names {units}, so the unit of {heading} is in doubt: put it in the "
                "heading, in brackets",
                units=joined(", ", offered),
                heading=quoted(heading),
            )
            raise Unreadable(cause, found.line)
        if meanings and units.changes_figures(offered[0], measure):
            unit_of[column.name] = offered[0]
    return unit_of
