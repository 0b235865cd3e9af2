"""Choosing a pack's events from the log, and proving each one."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, takewhile

from sqlalchemy import select

from steelclear.audit.delivery_steps import last_steps
from steelclear.audit.event_fields import event_fields
from steelclear.audit.inquiry.contents import FORM, VERSION, Contents, Link, Proved, Scope, Withheld, Words
from steelclear.audit.inquiry.privacy import Others
from steelclear.domain.account.account import member_of
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import EVENT_TYPES, type_name
from steelclear.domain.events import Input
from steelclear.errors import NotFound, Refused, Unavailable
from steelclear.ledger.backup.sealed import OpenEvent
from steelclear.ledger.writer import Progress
from steelclear.projections.delivery import WARRANTS
from steelclear.store.book import Book
from steelclear.store.entry import Entry
from steelclear.store.schema import events
from steelclear.store.seals import Batch, Tree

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
)


def gather(
    book: Book, accounts: Sequence[str], first: date, last: date, progress: Progress | None
) -> Contents:
    if first > last:
        raise Refused(f"the range starts on {first}, after its end on {last}")
    if not accounts:
        raise Refused("name at least one account")
    if unknown := [name for name in accounts if name not in book.register]:
        raise NotFound(f"there is no account {', '.join(unknown)} as of batch {book.batch}")
    own = [book.register[name] for name in sorted(set(accounts))]
    others = Others(book, own)
    business, doubtful = _delivery_business(book, others.accounts, first, last)
    shown, withheld = _sift(sorted(_clearing(book, own, first, last) + business), doubtful, others)
    headers = {batch.batch: batch for batch in book.log.batches()}
    by_batch = [(headers[number], list(some)) for number, some in groupby(shown, key=lambda each: each.batch)]
    proved, words = list[Proved](), dict[int, Words | None]()
    for done, (batch, entries) in enumerate(by_batch, 1):
        proved += _proved(book, batch, entries)
        words[batch.batch] = _words(book, batch, entries, others)
        if progress:
            progress(done, len(by_batch))
    links = [
        Link(
            *each[:2],
            each.first_position,
            each.events,
            each.details,
            each.root,
            each.seal,
            words.get(each.batch),
        )
        for each in headers.values()
    ]
    names = tuple(each.account for each in own)
    return Contents(
        Scope(FORM, VERSION, names, first, last, book.batch, links[-1].seal), links, proved, withheld
    )


def _clearing(book: Book, own: Sequence[AccountOpened], first: date, last: date) -> list[Entry]:
    """Superseded events too: what was corrected is part of the history."""
    log, accounts = book.log, {each.account for each in own}
    holders = {each.holder for each in own}
    members = {member_of(each) or "" for each in own} & (accounts | holders)
    chosen = [entry for day in log.days("register") for entry in log.entries(["register"], day, accounts)]
    contracts: set[str] = set()
    days = {day for aggregate in ("account", "order") for day in _days(book, aggregate, first, last)}
    for day in sorted(days):
        entries = log.entries(["account", "order"], day, accounts)
        touched = {code for entry in entries for code in _contracts(entry)}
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


def _slot(entry: Entry) -> tuple[str, ...]:
    return entry.place


def _sift(entries: Sequence[Entry], doubtful: set[int], others: Others) -> tuple[list[Entry], list[Withheld]]:
    shown, withheld = [], []
    showing: dict[tuple[str, ...], int] = {}
    for entry in entries:
        if entry.position in doubtful or others.named_by(entry.event):
            account = entry.subject if entry.aggregate == "account" else None
            place = entry.position, entry.batch, date.fromisoformat(entry.trading_day), entry.topic
            withheld.append(Withheld(*place, account, entry.version, showing.pop(_slot(entry), None)))
        else:
            shown.append(entry)
            showing[_slot(entry)] = entry.position
    return shown, withheld


def _proved(book: Book, batch: Batch, entries: Sequence[Entry]) -> list[Proved]:
    whole = book.log.scan(batch.first_position, batch.first_position + batch.events - 1)
    tree = Tree([entry.leaf for entry in whole])
    if tree.root != batch.root:
        raise Unavailable(f"the events of batch {batch.batch} do not give its root; run `verify`")
    return [
        Proved(OpenEvent.of(each), tuple(tree.proof(each.position - batch.first_position)))
        for each in entries
    ]


def _words(book: Book, batch: Batch, shown: Sequence[Entry], others: Others) -> Words | None:
    """A reason or a file's name could mean another client by any name, if the batch has one's inputs."""
    texts = [batch.operator, batch.command, batch.reason or "", *(file.name for file in batch.files)]
    if any(map(others.named_in, texts)) or (
        (batch.reason or batch.files) and _is_shared(book, batch, shown, others)
    ):
        return None
    return Words(batch.operator, batch.command, batch.reason, batch.sources)


def _is_shared(book: Book, batch: Batch, shown: Sequence[Entry], others: Others) -> bool:
    columns, positions = events.c, {entry.position for entry in shown}
    written = select(columns.position, columns.aggregate, columns.subject, columns.slot).where(
        columns.position.between(batch.first_position, batch.first_position + batch.events - 1)
    )
    return any(
        position not in positions
        and _is_input(slot)
        and type_name(slot) not in _OF_THE_MARKET
        and not (aggregate in ("account", "order") and subject in others.accounts)
        for position, aggregate, subject, slot in book.connection.execute(written).all()
    )
