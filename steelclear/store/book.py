"""The books as one batch knew them, read from the log into the domain's types."""

from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date, datetime
from functools import cached_property
from heapq import merge
from itertools import repeat
from operator import itemgetter
from typing import TYPE_CHECKING, Any, cast

from sqlalchemy import Connection, func, select

from steelclear.domain.account.day import AccountDay
from steelclear.domain.account.dormancy import Accounts
from steelclear.domain.account.fills import FillsRecorded
from steelclear.domain.aggregate import Aggregate
from steelclear.domain.calendar import SHANGHAI
from steelclear.domain.contract.inputs import CalendarAdopted, LedgerCreated
from steelclear.domain.contract.reference import Reference
from steelclear.domain.day import Close, DayInputs
from steelclear.domain.delivery.day import DELIVERY_AGGREGATES
from steelclear.domain.edition import EDITION
from steelclear.domain.events import Event, Input, ReferenceInput, Result
from steelclear.errors import NotFound, Refused
from steelclear.messages import say
from steelclear.store.accounts import StoredRegister, accounts_at, stored_sizes
from steelclear.store.entry import Entry, StreamName, believed, of_kind
from steelclear.store.log import Log, last_batch, timestamp
from steelclear.store.open_deliveries import last_steps
from steelclear.store.schema import batches, format_of
from steelclear.store.stream import Stream

if TYPE_CHECKING:
    from steelclear.store.application import LedgerApplication
    from steelclear.store.database import Database

# Aggregates with inputs for a trading day, and those that a day's clearing writes to.
DAILY = ("contract", "account", "order", *DELIVERY_AGGREGATES)
CLEARED = (*DAILY, "holder", "member", "day")
MARKET_WIDE = tuple(aggregate for aggregate in CLEARED if aggregate not in ("account", "holder"))
_CACHED_AS = {"reference": "reference", "register": "register", "day": "settled_days"}  # properties of Book

KnownAt = int | datetime | None
Scope = Collection[str] | None  # some accounts, or None for all


