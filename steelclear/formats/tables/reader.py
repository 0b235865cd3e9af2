"""The one reader under every kind of table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from steelclear.errors import BadInput, Problem
from steelclear.formats import limits
from steelclear.formats.reading import Context, Reading, numbered
from steelclear.formats.tables import units
from steelclear.formats.tables.cells import Cells
from steelclear.formats.tables.conventions import in_stated_units
from steelclear.formats.tables.finding import LISTED, Found, NoHeading, find_table, no_heading, units_of
from steelclear.formats.tables.headings import Layout, key_of
from steelclear.formats.tables.layout import Block, Row, Skipped, TableKind, supplied
from steelclear.formats.tables.remarks import is_remark, is_total
from steelclear.formats.tables.sheets import EXAMPLE_SHEET, Run, Sheet, Unreadable
from steelclear.formats.values import first_few, quoted
from steelclear.messages import joined, say, term


class TableReader:
    """Reads one file's tables into its Reading, and gathers their problems."""

    def __init__(self, reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
        self.reading, self.context, self.kinds = reading, context, kinds
        self.problems: list[Problem] = []
        self.sheet = ""  # its name, where the file has several
        self.occurrences: Counter[tuple[object, ...]] = Counter()
        self.skipped: dict[str, list[int]] = {}
        self.kinds_read: dict[str, None] = {}

    def read_text(self, attempts: Iterable[Sheet]) -> None:
        """Reads the first split of the text that shows a heading."""
        refusals: list[Unreadable] = []
        for sheet in attempts:
            try:
                found = self._find(sheet)
            except Unreadable as error:
                refusals.append(error)
                continue
            if found:
                self._read(sheet, found)
                break
        self._finish(min(refusals, key=lambda error: isinstance(error, NoHeading), default=None))

    def read_sheets(self, sheets: Sequence[Sheet]) -> None:
        unknown = None
        for sheet in sheets:
            self.sheet = sheet.name if len(sheets) > 1 else ""
            if sheet.name == EXAMPLE_SHEET:
                self._note(say("it is a template's example, and was not read"))
                continue
            if sheet.hidden:
                self._note(say("it is hidden, and was not read"))
                continue
            try:
                if found := self._find(sheet):
                    self._read(sheet, found)
            except NoHeading as error:
                unknown = unknown or NoHeading(self._placed(str(error)), error.line)
                self._note(say("it has no known heading, and was not read"))
            except Unreadable as error:
                self._complain(error.line, str(error))
        self._finish(unknown)

    def _find(self, sheet: Sheet) -> Found | None:
        return find_table(sheet, self.kinds, self.context.choices, self.reading.path.stem, self._note)

    def _placed(self, text: str) -> str:
        return say("sheet {sheet}: {text}", sheet=quoted(self.sheet), text=text) if self.sheet else text

    def _complain(self, line: int, cause: str) -> None:
        self.problems.append(Problem(str(self.reading.path), line, self._placed(cause)))
        if len(self.problems) >= limits.PROBLEMS:
            stop = say("reading stopped after {count} problems", count=limits.PROBLEMS)
            raise BadInput([*self.problems, Problem(str(self.reading.path), 0, stop)])

    def _note(self, note: str) -> None:
        self.reading.notes.append(self._placed(note))

    def _finish(self, if_nothing_was_read: Unreadable | None) -> None:
        if self.problems:
            raise BadInput(self.problems)
        if not self.kinds_read:
            raise if_nothing_was_read or Unreadable(no_heading())
        self.reading.kind = joined(", ", map(term, self.kinds_read))
        for cause, lines in self.skipped.items():
            self.reading.notes.append(
                say("skipped for {cause}: line {lines}", cause=cause, lines=_listed(lines))
            )

    def _unsupplied(self, layout: Layout) -> Iterator[str]:
        for column in layout.kind.columns:
            if column.required and column.name not in layout.places and not supplied(column, self.context):
                if column.name == "account":
                    yield say("it names no account: add an account column, or give --account")
                elif column.name == "trading_day" and "time" not in layout.places:
                    yield say("it gives no date: add a trading_day column, or give --day")

    def _read(self, sheet: Sheet, found: Found) -> None:
        layout, problems_before = found.layout, len(self.problems)
        self.kinds_read[layout.kind.name] = None
        if causes := list(self._unsupplied(layout)):
            for cause in causes:
                self._complain(found.line, cause)
            return
        unit_of = units_of(found)
        self._describe(layout, unit_of)
        if unseen := [quoted(layout.headings[at]) for _, at in layout.present if at in sheet.hidden_columns]:
            self._note(say("hidden columns were read: {headings}", headings=first_few(unseen, LISTED)))
        cells, hidden = Cells(layout, self.context, unit_of, self._complain), list[int]()
        for run in _carried_down(layout, in_stated_units(layout, unit_of, found.runs)):
            if run.lines and run.lines[-1] == sheet.open_line:
                run = self._check_end(run, cells)
            for block in cells.blocks(run):
                if sheet.hidden_lines:
                    hidden += (line for line in block.lines if line in sheet.hidden_lines)
                if sheet.merged:
                    self._refuse_merged_figures(sheet, cells, block)
                if layout.kind.take and block.lines:
                    layout.kind.take(block, self.reading)
                else:
                    self._build(layout, block)
        self.reading.other_products += cells.other_products
        self.reading.skipped |= cells.skipped
        self._check_remarks(found, cells)
        # A row that could not be read is in no sum.
        if len(self.problems) == problems_before:
            self._check_totals(cells, hidden)

    def _describe(self, layout: Layout, unit_of: dict[str, str]) -> None:
        for at, meaning in layout.chosen.items():
            self.reading.used_choice(layout.headings, layout.headings[at], meaning)
        self.reading.columns.update(column.name for column, _ in layout.present if not column.required)
        if unused := [
            quoted(layout.headings[at].strip()) for at in layout.unclaimed if key_of(layout.headings[at])
        ]:
            self._note(say("columns not used: {headings}", headings=first_few(unused, LISTED)))
        for name, unit in unit_of.items():
            heading = quoted(layout.headings[layout.places[name]])
            self._note(say("the figures under {heading} were read as {unit}", heading=heading, unit=unit))

    def _check_end(self, run: Run, cells: Cells) -> Run:
        last = run.rows[-1]
        filled = [cell for cell in last if cell.strip()]
        if (
            len(last) < cells.width
            and filled
            and not (is_total(last) or is_remark(filled, follows_one=False))
        ):
            cause = say(
                "the file ends after {found} of the row's {count} cells: it was cut off",
                found=len(last),
                count=cells.width,
            )
            self._complain(run.lines[-1], cause)
            return Run(run.lines[:-1], run.rows[:-1])
        self._note(
            say("line {line} does not end in a line break: check that the file is whole", line=run.lines[-1])
        )
        return run

    def _refuse_merged_figures(self, sheet: Sheet, cells: Cells, block: Block) -> None:
        for line, at in ((line, at) for line in block.lines for at in cells.totals.places):
            if (line, at) in sheet.merged:
                cause = say(
                    "its {heading} is merged with the row above, and could count once or twice: give "
                    "each row its own",
                    heading=quoted(cells.layout.headings[at]),
                )
                self._complain(line, cause)

    def _check_remarks(self, found: Found, cells: Cells) -> None:
        """A footnote comes too late to be applied, but may not be passed over."""
        known = units.units_stated(found.titles)
        plain = [
            each for each in found.layout.without_own_unit if each.field.endswith(("_fen", "lots", "_kg"))
        ]
        for line, remark in cells.remarks.items():
            self.skipped.setdefault(say("being a signature or a footnote"), []).append(line)
            for unit in units.units_stated([remark]) - known:
                if any(units.changes_figures(unit, each.measure) for each in plain):
                    cause = say(
                        "this note says that figures are in {unit}: put that in their heading, in brackets",
                        unit=unit,
                    )
                    self._complain(line, cause)

    def _check_totals(self, cells: Cells, hidden: Sequence[int]) -> None:
        totals = cells.totals
        faults = list(totals.faults())
        for line, cause in faults:
            hiding = say(
                "{cause}. They include hidden line {lines}: show or delete it",
                cause=cause,
                lines=_listed(hidden),
            )
            self._complain(line, hiding if hidden else cause)
        if totals.unchecked:
            self._note(
                say(
                    "the total on line {lines} is of some rows only, and was not checked",
                    lines=_listed(totals.unchecked),
                )
            )
        if hidden and totals.lines and totals.lines[-1] > hidden[-1]:
            self._note(
                say("line {lines} is hidden, and was read because the total counts it", lines=_listed(hidden))
            )
        elif hidden and not faults:
            cause = say(
                "line {lines} is hidden or filtered out: show it if it is to be booked, or delete it",
                lines=_listed(hidden),
            )
            self._complain(hidden[0], cause)

    def _build(self, layout: Layout, block: Block) -> None:
        build, present, source = layout.kind.build, frozenset(layout.places), self.reading.source
        records = self.reading.cancelled if block.cancelled else self.reading.records
        for line, *cells in zip(block.lines, *block.fields.values(), strict=True):
            row = Row(zip(block.fields, cells, strict=True), source=source, line=line)
            row.cancelled, row.present, row.context = block.cancelled, present, self.context
            try:
                built = build(row) if build else []
            except Skipped as skipped:
                self.skipped.setdefault(str(skipped), []).append(line)
            except ValueError as error:
                self._complain(line, str(error))
            else:
                for record in built if isinstance(built, list) else [built]:
                    records.append(numbered(record, self.occurrences, block.cancelled))


def _listed(lines: Sequence[int]) -> str:
    return first_few(list(map(str, lines)), LISTED)


def _carried_down(layout: Layout, runs: Iterator[Run]) -> Iterator[Run]:
    at, above = layout.places.get(layout.kind.carried_down), ""
    if at is None:
        yield from runs
        return
    for run in runs:
        for row in run.rows:
            if at < len(row) and sum(map(bool, row)) > len(layout.places) // 2:
                above = row[at] = row[at].strip() or above
        yield Run(run.lines, run.rows)  # a new run, since the old one may hold its columns as they were
