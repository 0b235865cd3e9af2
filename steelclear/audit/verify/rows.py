"""The projections' rows against the events that they come from."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from sqlalchemy import Connection, bindparam, func, select

from steelclear.audit.finding import Finding
from steelclear.audit.verify.span import Span
from steelclear.messages import say
from steelclear.projections.catalogue import PROJECTIONS
from steelclear.projections.projection import Projection, Stored
from steelclear.projections.writing import Rows, misshapen


class RowCheck:
    """Given each day's expected rows in turn, so that only one day is in memory."""

    def __init__(self, connection: Connection, span: Span) -> None:
        self._connection, self._span = connection, span
        self._misshapen = misshapen(connection)
        self._tables = [each for each in PROJECTIONS if each not in self._misshapen]
        self._of_day = {
            each: select(each.table).where(each.table.c.day == bindparam("day")) for each in self._tables
        }
        self._seen: Counter[Projection] = Counter()
        self._lasting: Rows = defaultdict(list)

    def day(self, day: date, expected: Rows) -> Iterator[Finding]:
        for projection in self._tables:
            if projection.lasting:
                self._lasting[projection] += expected[projection]
            elif expected[projection]:
                stored = self._connection.execute(self._of_day[projection], {"day": day.isoformat()}).all()
                self._seen[projection] += len(stored)
                yield from _differences(projection, expected[projection], list(map(tuple, stored)))

    def rest(self) -> Iterator[Finding]:
        """What no single day shows: broken tables, lasting rows, and rows of days that should have none."""
        for projection in self._misshapen:
            detail = say("{table} is missing or altered; `rebuild` restores it", table=projection.table.name)
            yield Finding("projection", None, detail)
        for projection in self._tables:
            table = projection.table
            within = self._span.covers(table.c.day)
            if projection.lasting:
                stored = list(map(tuple, self._connection.execute(select(table).where(within))))
                yield from _differences(projection, self._lasting[projection], stored)
                continue
            count = self._connection.scalar(select(func.count()).select_from(table).where(within)) or 0
            if extra := count - self._seen[projection]:
                detail = say(
                    "{table} has {count} row(s) that no event gives; `rebuild` restores it",
                    table=table.name,
                    count=extra,
                )
                yield Finding("projection", None, detail)


def _differences(
    projection: Projection, expected: Sequence[Stored], stored: Sequence[Stored]
) -> Iterator[Finding]:
    right = set(expected)
    if len(stored) == len(expected) and right == set(stored):
        return
    # Of a changed row, the right one comes last and so names the batch.
    wrong = {row[:4]: row for row in (*(set(stored) - right), *(right - set(stored)))}
    for day, subject, _, _, batch, *_ in wrong.values():
        detail = say(
            "{table} differs from the log for {subject} on {day}; `rebuild` restores it",
            table=projection.table.name,
            subject=subject,
            day=day,
        )
        yield Finding("projection", batch if isinstance(batch, int) else None, detail)
