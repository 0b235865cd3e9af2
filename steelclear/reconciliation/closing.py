"""Closing and reopening breaks by hand: all of them or none, with the note as the batch's reason."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from steelclear.domain.events import Retracted
from steelclear.domain.reconciliation import BreakClosed, BreakFound
from steelclear.errors import NotFound, Refused
from steelclear.ledger.draft import Draft
from steelclear.ledger.writer import Receipt, Writer
from steelclear.messages import say
from steelclear.projections.breaks import FOUND, closing_note, known_breaks, last_number, recorded_breaks
from steelclear.store.book import Book


class Closing(Receipt):
    numbers: Sequence[int] = ()  # of the breaks that it closed
    notes: Sequence[str] = ()


def close_breaks(
    writer: Writer, numbers: Iterable[int], note: str, with_consequences: bool = False
) -> Closing:
    wanted = set(numbers)

    def work(draft: Draft) -> Closing:
        if not (wanted and draft.reason):
            raise Refused(say("closing a break needs its number and a note"))
        rows = _rows(draft.book, wanted)
        following, notes = _consequences(draft.book, wanted) if with_consequences else ([], [])
        # A root that was closed alone may still have its consequences closed.
        if not following and (row := next((row for row in rows if row.closed_in), None)):
            raise Refused(
                say(
                    "break {number} was closed in batch {closed_in}: {note}",
                    number=row.number,
                    closed_in=row.closed_in,
                    note=closing_note(row),
                )
            )
        closed = [_closed(row, draft.reason) for row in rows if not row.closed_in]
        closed += [
            BreakClosed(
                trading_day=each.trading_day, account=each.account, number=each.number, note=draft.reason
            )
            for each in following
        ]
        draft.add(closed)
        closing = Closing(*Receipt.of(draft.commit()))
        closing.numbers, closing.notes = sorted(each.number for each in closed), notes
        return closing

    return writer.write("close-break", work, note)


def reopen_breaks(writer: Writer, numbers: Iterable[int], note: str) -> Receipt:
    wanted = set(numbers)

    def work(draft: Draft) -> Receipt:
        if not (wanted and draft.reason):
            raise Refused(say("reopening a break needs its number and a note"))
        for row in _rows(draft.book, wanted):
            if not row.closed_in:
                raise Refused(say("break {number} is already open", number=row.number))
            draft.add([Retracted.of(_closed(row, draft.reason))])
        return Receipt.of(draft.commit())

    return writer.write("reopen-break", work, note)


def _rows(book: Book, numbers: Iterable[int]) -> list[Any]:
    last, rows = last_number(book), []
    for number in sorted(numbers):
        if not 1 <= number <= last:
            raise NotFound(
                say("there is no break {number}; `show breaks` lists those that are open", number=number)
            )
        rows.append(book.connection.execute(known_breaks(book).where(FOUND.table.c.number == number)).one())
    return rows


def _closed(row: Any, note: str) -> BreakClosed:
    return BreakClosed(
        trading_day=date.fromisoformat(row.day), account=row.stream, number=row.number, note=note
    )


def _consequences(book: Book, numbers: set[int]) -> tuple[list[BreakFound], list[str]]:
    """The open breaks that follow from these, and from no other that is open."""
    still_open = {each.number: each for each in recorded_breaks(book, closed=False)}
    followers: dict[int, list[BreakFound]] = defaultdict(list)
    for each in (*still_open.values(), *recorded_breaks(book, closed=True)):
        for number in each.follows:
            followers[number].append(each)
    done, waiting, reached = set(numbers), list(numbers), set[int]()
    while waiting:
        for each in followers[waiting.pop()]:
            reached.add(each.number)
            if each.number not in done and all(n in done or n not in still_open for n in each.follows):
                done.add(each.number)
                waiting.append(each.number)
    notes: list[str] = []
    if count := len(reached - done & still_open.keys()):
        notes.append(
            say("{count:,} consequence(s) also follow from another open break, and stay open", count=count)
        )
    if count := sum(not (each.root or each.follows or n in done) for n, each in still_open.items()):
        notes.append(
            say(
                "{count:,} open consequence(s) were recorded with no link to their root, and stay open: "
                "reconcile their files again with --record to link them",
                count=count,
            )
        )
    return [still_open[number] for number in sorted(done - numbers) if number in still_open], notes
