"""What reading one file yields."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from steelclear.domain.account.fills import Fill
from steelclear.domain.account.inputs import AccountOpened, BroughtForward
from steelclear.domain.calendar import Calendar
from steelclear.domain.events import Input
from steelclear.domain.words import Side
from steelclear.formats.statement import Statement

SOURCE_DIGITS = 12

AccountDay = tuple[date, str]


@dataclass(frozen=True)
class Context:
    """What a reader must know of the ledger."""

    lot_sizes: Mapping[str, int]  # tonnes a lot, for each product in scope
    calendar: Calendar
    day: date | None = None  # for a file that gives no date
    account: str | None = None  # for a file that names no account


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
    out_of_scope: int = 0
    notes: list[str] = field(default_factory=list)
    # The optional columns that the file had, so that an absent one is not taken for a stated default.
    columns: set[str] = field(default_factory=set)
    # In fen, by trading day, account, trade id and side. They are compared, never booked.
    stated_fees: dict[tuple[date, str, str, Side], int] = field(default_factory=dict)
    # How often each fill with no trade number has come up so far.
    unnumbered: Counter[tuple[object, ...]] = field(default_factory=Counter)
    statements: list[Statement] = field(default_factory=list)

    @property
    def source(self) -> str:
        return self.sha256[:SOURCE_DIGITS]
