"""A projection: a table whose rows each come from one event, and are believed for as long as it is."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Column, ColumnElement, Index, Integer, MetaData, PrimaryKeyConstraint, Table, and_, or_
from sqlalchemy.types import TypeEngine

from steelclear.domain import money
from steelclear.domain.events import Event
from steelclear.store.schema import Name, Whole
from steelclear.table import Value

PROJECTED = MetaData()


class Kind(NamedTuple):
    """How a column is stored, and how the stored value is shown."""

    sql: TypeEngine[Any]
    show: Callable[[Any], Value]
    searched: bool = False
    coded: bool = False  # it may hold a sentence's JSON, which SQL cannot search or sort


# Rows hold only text and whole numbers: days as ISO, rates as written, the rest in fen or kilograms.
TEXT = Kind(Name, str, searched=True)
COUNT = Kind(Whole, int)
FLAG = Kind(Whole, bool)
MONEY = Kind(Whole, lambda fen: money.yuan(int(fen)))
PRICE = Kind(Whole, lambda fen: money.price(int(fen)))
WEIGHT = Kind(Whole, lambda kg: money.tonnes(int(kg)))
RATIO = Kind(Whole, lambda basis_points: Decimal(f"{basis_points}E-4"))
RATE = Kind(Name, Decimal)
DAY = Kind(Name, date.fromisoformat)

Stored = tuple[str | int | None, ...]
Projector = Callable[[Any], Iterable[Stored]]


def stored_ratio(part: ColumnElement[int], whole: ColumnElement[int]) -> ColumnElement[int]:
    """In basis points, rounded half up, as RATIO shows it."""
    return (part * 20_000 // whole + 1) // 2


def stored_day(day: date | None) -> str | None:
    return day.isoformat() if day else None


@cache
def stored_rate(rate: Decimal) -> str:
    """One spelling for equal rates, so 0.1 and 0.10 project alike."""
    short = rate.quantize(Decimal("0.01"))
    return f"{short if short == rate else rate.normalize():f}"


class Projection:
    """A `lasting` projection's rows stand from their day until the subject's next; others are for one day."""

    def __init__(
        self,
        name: str,
        columns: Mapping[str, Kind],
        projectors: Mapping[type[Event], Projector],
        lasting: bool = False,
        indexed: Iterable[str] = (),
    ) -> None:
        self.columns, self.projectors, self.lasting = columns, projectors, lasting
        place = ("stream", "day") if lasting else ("day", "stream")
        self.table = Table(
            f"view_{name}",
            PROJECTED,
            Column("day", Name),
            Column("stream", Name),  # the event's subject
            Column("event", Whole),
            Column("ordinal", Integer),
            Column("from_batch", Whole, nullable=False),
            Column("until_batch", Whole),
            *(Column(column, kind.sql) for column, kind in columns.items()),
            PrimaryKeyConstraint(*place, "event", "ordinal"),
            *(Index(f"view_{name}_by_{column}", column) for column in indexed),
            sqlite_with_rowid=False,
        )


def believed_at(table: Any, batch: int) -> ColumnElement[bool]:
    return and_(table.c.from_batch <= batch, or_(table.c.until_batch.is_(None), table.c.until_batch > batch))
