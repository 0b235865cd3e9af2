"""Checking a whole ledger."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import starmap
from typing import TYPE_CHECKING

from steelclear.audit.verify.finding import Finding, capped
from steelclear.audit.verify.results import ResultCheck
from steelclear.audit.verify.rows import RowCheck
from steelclear.audit.verify.span import WHOLE, Span, span_after
from steelclear.domain.events import Event
from steelclear.errors import Refused
from steelclear.ledger.draft import require_known_edition
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.projections.writing import PROJECTED_AGGREGATES, expected_rows
from steelclear.store.book import CLEARED, Book
from steelclear.store.chain import first_broken_seal
from steelclear.store.entry import Damaged
from steelclear.store.seals import Batch
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.attestation import Attested


def noted_seal(text: str) -> str:
    seal = text.strip().lower()
    if not re.fullmatch(r"[0-9a-f]{64}", seal):
        raise Refused(say("a seal is 64 hexadecimal digits"))
    return seal


def verify(
    book: Book,
    seal: str | None = None,
    progress: Progress | None = None,
    attested: "Attested | None" = None,
    since: str | None = None,
) -> Table:
    """What is wrong: with the log, the earliest batch first, and then with the views. Empty if nothing is."""
    batches, results, span = book.log.batches(), None, WHOLE
    by_seal = {batch.seal: batch for batch in batches}
    noted, trusted = by_seal.get(seal or ""), by_seal.get(since or "")
    if broken := first_broken_seal(book.log, batches, batches.index(trusted) + 1 if trusted else 0):
        findings, left_out = [Finding("seal", *broken)], list[str]()
    else:
        require_known_edition(batches[-1])
        span = span_after(book, trusted) if trusted else WHOLE
        results = ResultCheck(book, span)
        findings, left_out = capped(_unless_damaged(_unsound_contents(book, span, results, progress)))
    for lost in (each for each in dict.fromkeys((seal, since)) if each and each not in by_seal):
        detail = say(
            "seal {seal} is not in the chain: the log was cut short or rewritten, or is another ledger's",
            seal=lost,
        )
        findings.append(Finding("noted_seal", None, detail))
    if attested:
        findings += starmap(Finding, attested.faults({batch.batch: batch.seal for batch in batches}))
    table = Table(Finding._fields, sorted(findings, key=_worst_first))
    table.notes += left_out
    if not findings:
        table.notes += _what_was_checked(book, batches, span)
        table.notes += [say("The noted seal is that of batch {batch}.", batch=noted.batch)] if noted else []
        table.notes += attested.notes(book.batch) if attested else ()
    table.notes += results.notes() if results and not findings else ()
    return table


def _what_was_checked(book: Book, batches: Sequence[Batch], span: Span) -> Iterator[str]:
    yield say(
        "Checked {batches:,} batches, {events:,} events and {days:,} settled days. Batch {batch}, "
        "seal {seal}",
        batches=len(batches) - span.after,
        events=sum(batch.events for batch in batches[span.after :]),
        days=sum(day >= span.first_day for day in book.settled_days),
        batch=book.batch,
        seal=batches[-1].seal,
    )
    if span.after:
        yield say("Up to batch {batch}, only the chain of headers was checked.", batch=span.after)


def _worst_first(finding: Finding) -> tuple[bool, bool, int]:
    return finding.check == "projection", finding.batch is None, finding.batch or 0


def _unless_damaged(findings: Iterator[Finding]) -> Iterator[Finding]:
    try:
        yield from findings
    except Damaged as damage:
        yield Finding("recomputation", damage.batch, damage.detail)


def _unsound_contents(
    book: Book, span: Span, results: ResultCheck, progress: Progress | None
) -> Iterator[Finding]:
    log, aggregates = book.log, sorted({*CLEARED, *PROJECTED_AGGREGATES})
    rows = RowCheck(book.connection, span)
    eve = span.first_day - timedelta(1) if span.after else date.min
    days = sorted({day for aggregate in aggregates for day in log.days(aggregate, eve)} | span.earlier_days)
    for done, day in enumerate(days, 1):
        entries, decoded = log.entries(aggregates, day), dict[int, Event]()
        if day >= span.first_day:
            yield from results.day(day, [entry for entry in entries if entry.aggregate in CLEARED], decoded)
        yield from rows.day(day, expected_rows(entries, decoded))
        if progress:
            progress(done, len(days))
    yield from results.rest()
    yield from rows.rest()
