"""Choosing from the log the events that concern a pack's accounts."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import takewhile

from steelclear.audit.delivery_steps import last_steps
from steelclear.audit.event_fields import event_fields
from steelclear.audit.inquiry.question import Question
from steelclear.domain.account.account import member_of
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.contract.life import product_of
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES, accounts_named
from steelclear.domain.event_types import EVENT_TYPES, type_name
from steelclear.domain.events import Input
from steelclear.projections.delivery import WARRANTS
from steelclear.projections.selection import has
from steelclear.store.accounts import last_settlement_entries
from steelclear.store.book import Book
from steelclear.store.entry import Entry
from steelclear.store.log import Log


def clearing_events(book: Book, own: Sequence[AccountOpened], question: Question) -> list[Entry]:
    """Superseded events too: what was corrected is part of the history."""
    log, selection, first, last = book.log, question.selection, question.first, question.last
    accounts, holders = {each.account for each in own}, {each.holder for each in own}
    members = {member_of(each) or "" for each in own} & (accounts | holders)
    chosen = [entry for day in log.days("register") for entry in log.entries(["register"], day, accounts)]
    contracts: set[str] = set()
    days = {day for aggregate in ("account", "order") for day in _days(book, aggregate, first, last)}
    settled = question.settled_days(book)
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


def delivery_events(book: Book, accounts: set[str], first: date, last: date) -> tuple[list[Entry], set[int]]:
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
                told = [entry for entry in stream if entry.slot not in slots and is_input(entry.slot)]
                chosen += told + [entry for entry in stream if entry.slot in slots]
                if not accounts.issuperset(set().union(*named.values())):
                    doubtful.update(entry.position for entry in told)
    return chosen, doubtful


def is_input(slot: str) -> bool:
    """By its slot, so that the retraction of an input counts as one."""
    return issubclass(EVENT_TYPES[type_name(slot)], Input)


def _days(book: Book, aggregate: str, first: date, last: date) -> Iterator[date]:
    return takewhile(lambda day: day <= last, book.log.days(aggregate, first - timedelta(1)))


def _contracts(entry: Entry) -> set[str]:
    return {str(value) for name, value in event_fields(entry.event).items() if name.endswith("contract")}
