"""Checking a whole ledger."""

import re
from collections.abc import Iterator
from itertools import starmap
from typing import TYPE_CHECKING

from steelclear.audit.verify.finding import Finding, capped
from steelclear.audit.verify.results import ResultCheck
from steelclear.audit.verify.rows import RowCheck
from steelclear.domain.events import Event
from steelclear.errors import Refused
from steelclear.ledger.draft import require_known_edition
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.projections.writing import PROJECTED_AGGREGATES, expected_rows
from steelclear.store.book import CLEARED, Book
from steelclear.store.chain import first_broken_seal
from steelclear.store.entry import Damaged
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.attestation import Attested


def noted_seal(text: str) -> str:
    seal = text.strip().lower()
    if not re.fullmatch(r"[0-9a-f]{64}", seal):
        raise Refused(say("a seal is 64 hexadecimal digits"))
    return seal


def verify(
    book: Book, seal: str | None = None, progress: Progress | None = None, attested: "Attested | None" = None
) -> Table:
    """What is wrong: with the log, the earliest batch first, and then with the views. Empty if nothing is."""
    batches, results = book.log.batches(), None
    if broken := first_broken_seal(book.log, batches):
        findings, left_out = [Finding("seal", *broken)], list[str]()
    else:
        require_known_edition(batches[-1])
        results = ResultCheck(book)
        findings, left_out = capped(_unless_damaged(_unsound_contents(book, results, progress)))
    noted = next((batch for batch in batches if batch.seal == seal), None)
    if seal and not noted:
        detail = say(
            "seal {seal} is not in the chain: the log was cut short or rewritten, or is another ledger's",
            seal=seal,
        )
        findings.append(Finding("noted_seal", None, detail))
    if attested:
        findings += starmap(Finding, attested.faults({batch.batch: batch.seal for batch in batches}))
    table = Table(Finding._fields, sorted(findings, key=_worst_first))
    table.notes += left_out
    if not findings:
        events = batches[-1].first_position + batches[-1].events - 1
        table.notes.append(
            say(
                "Checked {batches:,} batches, {events:,} events and {days:,} settled days. Batch {batch}, "
                "seal {seal}",
                batches=len(batches),
                events=events,
                days=len(book.settled_days),
                batch=book.batch,
                seal=batches[-1].seal,
            )
        )
        table.notes += [say("The noted seal is that of batch {batch}.", batch=noted.batch)] if noted else []
        table.notes += attested.notes(book.batch) if attested else ()
    table.notes += results.notes() if results and not findings else ()
    return table


def _worst_first(finding: Finding) -> tuple[bool, bool, int]:
    return finding.check == "projection", finding.batch is None, finding.batch or 0


def _unless_damaged(findings: Iterator[Finding]) -> Iterator[Finding]:
    try:
        yield from findings
    except Damaged as damage:
        yield Finding("recomputation", damage.batch, damage.detail)


def _unsound_contents(book: Book, results: ResultCheck, progress: Progress | None) -> Iterator[Finding]:
    log, aggregates = book.log, sorted({*CLEARED, *PROJECTED_AGGREGATES})
    rows = RowCheck(book.connection)
    days = sorted({day for aggregate in aggregates for day in log.days(aggregate)})
    for done, day in enumerate(days, 1):
        entries, decoded = log.entries(aggregates, day), dict[int, Event]()
        yield from results.day(day, [entry for entry in entries if entry.aggregate in CLEARED], decoded)
        yield from rows.day(day, expected_rows(entries, decoded))
        if progress:
            progress(done, len(days))
    yield from results.rest()
    yield from rows.rest()
