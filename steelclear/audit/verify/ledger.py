"""Checking a whole ledger."""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from sqlalchemy import func, select

from steelclear.audit.finding import Finding, capped
from steelclear.audit.verify.contents import ContentCheck
from steelclear.audit.verify.span import WHOLE, Span, span_after
from steelclear.errors import Refused
from steelclear.ledger.draft import require_known_edition
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.chain import first_broken_seal
from steelclear.store.database import Database
from steelclear.store.schema import events
from steelclear.store.seals import Batch
from steelclear.store.workers import Workers
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.attestation import Attested


LARGE_LEDGER_BYTES = 3_000_000  # of the stored events to check


def noted_seal(text: str) -> str:
    seal = text.strip().lower()
    if not re.fullmatch(r"[0-9a-f]{64}", seal):
        raise Refused(say("a seal is 64 hexadecimal digits"))
    return seal


def verify(
    database: Database,
    book: Book,
    seal: str | None = None,
    progress: Progress | None = None,
    attested: "Attested | None" = None,
    since: str | None = None,
) -> Table:
    """What is wrong: with the log, the earliest batch first, and then with the views. Empty if nothing is."""
    batches, content_check, span = book.log.batches(), None, WHOLE
    by_seal = {batch.seal: batch for batch in batches}
    noted, trusted = by_seal.get(seal or ""), by_seal.get(since or "")
    after = batches.index(trusted) + 1 if trusted else 0
    with Workers(database if _is_large(book, trusted) else None) as workers:
        if broken := first_broken_seal(book, batches, workers, after):
            findings, left_out = [Finding("seal", *broken)], list[str]()
        else:
            require_known_edition(batches[-1])
            span = span_after(book, trusted) if trusted else WHOLE
            content_check = ContentCheck(book, span)
            findings, left_out = capped(content_check.findings(workers, progress))
    for lost in (each for each in dict.fromkeys((seal, since)) if each and each not in by_seal):
        detail = say(
            "seal {seal} is not in the chain: the log was cut short or rewritten, or is another ledger's",
            seal=lost,
        )
        findings.append(Finding("noted_seal", None, detail))
    if attested:
        findings += attested.findings({batch.batch: batch.seal for batch in batches})
    table = Table(Finding._fields, sorted(findings, key=_worst_first))
    table.notes += left_out
    if content_check and not findings:
        table.notes += _what_was_checked(book, batches, span)
        if noted:
            table.notes.append(say("The noted seal is that of batch {batch}.", batch=noted.batch))
        if attested:
            table.notes += attested.notes(book.batch)
        table.notes += content_check.notes()
    return table


def _is_large(book: Book, after: Batch | None) -> bool:
    """Whether what follows a batch would gain more from workers than it costs to start them."""
    first = after.last_position + 1 if after else 0
    sizes = select(func.length(events.c.state)).where(events.c.position >= first)
    with book.connection.scalars(sizes.execution_options(yield_per=1000)) as each:
        return any(total >= LARGE_LEDGER_BYTES for total in accumulate(each))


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
