"""The one reader under every kind of table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from steelclear.domain.events import Input
from steelclear.errors import BadInput, Problem
from steelclear.formats import limits
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables import headings
from steelclear.formats.tables.cells import Cells, is_total
from steelclear.formats.tables.headings import Layout
from steelclear.formats.tables.layout import Block, Row, Skipped, TableKind, supplied
from steelclear.formats.tables.sheets import Run, Sheet, Unreadable
from steelclear.formats.values import first_few, quoted

_LISTED = 8


class TableReader:
    """Reads one file's tables into its Reading, and gathers their problems."""

    def __init__(self, reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
        self.reading, self.context, self.kinds = reading, context, kinds
        self.problems: list[Problem] = []
        self.place = ""
        self.occurrences: Counter[tuple[object, ...]] = Counter()
        self.skipped: dict[str, list[int]] = {}
        self.kinds_read: dict[str, None] = {}

    def read_text(self, attempts: Iterable[Sheet]) -> None:
        """Reads the first split of the text that shows a heading."""
        refusal = None
        for sheet in attempts:
            try:
                found = self._find_heading(sheet)
            except Unreadable as error:
                refusal = refusal or error
                continue
            if found:
                self._read(sheet, *found)
                break
        if refusal and not self.kinds_read:
            raise refusal
        self._finish()

    def read_sheets(self, sheets: Sequence[Sheet]) -> None:
        for sheet in sheets:
            self.place = f"sheet {quoted(sheet.name)}: " if len(sheets) > 1 else ""
            if sheet.hidden:
                self._note("it is hidden, and was not read")
                continue
            try:
                if found := self._find_heading(sheet):
                    self._read(sheet, *found)
            except Unreadable as error:
                self._complain(error.line, str(error))
        self._finish()

    def _complain(self, line: int, cause: str) -> None:
        self.problems.append(Problem(str(self.reading.path), line, self.place + cause))
        if len(self.problems) >= limits.PROBLEMS:
            stop = Problem(str(self.reading.path), 0, f"reading stopped after {limits.PROBLEMS} problems")
            raise BadInput([*self.problems, stop])

    def _note(self, note: str) -> None:
        self.reading.notes.append(self.place + note)

    def _finish(self) -> None:
        if self.problems:
            raise BadInput(self.problems)
        if not self.kinds_read:
            names = ", ".join(dict.fromkeys(kind.name for kind in self.kinds))
            raise Unreadable(
                f"none of its first {limits.TITLE_ROWS} rows is the heading of a table of {names}"
            )
        self.reading.kind = ", ".join(self.kinds_read)
        for cause, lines in self.skipped.items():
            self.reading.notes.append(
                f"skipped for {cause}: line {first_few(list(map(str, lines)), _LISTED)}"
            )

    def _find_heading(self, sheet: Sheet) -> tuple[Layout, int, Iterator[Run]] | None:
        first = next(sheet.runs, Run((), []))
        nearest: tuple[Layout, int] | None = None
        for at, row in enumerate(first.rows[: limits.TITLE_ROWS]):
            if len(row) > limits.COLUMNS and any(row[limits.COLUMNS :]):
                raise Unreadable(f"it has more than {limits.COLUMNS} columns", first.lines[at])
            fits = headings.candidates(row, self.kinds) if any(row) else []
            if fits and not fits[0].missing:
                rest = Run(first.lines[at + 1 :], first.rows[at + 1 :])
                return self._choose(fits, rest.rows), first.lines[at], chain([rest], sheet.runs)
            if fits and (nearest is None or len(fits[0].places) > len(nearest[0].places)):
                nearest = fits[0], first.lines[at]
        if nearest:
            layout, line = nearest
            lacking = " or ".join(layout.missing)
            raise Unreadable(
                f"it looks like a table of {layout.kind.name}, but has no {lacking} column", line
            )
        if self.place and any(map(any, first.rows)):
            self._note("it has no known heading, and was not read")
        return None

    def _choose(self, fits: list[Layout], rows: Sequence[list[str]]) -> Layout:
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
        if could_be and (has_gaps or rival.kind.name in self.reading.path.stem.lower()):
            chosen, rival = rival, chosen
        own = {column.name for column in chosen.kind.columns}
        mark = next((column.name for column in rival.kind.columns if column.name not in own), None)
        advice = f": add an empty {mark} column if they are {rival.kind.name}" if mark else ""
        self._note(f"the rows were read as {chosen.kind.name}{advice}")
        return chosen

    def _heading_faults(self, layout: Layout) -> list[str]:
        causes = headings.faults(layout)
        for column in layout.kind.columns:
            if column.required and column.name not in layout.places and not supplied(column, self.context):
                if column.name == "account":
                    causes.append("it names no account: add an account column, or give --account")
                elif column.name == "trading_day" and "time" not in layout.places:
                    causes.append("it gives no date: add a trading_day column, or give --day")
        return causes

    def _read(self, sheet: Sheet, layout: Layout, heading_line: int, runs: Iterator[Run]) -> None:
        self.kinds_read[layout.kind.name] = None
        if causes := self._heading_faults(layout):
            for cause in causes:
                self._complain(heading_line, cause)
            return
        if unknown := headings.ignored(layout):
            self._note(f"columns not used: {first_few(list(map(quoted, unknown)), _LISTED)}")
        self.reading.columns.update(
            column.name
            for column in headings.columns_of(layout.kind)
            if not column.required and column.name in layout.places
        )
        cells = Cells(layout, self.context, self._complain)
        for run in runs:
            if run.rows and run.lines[-1] == sheet.open_line:
                run = self._check_end(run, cells)
            for block in cells.blocks(run):
                if layout.kind.take and block.lines:
                    layout.kind.take(block, self.reading)
                else:
                    self._build(layout, block)
        self.reading.out_of_scope += cells.out_of_scope

    def _check_end(self, run: Run, cells: Cells) -> Run:
        last = run.rows[-1]
        if len(last) < cells.named and any(map(str.strip, last)) and not is_total(last):
            cause = f"the file ends after {len(last)} of the row's {cells.named} cells: it was cut off"
            self._complain(run.lines[-1], cause)
            return Run(run.lines[:-1], run.rows[:-1])
        self._note(f"line {run.lines[-1]} does not end in a line break: check that the file is whole")
        return run

    def _build(self, layout: Layout, block: Block) -> None:
        build, present, source = layout.kind.build, frozenset(layout.places), self.reading.source
        records = self.reading.cancelled if block.cancelled else self.reading.records
        for line, *cells in zip(block.lines, *block.fields.values(), strict=True):
            row = Row(zip(block.fields, cells, strict=True), source=source, line=line)
            row.cancelled, row.present = block.cancelled, present
            try:
                built = build(row) if build else []
            except Skipped as skipped:
                self.skipped.setdefault(str(skipped), []).append(line)
            except ValueError as error:
                self._complain(line, str(error))
            else:
                for record in built if isinstance(built, list) else [built]:
                    records.append(numbered(record, self.occurrences, block.cancelled))


def _required(layout: Layout) -> set[int]:
    names = {column.name for column in layout.kind.columns if column.required}
    return {at for name, at in layout.places.items() if name in names}


def numbered(record: Input, seen: Counter[tuple[object, ...]], cancelled: bool = False) -> Input:
    """The record, with its occurrence among those of one file that nothing else tells apart."""
    if "occurrence" not in vars(record) or vars(record).get("ref"):
        return record
    identity = cancelled, record.trading_day, record.subject, record.slot
    seen[identity] += 1
    return record.model_copy(update={"occurrence": seen[identity] - 1}) if seen[identity] > 1 else record
