"""What a view is asked, and the two ways of answering: from SQL, or from rows made in Python."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice
from typing import Any, Protocol

from sqlalchemy import ColumnElement, Select, Subquery, func, or_, select

from steelclear.errors import NotFound
from steelclear.messages import say
from steelclear.projections.coded_rows import SortKey, containing, in_english_order
from steelclear.projections.projection import DAY, TEXT, Kind, Projection, believed_at
from steelclear.projections.selection import ALL, Selected, among
from steelclear.store.book import Book
from steelclear.store.schema import events
from steelclear.table import Table, Value


@dataclass(frozen=True)
class Query:
    days: Sequence[date]  # one day, or each settled day of a range; none if nothing is settled
    ranged: bool = False
    selected: Selected = ALL
    search: str | None = None
    sort: str | None = None  # a column; a leading minus reverses it
    offset: int = 0
    limit: int | None = None

    @property
    def through(self) -> date:
        """The last day asked for. With none, there is no end."""
        return self.days[-1] if self.days else date.max

    @property
    def end(self) -> int | None:
        """The offset of the first row after the page."""
        return None if self.limit is None else self.offset + self.limit


class View(Protocol):
    @property
    def settled_only(self) -> bool:
        """Whether it has nothing to say of a day that is not yet settled."""

    def page(self, book: Book, query: Query) -> Table: ...


def _sort_key(query: Query, columns: Iterable[str]) -> SortKey | None:
    if not query.sort:
        return None
    name = query.sort.removeprefix("-")
    if name not in columns:
        raise NotFound(say("this view has no column {name!r} to sort by", name=name))
    return SortKey(name, reverse=query.sort.startswith("-"))


def select_page(
    book: Book, query: Query, rows: Select[Any], kinds: Mapping[str, Kind], order: Sequence[str]
) -> Table:
    """Search, sort and page in the database, unless that needs the English of a coded sentence.

    `rows` has a column for each of `kinds` and `order`.
    """
    found = rows.subquery()
    chosen = select(*(found.c[name] for name in kinds))
    sort = _sort_key(query, kinds)
    keys = [*([sort] if sort else []), *map(SortKey, order)]
    ordering: list[ColumnElement[Any]] = [found.c[name] for name in order]
    if sort:
        column = found.c[sort.column]
        ordering.insert(0, (column.desc() if sort.reverse else column.asc()).nulls_last())
    coded = [name for name, kind in kinds.items() if kind.coded]
    if coded and (query.search or any(name in coded for name, _ in keys)):
        ordering = [each for each, (name, _) in zip(ordering, keys, strict=True) if name not in coded]
        stored_rows = book.connection.execute(select(found).order_by(*ordering)).mappings().all()
        matching = containing(query.search, stored_rows, kinds) if query.search else stored_rows
        page = islice(in_english_order(matching, kinds, keys), query.offset, query.end)
        table = _shown(kinds, ([row[name] for name in kinds] for row in page))
        table.total = len(matching)
        return table
    if query.search:
        texts = (found.c[name] for name, kind in kinds.items() if kind.searched)
        chosen = chosen.where(or_(*(text.icontains(query.search, autoescape=True) for text in texts)))
    paged = chosen.order_by(*ordering).offset(query.offset or None).limit(query.limit)
    table = _shown(kinds, book.connection.execute(paged))
    if query.offset or len(table) == query.limit:
        table.total = book.connection.scalar(select(func.count()).select_from(chosen.subquery())) or 0
    return table


def _shown(kinds: Mapping[str, Kind], stored: Iterable[Sequence[Any]]) -> Table:
    shows = [kind.show for kind in kinds.values()]
    return Table(
        list(kinds),
        ([None if v is None else show(v) for show, v in zip(shows, row, strict=True)] for row in stored),
    )


def cut_page(
    query: Query, columns: Sequence[str], rows: Iterable[Sequence[Value]], total: int | None = None
) -> Table:
    """Search, sort and page in Python. Given the total, it makes no more rows than the page needs."""
    sort = _sort_key(query, columns)
    if query.search:
        sought = query.search.casefold()
        rows = (
            row for row in rows if any(isinstance(value, str) and sought in value.casefold() for value in row)
        )
    if total is None or sort or query.search:
        rows = list(rows)
        total = len(rows)
    if sort:
        rows = _sorted(list(rows), columns.index(sort.column), sort.reverse)
    table = Table(columns, islice(rows, query.offset, query.end))
    table.total = total
    return table


def cut_daily_page(
    query: Query,
    columns: Sequence[str],
    rows: Iterable[tuple[date, Sequence[Value]]],
    total: int | None = None,
) -> Table:
    """Each row comes with its day, which is shown first only over a range."""
    if query.ranged:
        return cut_page(query, ("trading_day", *columns), ((day, *row) for day, row in rows), total)
    return cut_page(query, columns, (row for _, row in rows), total)


def _sorted(rows: Sequence[Sequence[Value]], index: int, reverse: bool) -> list[Sequence[Value]]:
    """Blanks come last. A break's figure may be a number or a word, and the words follow the numbers."""
    given = [row for row in rows if row[index] is not None]
    given.sort(key=lambda row: (isinstance(row[index], str), row[index]), reverse=reverse)
    return given + [row for row in rows if row[index] is None]