class Book:
    def __init__(self, connection: Connection, batch: int) -> None:
        self.connection, self.batch = connection, batch
        self.log = Log(connection, batch)
        self.in_memory: dict[int, Event] = {}  # inputs just written, by position, which need no decoding
        self._awake: dict[date, dict[str, int]] = {}

    @classmethod
    def known_at(cls, connection: Connection, known_at: KnownAt = None) -> "Book":
        """At a batch, at a time (Shanghai's, if it names no zone), or now."""
        head = last_batch(connection)
        latest = head.batch if head else 0
        if isinstance(known_at, datetime):
            moment = known_at if known_at.tzinfo else known_at.replace(tzinfo=SHANGHAI)
            found = connection.scalar(
                select(func.max(batches.c.batch)).where(batches.c.recorded_at <= timestamp(moment))
            )
            if found is None:
                raise NotFound(say("the ledger knew nothing yet at {moment}", moment=moment.isoformat()))
            return cls(connection, found)
        if known_at is not None and not 1 <= known_at <= latest:
            raise NotFound(
                say(
                    "there is no batch {batch}; the ledger has batches 1 to {latest}",
                    batch=known_at,
                    latest=latest,
                )
            )
        return cls(connection, known_at or latest)

    @classmethod
    @contextmanager
    def reading(cls, database: "Database", known_at: KnownAt = None) -> Iterator["Book"]:
        """In a transaction of its own, which only reads."""
        with database.reading() as connection:
            yield cls.known_at(connection, known_at)

    @property
    def seal(self) -> str:
        return self.log.header(self.batch).seal

    @cached_property
    def application(self) -> "LedgerApplication":
        """Bound to this transaction and batch. A view has no need of it, and does not wait for it."""
        from steelclear.store.application import LedgerApplication
        from steelclear.store.recorder import Recorder

        return LedgerApplication(Recorder(lambda: nullcontext(self.connection), self.batch))

    def load(self, aggregate: str, subject: str, day: date) -> Aggregate | None:
        """One Contract, Account or Warrant at a day's close."""
        from eventsourcing.application import AggregateNotFoundError

        try:
            stream: Any = self.application.repository.get(StreamName(aggregate, day.isoformat(), subject).id)
        except AggregateNotFoundError:
            return None
        return cast(Stream, stream).state

    def forget(self, aggregate: str) -> None:
        """Drop what was read of an aggregate, after writing to it."""
        if cached := _CACHED_AS.get(aggregate):
            vars(self).pop(cached, None)
        self._awake = {}

    @cached_property
    def reference(self) -> Reference:
        standing = believed(self.log.history(["reference"]))
        if not {LedgerCreated, CalendarAdopted} <= {entry.kind for entry in standing}:
            raise Refused(say("the ledger is damaged: its first batch is incomplete; run `verify`"))
        return Reference(cast(ReferenceInput, entry.event) for entry in standing)

    @cached_property
    def register(self) -> StoredRegister:
        return StoredRegister(self.log)

    @cached_property
    def settled_days(self) -> list[date]:
        return sorted(date.fromisoformat(entry.trading_day) for entry in believed(self.log.history(["day"])))

    @property
    def last_settled(self) -> date | None:
        return self.settled_days[-1] if self.settled_days else None

    def first_day(self) -> date | None:
        """The earliest trading day with any daily input."""
        days = merge(
            *(zip(self.log.days(aggregate), repeat(aggregate)) for aggregate in DAILY), key=itemgetter(0)
        )
        first = next((day for day, aggregate in days if self._has_input(aggregate, day)), None)
        return first and self.reference.calendar.on_or_after(first)

    def next_day(self) -> date | None:
        """The first day not yet settled, or None in a ledger with nothing to settle."""
        return self.reference.calendar.shift(self.last_settled, 1) if self.last_settled else self.first_day()

    def has_inputs(self, day: date) -> bool:
        return any(self._has_input(aggregate, day) for aggregate in DAILY)

    def _has_input(self, aggregate: str, day: date) -> bool:
        headings = believed(self.log.entries([aggregate], day, with_state=False))
        entries = [entry for entry in headings if entry.is_a(Input)]
        if any(entry.kind is not FillsRecorded for entry in entries):
            return True
        accounts = dict.fromkeys(entry.subject for entry in entries)
        return any(
            AccountDay.of(self.log.believed_events(aggregate, day, account)).fills for account in accounts
        )

    def day_entries(self, day: date, scope: Scope = None) -> list[Entry]:
        """What is believed of a day: inputs and results, for the market and the accounts in scope."""
        if scope is None:
            return believed(self.log.entries(CLEARED, day))
        return believed(self.log.entries(MARKET_WIDE, day) + self.of_accounts(day, scope))

    def of_accounts(self, day: date, accounts: Collection[str]) -> list[Entry]:
        """Their events of a day and their holders', superseded ones too."""
        holders = {opened.holder for opened in self.register.pick(accounts).values()}
        return self.log.entries(["account"], day, accounts) + self.log.entries(["holder"], day, holders)

    def inputs(self, day: date, scope: Scope = None) -> DayInputs:
        return self.inputs_among(day, self.day_entries(day, scope))

    def inputs_among(self, day: date, entries: Sequence[Entry]) -> DayInputs:
        entries = [*self._put_off_to(day), *entries]
        told = (each for each in entries if each.aggregate in DELIVERY_AGGREGATES and each.is_a(Input))
        facts = frozenset(each.event.place for each in told if self.is_of_earlier_edition(each))
        return DayInputs(facts=facts).add(self.decoded_inputs(entries))

    def decoded_inputs(self, entries: Iterable[Entry]) -> Iterator[Event]:
        return (self.in_memory.get(each.position) or each.event for each in entries if each.is_a(Input))

    def _put_off_to(self, day: date) -> list[Entry]:
        """Warrant, delivery and charge rows of the days just before, which a closure has taken away."""
        calendar = self.reference.calendar
        closed = sorted(each for each in self.reference.closures if calendar.on_or_after(each) == day)
        return [entry for each in closed for entry in believed(self.log.entries(DELIVERY_AGGREGATES, each))]

    @cached_property
    def last_of_earlier_edition(self) -> int:
        """The last batch that an earlier edition wrote, or 0. Editions never fall."""
        query = select(batches.c.batch).order_by(batches.c.batch.desc()).limit(1)
        if format_of(self.connection) != 1:
            query = query.where(func.coalesce(batches.c.edition, 1) < EDITION)
        return self.connection.scalar(query) or 0

    def is_of_earlier_edition(self, entry: Entry) -> bool:
        return entry.batch <= self.last_of_earlier_edition

    def close(self, day: date | None, scope: Scope = None) -> Close:
        """A settled day's recorded results; with no day, the empty books before the first."""
        if day is None:
            return Close()
        log, close = self.log, Close(accounts=self.accounts_at(day), last_steps=last_steps(self.log, day))
        entries = log.entries([each for each in MARKET_WIDE if each not in DELIVERY_AGGREGATES], day)
        if scope is None:
            entries += log.entries(["account"], day, self.awake(day)) + log.entries(["holder"], day)
        else:
            entries += self.of_accounts(day, scope)
        return close.apply(of_kind(Result, believed(entries)))

    def awake(self, day: date) -> dict[str, int]:
        """The accounts that may not be dormant at a day's close, with their settlements' sizes."""
        if day not in self._awake:
            self._awake = {day: stored_sizes(self.log, day, only_awake=True)}
        return self._awake[day]

    def accounts_at(self, day: date | None) -> Accounts:
        """At a day's close, each read when it is asked for. There are none unless the day is settled."""
        return accounts_at(self.log, self.register, day) if day and day in self.settled_days else Accounts()

    def settled_before(self, day: date) -> date | None:
        at = bisect_left(self.settled_days, day)
        return self.settled_days[at - 1] if at else None

    def close_before(self, day: date, scope: Scope = None) -> Close:
        return self.close(self.settled_before(day), scope)

    def file_named(self, source: str) -> str:
        """The name of the file whose SHA-256 starts with `source`."""
        query = (
            select(batches.c.batch).where(batches.c.sources.contains(f'"{source}')).order_by(batches.c.batch)
        )
        for batch in self.connection.scalars(query).all() if source else ():
            for file in self.log.header(batch).files:
                if file.sha256.startswith(source):
                    return file.name
        return ""
