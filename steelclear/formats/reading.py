"""What reading one file yields."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened, BroughtForward
from steelclear.domain.calendar import Calendar
from steelclear.domain.events import Input
from steelclear.domain.words import Side
from steelclear.formats.choices import NO_CHOICES, ColumnChoices, layout_key
from steelclear.formats.values import first_few, quoted
from steelclear.formats.words import folded
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear.formats.statement import Statement

SOURCE_DIGITS = 12
_PRODUCTS_NAMED = 100

AccountDay = tuple[date, str]


@dataclass(frozen=True)
class Context:
    """What a reader must know of the ledger."""

    lot_sizes: Mapping[str, int]  # tonnes a lot, for each product in scope
    calendar: Calendar
    day: date | None = None  # for a file that gives no date
    account: str | None = None  # for a file that names no account
    choices: ColumnChoices = NO_CHOICES
    taken_up: Mapping[str, date] = field(default_factory=dict)  # products that are in scope only from a day

    def on(self, day: date) -> "Context":
        sizes = {code: size for code, size in self.lot_sizes.items() if self.taken_up.get(code, day) <= day}
        return replace(self, lot_sizes=sizes)


@dataclass
class Reading:
    path: Path
    sha256: str
    kind: str = ""
    records: list[Input] = field(default_factory=list)
    cancelled: list[Input] = field(default_factory=list)
    fills: dict[AccountDay, list[Fill]] = field(default_factory=dict)
    cancelled_fills: dict[AccountDay, list[Fill]] = field(default_factory=dict)
    # What a statement implies, wanted only where the ledger does not know the account or its past.
    if_new: list[AccountOpened | BroughtForward] = field(default_factory=list)
    other_products: Counter[str] = field(default_factory=Counter)  # the rows out of scope
    # Of the fills and lots among those: the account, the product, and the day if it can be read.
    skipped: set[tuple[str, str, date | None]] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    # The optional columns that the file had, so that an absent one is not taken for a stated default.
    columns: set[str] = field(default_factory=set)
    # In fen, by trading day, account, trade id and side. They are compared, never booked.
    stated_fees: dict[tuple[date, str, str, Side], int] = field(default_factory=dict)
    # How often each fill with no trade number has come up so far.
    unnumbered: Counter[tuple[object, ...]] = field(default_factory=Counter)
    statements: list["Statement"] = field(default_factory=list)
    # The folded headings for which the clerk's choice was used.
    chosen: set[str] = field(default_factory=set)
    answered: dict[str, dict[str, str]] = field(default_factory=dict)  # by layout, each one's meaning

    def used_choice(self, headings: Iterable[str], heading: str, meaning: str) -> None:
        self.chosen.add(folded(heading))
        self.answered.setdefault(layout_key(headings), {})[heading.strip()] = meaning

    @property
    def source(self) -> str:
        return self.sha256[:SOURCE_DIGITS]

    @property
    def out_of_scope(self) -> int:
        return self.other_products.total()

    @property
    def remarks(self) -> list[str]:
        """Its notes, and which products were passed over."""
        counts = [
            say("{product} ({count:,})", product=name, count=count)
            for name, count in self.other_products.most_common()
        ]
        named = say("rows out of scope: {products}", products=first_few(counts, _PRODUCTS_NAMED))
        return [named, *self.notes] if counts else self.notes


def numbered(record: Input, seen: Counter[tuple[object, ...]], cancelled: bool = False) -> Input:
    """The record, with its occurrence among those of one file that nothing else tells apart."""
    if "occurrence" not in vars(record) or vars(record).get("ref"):
        return record
    identity = cancelled, record.trading_day, record.subject, record.slot
    seen[identity] += 1
    return record.model_copy(update={"occurrence": seen[identity] - 1}) if seen[identity] > 1 else record


def answers_of(readings: Iterable[Reading]) -> dict[str, dict[str, str]]:
    return {layout: said for reading in readings for layout, said in reading.answered.items()}


def unused_choices(choices: ColumnChoices, readings: Iterable[Reading]) -> list[str]:
    used = {key for reading in readings for key in reading.chosen}
    return [
        say(
            "the option for {heading} was not used: no table has that column, or that field",
            heading=quoted(heading),
        )
        for key, (heading, _) in choices.given.items()
        if key not in used
    ]
