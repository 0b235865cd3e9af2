"""Choosing a pack's events from the log, and proving each one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, timedelta
from itertools import groupby, takewhile
from operator import attrgetter

from sqlalchemy import select

from steelclear.audit.delivery_steps import last_steps
from steelclear.audit.event_fields import event_fields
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
from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import EVENT_TYPES, type_name
from steelclear.domain.events import Input
from steelclear.errors import Unavailable
from steelclear.ledger.writer import Progress
from steelclear.messages import say
from steelclear.projections.delivery import WARRANTS
from steelclear.projections.selection import has
from steelclear.store.accounts import last_settlement_entries
from steelclear.store.book import Book
from steelclear.store.branches import proofs
from steelclear.store.entry import Entry
from steelclear.store.log import Log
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
    (own, in_part), (selection, first, last) = accounts_asked(book, question), question[:3]
    accounts = {each.account for each in own}
    business, doubtful = _delivery_business(book, accounts, first, last)
    headers = {batch.batch: batch for batch in book.log.batches()}
    chosen = sorted(_clearing(book, own, question) + business)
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
        links[batch.batch] = (
            _link(batch)._replace(words=screen.words(batch, shared, files))
            if batch.format == 1
            else _link(batch)._replace(parts=screen.parts(batch, shared, files))
        )
        if progress:
            progress(done, len(by_batch))
    names = tuple(each.account for each in own)
    scope = Scope(FORM, VERSION, names, first, last, book.batch, headers[book.batch].seal)
    scope = scope._replace(contracts=tuple(sorted(selection.contracts or ())), holders_in_part=tuple(in_part))
    return Contents(scope, list(links.values()), proved, withheld), screen.included


def _is_own(entry: Entry) -> bool:
    """Terms, quotas and notices count: no other client's correction rewrites them by the way."""
    return entry.aggregate in (*CLIENTS_OWN, "reference")


def _link(batch: Batch) -> Link:
    heading = batch.batch, batch.recorded_at, batch.first_position, batch.events
    return Link(*heading, batch.details, batch.root, batch.seal, words=None, edition=batch.edition)


def _clearing(book: Book, own: Sequence[AccountOpened], question: Question) -> list[Entry]:
    """Superseded events too: what was corrected is part of the history."""
    log, accounts, (selection, first, last) = book.log, {each.account for each in own}, question[:3]
    holders = {each.holder for each in own}
    members = {member_of(each) or "" for each in own} & (accounts | holders)
    chosen = [entry for day in log.days("register") for entry in log.entries(["register"], day, accounts)]
    contracts: set[str] = set()
    days = {day for aggregate in ("account", "order") for day in _days(book, aggregate, first, last)}
    settled = [day for day in book.settled_days if first <= day <= last]
    for day in sorted(days.union(settled)):
        entries = log.entries(["account", "order"], day, accounts)
        chosen += _behind_quiet_days(log, day, own, entries, is_first=day in settled[:1])
        touched = {code for entry in entries for code in _contracts(entry) if has(selection.contracts, code)}
        chosen += entries + log.entries(["holder"], day, holders) + log.entries(["member"], day, members)
        chosen += log.entries(["contract"], day, touched)
        contracts |= touched
    subjects: dict[str, Collection[str]] = {
        "TermsSet": {"", *accounts},
        "NoticeIssued": {*contracts, *map(product_of, contracts)},
        "QuotaRecorded": holders,
        "MemberLimitSet": members,
    }
    standing = log.history(["reference"], last)
    return chosen + [each for each in standing if each.subject in subjects.get(type_name(each.slot), ())]


def _behind_quiet_days(
    log: Log, day: date, own: Sequence[AccountOpened], entries: Sequence[Entry], is_first: bool
) -> list[Entry]:
    """That the day was settled, and on the first day the balances that dormant accounts bring to it."""
    cleared, accounts = log.entries(["day"], day), {each.account for each in own if each.trading_day <= day}
    batches = {each.batch for each in cleared}
    moved = {each.subject for each in entries if each.kind is DaySettled and each.batch in batches}
    if accounts <= moved:
        return []
    earlier = last_settlement_entries(log, day, accounts) if is_first else []
    return cleared + [each for each in earlier if each.trading_day < day.isoformat()]


def _delivery_business(
    book: Book, accounts: set[str], first: date, last: date
) -> tuple[list[Entry], set[int]]:
    """And the positions of instructions that may be another owner's, as a warrant changed hands."""
    eve = first - timedelta(1)
    chosen = [entry for account in accounts for entry in last_steps(book, WARRANTS, account, eve)]
    doubtful: set[int] = set()
    for day in {day for aggregate in DELIVERY_AGGREGATES for day in _days(book, aggregate, first, last)}:
        streams = defaultdict(list)
        for entry in book.log.entries(DELIVERY_AGGREGATES, day):
            streams[entry.stream].append(entry)
        for stream in streams.values():
            named = {entry: set(accounts_named(entry.event)) for entry in stream}
            if slots := {entry.slot for entry in stream if named[entry] & accounts}:
                told = [entry for entry in stream if entry.slot not in slots and _is_input(entry.slot)]
                chosen += told + [entry for entry in stream if entry.slot in slots]
                if not accounts.issuperset(set().union(*named.values())):
                    doubtful.update(entry.position for entry in told)
    return chosen, doubtful


def _is_input(slot: str) -> bool:
    """By its slot, so that the retraction of an input counts as one."""
    return issubclass(EVENT_TYPES[type_name(slot)], Input)


def _days(book: Book, aggregate: str, first: date, last: date) -> Iterator[date]:
    return takewhile(lambda day: day <= last, book.log.days(aggregate, first - timedelta(1)))


def _contracts(entry: Entry) -> set[str]:
    return {str(value) for name, value in event_fields(entry.event).items() if name.endswith("contract")}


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
    inputs = [entry.event for entry in shown if _is_input(entry.slot)]
    sources = {event.source for event in inputs if isinstance(event, Input) and event.source}
    # A cancellation names no file.
    alone = bool(inputs) and len(batch.files) == 1
    return [file for file in batch.files if alone or file.sha256.startswith(tuple(sources))]


def _is_shared(book: Book, batch: Batch, shown: Sequence[Entry], accounts: Collection[str]) -> bool:
    columns, positions = events.c, {entry.position for entry in shown}
    written = select(columns.position, columns.aggregate, columns.subject, columns.slot).where(
        columns.position.between(batch.first_position, batch.first_position + batch.events - 1)
    )
    # A large batch shows another client in its first rows, so the rest are never fetched.
    with book.connection.execute(written.execution_options(yield_per=_ROWS_A_FETCH)) as rows:
        return any(
            position not in positions
            and _is_input(slot)
            and type_name(slot) not in _OF_THE_MARKET
            and not (aggregate in ("account", "order") and subject in accounts)
            for position, aggregate, subject, slot in rows
        )
