"""Gathering a pack's contents: its events screened and proved, and their batches' headers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter

from sqlalchemy import select

from steelclear.audit.inquiry.choosing import clearing_events, delivery_events, is_input
from steelclear.audit.inquiry.contents import (
    CLIENTS_OWN,
    FORM,
    VERSION,
    Contents,
    Link,
    Proved,
    Scope,
    Withheld,
)
from steelclear.audit.inquiry.privacy import Others
from steelclear.audit.inquiry.question import Question, accounts_asked
from steelclear.audit.inquiry.screen import Opening, Screen
from steelclear.domain.event_types import type_name
from steelclear.domain.events import Input
from steelclear.errors import Unavailable
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.branches import proofs
from steelclear.store.entry import Entry
from steelclear.store.schema import events
from steelclear.store.seals import Batch, Source, salt

# Inputs of these types are the whole market's, so a batch of them says nothing of any client.
_OF_THE_MARKET = (
    "PriceRecorded",
    "NoticeIssued",
    "CalendarAmended",
    "CalendarAdopted",
    "RulebookAdopted",
    "LedgerCreated",
    "PremiumSet",
    "StorageRateSet",
    "WarehouseAnnounced",
    "GradeListed",
)
_ROWS_A_FETCH = 100


def gather(book: Book, question: Question, progress: Progress | None) -> tuple[Contents, dict[str, set[str]]]:
    """And the free text that it includes, by field."""
    own, in_part = accounts_asked(book, question)
    accounts = {each.account for each in own}
    business, doubtful = delivery_events(book, accounts, question.first, question.last)
    headers = {batch.batch: batch for batch in book.log.batches()}
    chosen = sorted(clearing_events(book, own, question) + business)
    disclosed = {each.batch for each in chosen if question.disclose_operators and _is_own(each)}
    screen = Screen(Others(book, own), question.withhold_text, disclosed)
    shown, withheld = _sift(chosen, doubtful, screen, headers)
    links = {number: _link(batch) for number, batch in headers.items()}
    by_batch = [(headers[number], list(some)) for number, some in groupby(shown, key=attrgetter("batch"))]
    proved = list[Proved]()
    for done, (batch, entries) in enumerate(by_batch, 1):
        proved += _proved(book, batch, [shown[entry] for entry in entries])
        shared = bool(batch.reason or batch.files) and _is_shared(book, batch, entries, accounts)
        files = _files_behind(batch, entries)
        if batch.format == 1:
            links[batch.batch] = _link(batch)._replace(words=screen.words(batch, shared, files))
        else:
            links[batch.batch] = _link(batch)._replace(parts=screen.parts(batch, shared, files))
        if progress:
            progress(done, len(by_batch))
    scope = Scope(
        form=FORM,
        version=VERSION,
        accounts=tuple(each.account for each in own),
        from_day=question.first,
        to_day=question.last,
        batch=book.batch,
        seal=headers[book.batch].seal,
        contracts=tuple(sorted(question.selection.contracts or ())),
        holders_in_part=tuple(in_part),
    )
    return Contents(scope, list(links.values()), proved, withheld), screen.included


def _is_own(entry: Entry) -> bool:
    """Terms, quotas and notices count: no other client's correction rewrites them by the way."""
    return entry.aggregate in (*CLIENTS_OWN, "reference")


def _link(batch: Batch) -> Link:
    heading = batch.batch, batch.recorded_at, batch.first_position, batch.events
    return Link(*heading, batch.details, batch.root, batch.seal, words=None, edition=batch.edition)


def _sift(
    entries: Sequence[Entry], doubtful: set[int], screen: Screen, headers: Mapping[int, Batch]
) -> tuple[dict[Entry, Opening], list[Withheld]]:
    shown, withheld = {}, []
    showing: dict[tuple[str, ...], int] = {}
    for entry in entries:
        if entry.position not in doubtful and (opening := screen.event(entry, headers[entry.batch].secret)):
            shown[entry], showing[entry.place] = opening, entry.position
        else:
            account = entry.subject if entry.aggregate in ("account", "register") else None
            place = entry.position, entry.batch, date.fromisoformat(entry.trading_day), entry.topic
            withheld.append(Withheld(*place, account, entry.version, showing.pop(entry.place, None)))
    return shown, withheld


def _proved(book: Book, batch: Batch, openings: Sequence[Opening]) -> Iterator[Proved]:
    found = proofs(book.log, batch, (event.position for event, _ in openings))
    if found is None:
        raise Unavailable(
            say("the events of batch {batch} do not give its root; run `verify`", batch=batch.batch)
        )
    for (event, texts), proof in zip(openings, found, strict=True):
        yield Proved(event, tuple(proof), batch.secret and salt(batch.secret, event.position, 0), texts)


def _files_behind(batch: Batch, shown: Sequence[Entry]) -> list[Source]:
    """A file that gave the pack nothing may be wholly another client's, sent again."""
    inputs = [entry.event for entry in shown if is_input(entry.slot)]
    sources = {event.source for event in inputs if isinstance(event, Input) and event.source}
    # A cancellation names no file.
    alone = bool(inputs) and len(batch.files) == 1
    return [file for file in batch.files if alone or file.sha256.startswith(tuple(sources))]


def _is_shared(book: Book, batch: Batch, shown: Sequence[Entry], accounts: Collection[str]) -> bool:
    columns, positions = events.c, {entry.position for entry in shown}
    written = select(columns.position, columns.aggregate, columns.subject, columns.slot).where(
        columns.position.between(batch.first_position, batch.last_position)
    )
    # A large batch shows another client in its first rows, so the rest are never fetched.
    with book.connection.execute(written.execution_options(yield_per=_ROWS_A_FETCH)) as rows:
        return any(
            position not in positions
            and is_input(slot)
            and type_name(slot) not in _OF_THE_MARKET
            and not (aggregate in ("account", "order") and subject in accounts)
            for position, aggregate, subject, slot in rows
        )
