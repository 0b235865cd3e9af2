"""What a pack holds, and the files of its form.

Packs are kept for years, and are checked by writing their files again. So nothing that a form
writes may ever change: a different table, label or style needs a new version beside this one.
Form 2 is form 1 with a page of answers and its tables, and with the fields that have a default.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated, NamedTuple, TypeVar, cast

from pydantic import Field

from steelclear.domain.account.dormancy import is_dormant, quiet_day
from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.inputs import AccountOpened
from steelclear.domain.event_types import type_name
from steelclear.domain.events import Event, Retracted
from steelclear.ledger.backup.sealed import OpenEvent
from steelclear.store import seals
from steelclear.store.encoding import decode
from steelclear.store.seals import Batch, Part

FORM, VERSION = "steelclear inquiry", 2
SCOPE, BATCHES, EVENTS, WITHHELD = "pack.json", "batches.jsonl", "events.jsonl", "withheld.jsonl"
REPORT, WORKBOOK = "report.html", "tables.xlsx"
FILES = (REPORT, WORKBOOK, SCOPE, BATCHES, EVENTS, WITHHELD)
LARGEST_UNPACKED_BYTES = 512 << 20
# A pack's other events are the market's or a member's, which any client's correction may change.
CLIENTS_OWN = ("register", "account", "order", "holder", "warrant", "delivery", "charge")

E = TypeVar("E", bound=Event)
Hash = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class Scope(NamedTuple):
    form: str
    version: int
    accounts: tuple[str, ...]
    from_day: date
    to_day: date
    batch: int  # the newest that the ledger knew
    seal: str
    contracts: tuple[str, ...] = ()  # none means all
    holders_in_part: tuple[str, ...] = ()  # they have accounts that the pack leaves out


class Words(NamedTuple):
    operator: str
    command: str
    reason: str | None
    sources: str

    @property
    def header(self) -> Batch:
        """A header with only these words in it."""
        return Batch(batch=0, recorded_at="", first_position=0, events=0, root="", seal="", **self._asdict())


class Told(NamedTuple):
    """A part of a batch's details that the pack shows."""

    salt: Hash
    value: Part


class Salted(NamedTuple):
    """A text of an event that the pack shows."""

    salt: Hash


class Link(NamedTuple):
    """A batch's header. Its words are under the seal through `details`, so they can be left out."""

    batch: int
    recorded_at: str
    first_position: int
    events: int
    details: str
    root: str
    seal: str
    words: Words | None
    edition: int | None = None
    parts: tuple[Told | Hash, ...] = ()

    def seal_after(self, previous: str) -> str:
        heading = self.batch, self.recorded_at, self.first_position, self.events
        return seals.seal(previous, *heading, self.details, self.root, self.edition)


class Proved(NamedTuple):
    event: OpenEvent
    proof: tuple[str, ...]
    salt: Hash | None = None
    texts: tuple[Salted | Hash, ...] = ()


class Withheld(NamedTuple):
    """An event that concerns the accounts, but names another client."""

    position: int
    batch: int
    trading_day: date
    topic: str
    account: str | None  # if it is in a stream of one of the pack's accounts
    version: int
    replaces: int | None  # the position of an event in the pack

    @property
    def type(self) -> str:
        return type_name(self.topic)


class Shown(NamedTuple):
    position: int
    batch: int
    event: Event


@dataclass(frozen=True)
class Contents:
    scope: Scope
    links: list[Link]
    proved: list[Proved]
    withheld: list[Withheld]

    @cached_property
    def _decoded(self) -> list[Shown]:
        stored = sorted(
            (each.event for each in self.proved), key=lambda e: (e.trading_day, e.subject, e.position)
        )
        return [Shown(each.position, each.batch, decode(each.topic, each.state.encode())) for each in stored]

    @cached_property
    def events(self) -> list[Shown]:
        """By day and subject, then as recorded. Those that only make up a quiet day are left out."""
        earlier = {each.position for each in self._brought_forward.values()}
        return [
            each for each in self._decoded if each.event.stream[0] != "day" and each.position not in earlier
        ]

    @cached_property
    def cleared_at(self) -> dict[date, int]:
        """The position at which each day was settled, for the days that were quiet for some account."""
        last = {each.event.trading_day: each for each in self._decoded if each.event.stream[0] == "day"}
        return {day: each.position for day, each in last.items() if type(each.event) is not Retracted}

    @cached_property
    def _brought_forward(self) -> dict[str, Shown]:
        """The last settlement of each account that was dormant when the period began."""
        return {
            each.event.account: each
            for each in self._decoded
            if isinstance(each.event, DaySettled) and each.event.trading_day < self.scope.from_day
        }

    @cached_property
    def states(self) -> dict[int, str]:
        """Each event's JSON, by position."""
        return {each.event.position: each.event.state for each in self.proved}

    @cached_property
    def replaced_by(self) -> dict[int, Shown | Withheld]:
        """By the position of the event that gave way."""
        replaced: dict[int, Shown | Withheld] = {}
        slots: dict[object, int] = {}
        for shown in self.events:
            if earlier := slots.get(shown.event.place):
                replaced[earlier] = shown
            slots[shown.event.place] = shown.position
        return replaced | {each.replaces: each for each in self.withheld if each.replaces}

    @cached_property
    def believed(self) -> list[Shown]:
        """With each quiet day, under the position of the event that it rests on."""
        standing = [
            shown
            for shown in self.events
            if shown.position not in self.replaced_by and type(shown.event) is not Retracted
        ]
        quiet = self._quiet_days([*self._brought_forward.values(), *standing])
        return sorted([*standing, *quiet], key=lambda each: (each.event.trading_day, each.event.subject))

    def each_of(self, kind: type[E]) -> Iterator[tuple[date, E, int]]:
        """The believed events of one type, each with its day and position."""
        for position, _, event in self.believed:
            if isinstance(event, kind):
                yield event.trading_day, event, position

    def _quiet_days(self, standing: list[Shown]) -> Iterator[Shown]:
        """None follows a settlement that is withheld, since its balance is not known."""
        known: dict[str, dict[date, Shown | None]] = defaultdict(dict)
        for each in standing:
            if isinstance(each.event, AccountOpened):
                known[each.event.account][each.event.trading_day - timedelta(1)] = each
            elif isinstance(each.event, DaySettled):
                known[each.event.account][each.event.trading_day] = each
        for day, account, kind in self._withheld_types:
            if account and kind == "DaySettled":
                known[account].setdefault(day, None)
        for days in known.values():
            first = last = days[min(days)]
            for day in sorted(days.keys() | {each for each in self.cleared_at if each > min(days)}):
                last = days.get(day, last)
                if last and day not in days:
                    settled = last.event if isinstance(last.event, DaySettled) else None
                    owner = cast(AccountOpened | DaySettled, (first or last).event)
                    if settled is None or is_dormant(settled):
                        yield last._replace(event=quiet_day(owner, settled, day))

    @cached_property
    def account_days(self) -> dict[tuple[date, str], list[Shown]]:
        days: dict[tuple[date, str], list[Shown]] = {}
        for shown in self.believed:
            if shown.event.aggregate == "account":
                days.setdefault((shown.event.trading_day, shown.event.subject), []).append(shown)
        return days

    def lacks(self, day: date, account: str, *types: str) -> bool:
        """Whether an event of one of these types was withheld from an account's day."""
        return any((day, account, name) in self._withheld_types for name in types)

    @cached_property
    def _withheld_types(self) -> set[tuple[date, str | None, str]]:
        return {(each.trading_day, each.account, each.type) for each in self.withheld}
