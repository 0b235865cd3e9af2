"""Turns the rows under a heading into values: a column at a time, or row by row where that fails."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import compress, repeat
from typing import Any

from steelclear.domain.contract.life import product_of
from steelclear.formats import limits, values
from steelclear.formats.reading import Context
from steelclear.formats.scope import in_scope, other_product
from steelclear.formats.tables import units
from steelclear.formats.tables.dating import Dating
from steelclear.formats.tables.doubts import Columns, Doubts
from steelclear.formats.tables.headings import Layout
from steelclear.formats.tables.layout import CANCEL, IDENTITY, Block, Column, supplied
from steelclear.formats.tables.remarks import holds_a_totals_label, is_remark, is_total, label_of
from steelclear.formats.tables.sheets import Run
from steelclear.formats.tables.totals import Totals
from steelclear.messages import joined, say, term

_REMEMBERED = 200_000
_SCOPED = ("contract", "product")
_UNSET: Any = object()


class Memo(dict[str, Any]):
    """A column repeats few distinct values, so each is parsed once."""

    def __init__(self, name: str, parse: Callable[[str], Any], empty: Any = _UNSET) -> None:
        self.name, self.parse, self.empty = name, parse, empty

    def __missing__(self, cell: str) -> Any:
        try:
            tidied = values.tidy(cell)
            value = self.parse(tidied) if tidied else self.empty
        except ValueError as error:
            told = values.quoted(cell.strip())
            raise ValueError(
                say("{field} {cell} {cause}", field=term(self.name), cell=told, cause=str(error))
            ) from None
        if value is _UNSET:
            raise ValueError(say("{field} is empty", field=term(self.name)))
        if len(self) >= _REMEMBERED:
            self.clear()
        self[cell] = value
        return value

    def column(self, cells: Sequence[str]) -> Sequence[Any]:
        if self.parse is values.trade_id and (ids := _plain_trade_ids(cells)):
            return ids
        return list(map(self.__getitem__, cells))


def _plain_trade_ids(cells: Sequence[str]) -> Sequence[str]:
    """Trade ids seldom repeat, so the usual shapes are checked in bulk. Empty if these are unusual."""
    text = "".join(cells)
    if " " in text:
        cells = [cell.strip(" ") for cell in cells]
        text = "".join(cells)
    if not (text.isascii() and all(cells) and max(map(len, cells)) <= limits.ID_CHARACTERS):
        return ()
    if text.encode().isdigit():
        return cells if min(cells) >= "1" else [cell.lstrip("0") or "0" for cell in cells]
    # Ids such as T12 need no tidying. Words such as None and N/A might.
    lettered = min(cells) >= "A" and text.isprintable() and not any(map(str.isalpha, cells))
    return cells if lettered and "/" not in text else ()


class Cells:
    """The parser of one table's rows. `unit_of` gives the unit of some columns, by name."""

    def __init__(
        self,
        layout: Layout,
        context: Context,
        unit_of: Mapping[str, str],
        complain: Callable[[int, str], None],
    ) -> None:
        self.layout, self.context, self.complain, self._unit_of = layout, context, complain, unit_of
        self.columns = layout.kind.columns
        # Up to the last heading.
        self.width = max(at for at, heading in enumerate(layout.headings) if heading.strip()) + 1
        self.starts_with_a_code = 0 in map(layout.places.get, ("trading_day", "from_day", *_SCOPED))
        self.dating = Dating(layout, context) if "time" in layout.places else None
        self.memos = {
            cancelled: [self._memo(column, cancelled) for column in self.columns]
            for cancelled in (False, True)
        }
        self._in_tonnes = [
            each for each in self.columns if units.in_tonnes(unit_of.get(each.name, ""), each.measure)
        ]
        self.cancel = Memo(CANCEL.name, CANCEL.parse, False)
        self.scopes = {at: self._scope(column) for column, at in layout.present if column.name in _SCOPED}
        self.doubts, self.totals = Doubts(layout, complain), Totals(layout)
        labelled = (*layout.unclaimed, *(at for column, at in layout.present if column.name == "ref"))
        self._may_hold_a_label = [at for at in labelled if at < self.width] if self.totals.places else []
        self.other_products: Counter[str] = Counter()
        self.skipped: set[tuple[str, str, date | None]] = set()
        self.remarks: dict[int, str] = {}
        self._after_a_remark = False

    def _memo(self, column: Column, cancelled: bool) -> Memo:
        empty, parse = _UNSET, column.parse
        if not column.required or column.may_be_empty or (cancelled and column.empty is not IDENTITY):
            empty = column.empty
        elif column.name == "trading_day" and self.dating:
            empty = None
        elif column.name not in self.layout.places:
            empty = supplied(column, self.context) or _UNSET
        if column.parse_if_chosen and self.layout.said_of(column.name):
            parse = column.parse_if_chosen
        if unit := self._unit_of.get(column.name):
            parse = units.scaled(
                values.number if units.in_tonnes(unit, column.measure) else parse, unit, column.measure
            )
        return Memo(column.name, parse, empty)

    def _scope(self, column: Column) -> Memo:
        """Gives nothing for a row in scope, and otherwise what to call its product."""

        def name_if_other(cell: str) -> str:
            if is_total([cell]):
                raise ValueError(say("is the label of a totals row"))
            code = column.parse(cell)
            if code is None:
                return say("continuous series")
            products = self.context.lot_sizes
            return "" if in_scope(code, products) else other_product(code, products)

        return Memo(column.name, name_if_other, "")

    def blocks(self, run: Run) -> Iterator[Block]:
        # Some exports have an empty line after every row, and must not go row by row for that.
        run = run.without_empty_rows()
        try:
            block = self._by_column(run)
        except ValueError:
            for line, row in zip(run.lines, run.rows, strict=True):
                yield from self._one_row(line, row)
        else:
            yield block

    def _by_column(self, run: Run) -> Block:
        whole = columns = run.columns()
        if len(columns) < self.width or any(map(any, columns[self.width :])):
            cause = say(
                "the row has more cells than the {count} headings: is a comma unquoted?", count=self.width
            )
            raise ValueError(cause)
        if any(holds_a_totals_label(columns[at]) for at in self._may_hold_a_label):
            raise ValueError("a totals row is taken by itself")
        lines, others = run.lines, list[str]()
        for at, scope in self.scopes.items():
            if any(named := scope.column(columns[at])):
                keep = [not name for name in named]
                others += filter(None, named)
                self._note_skipped(columns, named)
                lines = list(compress(lines, keep))
                columns = [tuple(compress(column, keep)) for column in columns]
        at_cancel = self.layout.places.get(CANCEL.name)
        flags = set() if at_cancel is None else set(self.cancel.column(columns[at_cancel]))
        if len(flags) > 1:
            raise ValueError("cancel rows are taken one at a time")
        fields = self._fields(columns, len(lines), True in flags) if lines else {}
        self.other_products.update(others)
        self.totals.add(whole)
        if lines:
            self.doubts.look(columns, fields, lines)
        return Block(fields, lines, True in flags)

    def _note_skipped(self, columns: Columns, products: Sequence[str]) -> None:
        """Nothing in a row of another product is refused, so what cannot be read is left unknown."""
        if self.layout.kind.name not in ("trades", "positions"):
            return
        memos = {memo.name: memo for memo in self.memos[False]}
        places = (self.layout.places.get(name) for name in ("account", "trading_day"))
        cells = (repeat("") if at is None else columns[at] for at in places)
        for product, account, day in set(zip(products, *cells, strict=False)):
            since = None
            with suppress(ValueError):
                since = memos["trading_day"][day]
            with suppress(ValueError):
                if product:
                    self.skipped.add((memos["account"][account], product, since))

    def _fields(self, columns: Columns, size: int, cancelled: bool) -> dict[str, Sequence[Any]]:
        fields: dict[str, Sequence[Any]] = {}
        causes = []
        for column, memo in zip(self.columns, self.memos[cancelled], strict=True):
            at = self.layout.places.get(column.name)
            try:
                fields[column.field] = [memo[""]] * size if at is None else memo.column(columns[at])
            except ValueError as error:
                causes.append(str(error))
        if causes:
            raise ValueError(joined("; ", causes))
        for column in self._in_tonnes:
            pairs = zip(fields[column.field], fields.get("contract") or fields["product"], strict=True)
            fields[column.field] = [tonnes and self._lots(column, tonnes, code) for tonnes, code in pairs]
        if self.dating and "trading_day" in fields:
            fields["trading_day"] = self.dating.days(
                fields["trading_day"], columns[self.layout.places["time"]]
            )
        return fields

    def _lots(self, column: Column, tonnes: Decimal, contract: str) -> Any:
        size = self.context.lot_sizes.get(product_of(contract), 1)
        if (lots := tonnes / size) != int(lots):
            cause = say(
                "{tonnes:f} tonnes are not a whole number of lots of {size} tonnes", tonnes=tonnes, size=size
            )
            raise ValueError(cause)
        return Memo(column.name, column.parse)[str(int(lots))]

    def _one_row(self, line: int, row: list[str]) -> Iterator[Block]:
        filled = [cell for cell in row if cell.strip()]
        if not filled:
            return
        cells = row[: self.width] + [""] * (self.width - len(row)) + [c.strip() for c in row[self.width :]]
        try:
            block = self._by_column(Run([line], [cells]))
        except ValueError as error:
            if self._is_a_total(cells, filled):
                self.totals.state(line, cells)
                self._after_a_remark = True
            elif is_remark(filled, self._after_a_remark) and not self._has_a_figure(cells):
                self.remarks[line], self._after_a_remark = " ".join(filled), True
            elif filled != [heading for heading in self.layout.headings if heading.strip()]:
                self.complain(line, str(error))
        else:
            yield block

    def _is_a_total(self, cells: Sequence[str], filled: Sequence[str]) -> bool:
        # An account could be called Total, but its row would be full.
        may_be_data = len(filled) >= self.width and label_of(cells).isascii() and not self.starts_with_a_code
        return (is_total(cells) and not may_be_data) or any(
            holds_a_totals_label([cells[at]]) for at in self._may_hold_a_label
        )

    def _has_a_figure(self, cells: Sequence[str]) -> bool:
        return any(
            cells[at].strip().lstrip("-").replace(",", "").replace(".", "", 1).isdigit()
            for at in self.totals.places
        )
