"""A batch being written: its events, their projections and its seal, in one transaction."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import count
from operator import attrgetter
from typing import NamedTuple, cast

from sqlalchemy import Connection

from steelclear.domain.approvals import ApprovalPolicySet
from steelclear.domain.edition import EDITION
from steelclear.domain.events import Event, Input, Place
from steelclear.errors import Refused, Unavailable
from steelclear.messages import say
from steelclear.projections.writing import Superseded, end_belief, project
from steelclear.store.book import Book
from steelclear.store.branches import keep_branches
from steelclear.store.entry import Entry, StreamName, believed, of_kind
from steelclear.store.log import last_batch, timestamp
from steelclear.store.prepared import Prepared, kind_of
from steelclear.store.schema import batches, migrate
from steelclear.store.seals import NO_SEAL, Batch, Source, Tree
from steelclear.table import Table

_EVENTS_A_WRITE = 5000


class Author(NamedTuple):
    name: str
    verified: bool = False  # signed in, rather than only named
    approved_by: str | None = None


@dataclass(frozen=True)
class Outcome:
    """What a command that can correct has come to, just before it is committed."""

    draft: "Draft"
    changes: Table  # to the figures of settled days
    is_correction: bool


class NeedsApproval(Refused):
    """A correction that the ledger's policy leaves to a second person."""


class Draft:
    """`book` is the ledger as it will be if the draft is committed."""

    def __init__(
        self,
        connection: Connection,
        author: Author,
        command: str,
        reason: str | None,
        watch: Callable[[Outcome], None] | None = None,
    ) -> None:
        self._connection, self.author, self._watch = connection, author, watch
        self.start(command, reason)

    def start(self, command: str, reason: str | None) -> None:
        """Begin the batch that follows the last one sealed."""
        connection = self._connection
        self.previous = last_batch(connection)
        require_known_edition(self.previous)
        self.book = Book(connection, self.previous.batch + 1 if self.previous else 1)
        self.command, self.reason = command, reason
        self.sources: list[Source] = []
        self.committed: Batch | None = None
        self.first_position = self.previous.last_position + 1 if self.previous else 1

    def before(self) -> Book:
        """The ledger without this draft. Call it before adding anything."""
        was = Book(self.book.connection, self.book.batch - 1)
        # Until the draft adds to them the two books agree on these, so they are read once.
        self.book.register, was.reference = was.register, self.book.reference
        return was

    def add(self, events: Iterable[Event | Prepared], among: Iterable[Entry] | None = None) -> None:
        """Each event takes the place of whatever was in its slot.

        A caller that has just read all that their streams hold can give it as `among`.
        """
        events = list(events)
        log, application, places = self.book.log, self.book.application, [event.place for event in events]
        versions: dict[str, int] = {}
        slots: dict[tuple[str, str], tuple[type[Event], int]] = {}
        for entry in sorted(self._streams(places) if among is None else among, key=attrgetter("position")):
            stream = entry.stream.id
            versions[stream], slots[stream, entry.slot] = entry.version, (entry.kind, entry.position)

        first = self.first_position + len(application.recorder.leaves)
        days = {day: day.isoformat() for day in {day for _, day, _, _ in places}}
        sequenced, superseded = [], []
        for position, event, (aggregate, day, subject, slot) in zip(count(first), events, places):
            stream = StreamName(aggregate, days[day], subject).id
            version = versions[stream] = versions.get(stream, 0) + 1
            sequenced.append((stream, version, event))
            if former := slots.get((stream, slot)):
                superseded.append(Superseded(*former, days[day], subject))
            slots[stream, slot] = kind_of(event), position
            if isinstance(event, Input):
                self.book.in_memory[position] = event
        for start in range(0, len(events), _EVENTS_A_WRITE):
            some = slice(start, start + _EVENTS_A_WRITE)
            application.put(sequenced[some])
            project(log.connection, log.batch, enumerate(events[some], first + start))
        end_belief(log.connection, log.batch, superseded)
        for aggregate in {aggregate for aggregate, _, _, _ in places}:
            self.book.forget(aggregate)

    def _streams(self, places: Iterable[Place]) -> Iterator[Entry]:
        subjects: dict[tuple[str, date], set[str]] = defaultdict(set)
        for aggregate, day, subject, _ in places:
            subjects[aggregate, day].add(subject)
        for (aggregate, day), named in subjects.items():
            yield from self.book.log.entries([aggregate], day, named, with_state=False)

    def seal(self) -> Batch | None:
        """Write the header. A draft with no events makes no batch."""
        recorder, previous = self.book.application.recorder, self.previous
        leaves = recorder.leaves
        if not leaves:
            return None
        tree = Tree(leaves)
        header = Batch(
            batch=self.book.batch,
            recorded_at=max(timestamp(datetime.now(UTC)), previous.recorded_at if previous else ""),
            operator=self.author.name,
            command=self.command,
            reason=self.reason,
            sources=json.dumps(self.sources),
            first_position=self.first_position,
            events=len(leaves),
            root=tree.root,
            seal="",
            edition=EDITION,
            secret=recorder.secret,
            operator_verified=int(self.author.verified),
            approved_by=self.author.approved_by,
        )
        header = header._replace(seal=header.seal_after(previous.seal if previous else NO_SEAL))
        migrate(self.book.connection)
        self.book.connection.execute(batches.insert(), header._asdict())
        keep_branches(self.book.connection, header.batch, tree)
        return header

    def conclude(self, changes: Table, is_correction: bool, dry_run: bool) -> Batch | None:
        """As `commit`, for the commands that can correct. Every correction passes here."""
        if self._watch:
            self._watch(Outcome(self, changes, is_correction))
        if dry_run:
            return None
        if is_correction and not self.is_empty and not self.author.approved_by and needs_approval(self.book):
            raise NeedsApproval(
                say(
                    "in this ledger a correction needs a second person. Make it in the console, or set "
                    "STEELCLEAR_USER_TOKEN to your own token, and it will wait for an approver"
                )
            )
        return self.commit()

    @property
    def is_empty(self) -> bool:
        return not self.book.application.recorder.leaves

    def commit(self) -> Batch:
        """Make the draft durable, and give the ledger's newest batch."""
        self.committed = self.seal() or self.previous
        self.book.connection.commit()
        return cast(Batch, self.committed)


def needs_approval(book: Book) -> bool:
    policies = of_kind(ApprovalPolicySet, believed(book.log.history([ApprovalPolicySet.aggregate])))
    return any(each.approvals for each in policies)


def require_known_edition(newest: Batch | None) -> None:
    """This code would undo a later edition's mends, and take its results for false."""
    if newest and newest.cleared_by > EDITION:
        raise Unavailable(
            say(
                "the ledger was written by edition {later} of the clearing code, and this steelclear has "
                "edition {edition}. Upgrade steelclear",
                later=newest.cleared_by,
                edition=EDITION,
            )
        )


def storable(text: str) -> str:
    """Neither database takes a NUL, or the stray bytes of a name in another encoding."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "")
