"""A statement laid out, before it is written as text, a page or a workbook."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple, cast

from steelclear.formats.statement import Method
from steelclear.messages import CHINESE, worded
from steelclear.statements.corrections import Correction
from steelclear.statements.headings import Label, in_chinese
from steelclear.table import Row, Table, Value

# The columns of status words, and where the catalogue has them as CTP prints them.
_WORDED = {"entry": "entry", **dict.fromkeys(("side", "offset", "purpose", "carried_in"), "statement word")}
_SUMMED = {"deposit", "withdrawal", "lots", "held", "long", "short", "turnover", "fee", "amount"}
_SUMMED |= {"full_margin", "margin", "close_pnl", "position_pnl", "floating_pnl"}


class Section(NamedTuple):
    title: Label
    columns: Sequence[Label]
    rows: list[Row]  # a row may leave columns out

    def cells(self) -> list[list[Value]]:
        """The rows in the statement's own words."""
        return [[_worded(column.name, row.get(column.name)) for column in self.columns] for row in self.rows]

    def totals(self) -> list[Value]:
        sums = [
            sum(cast(int, row.get(column.name, 0)) for row in self.rows) if column.name in _SUMMED else None
            for column in self.columns[1:]
        ]
        return [f"共 {len(self.rows)}条", *sums]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            any(isinstance(row.get(column.name), int | Decimal) for row in self.rows)
            for column in self.columns
        ]


class Document(NamedTuple):
    account: str
    name: str | None
    firm: str | None
    first_day: date
    day: date
    method: Method
    # Two columns: the day's flows, and the levels at the close.
    flows: list[tuple[Label, Decimal]]
    levels: list[tuple[Label, Decimal | None]]
    sections: list[Section]
    reminders: list[str]  # of the last close
    caveats: list[str]  # about any of its days
    corrections: list[Correction]
    batch: int
    seal: str

    @property
    def title(self) -> str:
        if self.method == "mark_to_market":
            return "交易结算单(盯市) Settlement Statement(MTM)"
        return "交易结算单(逐笔) Settlement Statement(Trade-for-Trade)"

    @property
    def is_of_a_period(self) -> bool:
        return self.first_day != self.day

    @property
    def remarks(self) -> list[str]:
        return [*self.reminders, *self.caveats]

    @property
    def marks(self) -> list[str]:
        return [each.mark for each in self.corrections]

    @property
    def provenance(self) -> str:
        return f"账本批次 Ledger batch {self.batch}, 封签 seal {self.seal}"

    def flat(self) -> Table:
        """One row for the funds, then one for each line of each section."""
        rows: list[Row] = [
            {"section": "funds", **{label.name: value for label, value in (*self.flows, *self.levels)}}
        ]
        rows += [{"section": section.title.name, **row} for section in self.sections for row in section.rows]
        head: Row = {"account": self.account, "trading_day": self.day, "method": self.method}
        lines = [column.name for section in self.sections for column in section.columns]
        latest = self.corrections[-1] if self.corrections else None
        tail: Row = {"from_day": self.first_day, "firm": self.firm}
        tail |= {
            "corrected_batch": latest.batch if latest else None,
            "corrected_at": latest.recorded_at if latest else None,
        }
        columns = list(dict.fromkeys([*head, *rows[0], *lines, *tail]))
        return Table(columns, (list(map((head | row | tail).get, columns)) for row in rows))


def bilingual(sentence: str, between: str = "") -> str:
    return f"{worded(sentence, CHINESE)}{between}{sentence}"


def figure(label: Label, value: Decimal | None, grouped: bool = False) -> str:
    """A line of the funds section."""
    if value is None:
        return "--"
    if label.name == "risk":
        return f"{value:.2%}"
    return f"{value:,f}" if grouped else f"{value:f}"


def _worded(column: str, value: Value) -> Value:
    if value and column in _WORDED:
        return in_chinese(str(value), _WORDED[column])
    return value
