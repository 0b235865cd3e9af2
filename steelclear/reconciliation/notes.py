"""The notes that say what a run did and did not compare."""

from collections.abc import Iterator, Sequence
from datetime import date

from steelclear.formats.values import first_few
from steelclear.messages import joined, say, say_marked
from steelclear.reconciliation.comparison import Comparison

_DAYS_NAMED = 10


def notes_on(comparison: Comparison) -> Iterator[str]:
    yield from comparison.remarks
    days = sorted({scope.day for scope in comparison.scopes})
    accounts = {scope.account for scope in comparison.scopes} - {""}
    if counts := [say_marked(what, count=count) for what, count in comparison.compared.items() if count]:
        yield _compared(days, len(accounts), joined("; ", counts))
    yield from (say_marked(caveat, count=count) for caveat, count in comparison.caveats.items() if count)
    of_tables = any(scope.against in ("trades", "positions", "cash") for scope in comparison.scopes)
    if of_tables and not comparison.complete:
        yield say("accounts that a table does not name were not compared with it: --complete includes them")
    if comparison.skipped:
        named = first_few([str(day) for day in comparison.skipped], _DAYS_NAMED)
        if comparison.complete:
            yield say("the files have no rows for {days}", days=named)
        else:
            yield say("the files skip {days}, which were not compared: --complete includes them", days=named)
    if cancels := sum(
        len(r.cancelled) + sum(map(len, r.cancelled_fills.values())) for r in comparison.readings
    ):
        yield say("{count:,} row(s) that cancel a record were not compared", count=cancels)
    if skipped := sum(reading.out_of_scope for reading in comparison.readings):
        yield say("{skipped:,} row(s) of other products were not compared", skipped=skipped)
    yield from (
        say("{path}: {note}", path=reading.path, note=note)
        for reading in comparison.readings
        for note in reading.remarks
    )


def _compared(days: Sequence[date], accounts: int, counts: str) -> str:
    first, last, span = days[0], days[-1], len(days)
    if span == 1 and accounts:
        return say(
            "compared for {accounts:,} account(s) on {first}: {counts}",
            accounts=accounts,
            first=first,
            counts=counts,
        )
    if span == 1:
        return say("compared on {first}: {counts}", first=first, counts=counts)
    if accounts:
        return say(
            "compared for {accounts:,} account(s) on {span:,} days from {first} to {last}: {counts}",
            accounts=accounts,
            span=span,
            first=first,
            last=last,
            counts=counts,
        )
    return say(
        "compared on {span:,} days from {first} to {last}: {counts}",
        span=span,
        first=first,
        last=last,
        counts=counts,
    )