def on_days(table: Any, book: Book, query: Query) -> ColumnElement[bool]:
    condition: ColumnElement[bool] = table.c.day.in_([day.isoformat() for day in query.days])
    return condition & believed_at(table, book.batch)


def standing(projection: Projection, book: Book, day: date) -> ColumnElement[bool]:
    """The rows of a lasting projection that stand at a day's close: each subject's latest."""
    table, later = projection.table, projection.table.alias()
    latest = select(func.max(later.c.day)).where(
        later.c.stream == table.c.stream, later.c.day <= day.isoformat(), believed_at(later, book.batch)
    )
    return (table.c.day == latest.scalar_subquery()) & believed_at(table, book.batch)


def refuse_accounts(selected: Selected) -> None:
    if selected.accounts is not None:
        raise NotFound(say("this view cannot be narrowed to one account, holder or member"))


def refuse_contracts(selected: Selected) -> None:
    if selected.contracts is not None:
        raise NotFound(say("this view cannot be narrowed to one contract"))


Filter = Callable[[Any, Selected], ColumnElement[bool]]


def account_in(column: str) -> Filter:
    return lambda columns, selected: among(columns[column], selected.accounts)


def holder_in(column: str) -> Filter:
    return lambda columns, selected: among(columns[column], selected.holders)


def member_in(column: str) -> Filter:
    return lambda columns, selected: among(columns[column], selected.members)


def own_or_owners(columns: Any, selected: Selected) -> ColumnElement[bool]:
    """Rows of the accounts, their holders and firms. A holder may share its name with another account."""
    aggregate = select(events.c.aggregate).where(events.c.position == columns.event).scalar_subquery()
    return or_(
        *(
            among(columns.stream, selected.subjects(each)) & (aggregate == each)
            for each in ("account", "holder", "member")
        )
    )


@dataclass(frozen=True)
class Listing:
    """A projection shown as it is stored."""

    projection: Projection
    subject: str | None  # the name under which the event's subject is shown first
    by_account: Filter | None = None
    contract_column: str | None = None
    hidden: Sequence[str] = ()
    order: Sequence[str] = ("stream", "event", "ordinal")
    settled_only: bool = True
    # Gives some days' rows, if not all are stored.
    rows_of: Callable[[Book, Sequence[date]], Subquery] | None = None

    def page(self, book: Book, query: Query) -> Table:
        table = self.rows_of(book, query.days) if self.rows_of else self.projection.table
        kinds = {"trading_day": DAY} if query.ranged else {}
        if self.subject:
            kinds[self.subject] = TEXT
        kinds |= {name: kind for name, kind in self.projection.columns.items() if name not in self.hidden}
        rows = select(table, table.c.day.label("trading_day"))
        rows = rows.add_columns(table.c.stream.label(self.subject)) if self.subject else rows
        if self.projection.lasting and not query.ranged:
            rows = rows.where(standing(self.projection, book, query.through))
        elif not self.rows_of:
            rows = rows.where(on_days(table, book, query))
        if self.by_account is None:
            refuse_accounts(query.selected)
        elif query.selected.accounts is not None:
            rows = rows.where(self.by_account(table.c, query.selected))
        if self.contract_column is None:
            refuse_contracts(query.selected)
        else:
            rows = rows.where(among(table.c[self.contract_column], query.selected.contracts))
        page = select_page(book, query, rows, kinds, ("day", *self.order) if query.ranged else self.order)
        if self.projection.lasting and query.ranged:
            page.notes.append(say("over a range, this view has a row only for a day on which it changed"))
        return page
