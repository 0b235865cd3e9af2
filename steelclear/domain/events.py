"""What every event has in common.

A stream is one aggregate's one trading day. Within it each event fills a slot, and a later
event in the same slot takes the earlier one's place: that is all a correction is.
"""

from datetime import date
from typing import Any, ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from steelclear.domain.sentences import Sentence
from steelclear.messages import say

# The trading day of what holds from the start, whichever day the ledger turns out to start on.
BEGINNING = date(1990, 1, 1)

Stream = tuple[str, date, str]  # aggregate, trading day and subject
Place = tuple[str, date, str, str]  # and the slot


class Frozen(BaseModel):
    # Deferred, so a command pays only for the models it uses.
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, protected_namespaces=())


class Event(Frozen):
    aggregate: ClassVar[str]
    subject_field: ClassVar[str]
    schema_version: ClassVar[int] = 1

    trading_day: date

    @property
    def subject(self) -> str:
        subject: str = getattr(self, self.subject_field)
        return subject

    @property
    def key(self) -> str:
        """Tells apart several events of one type in one stream."""
        return ""

    @property
    def slot(self) -> str:
        key = self.key
        return f"{type(self).__name__}/{key}" if key else type(self).__name__

    @property
    def place(self) -> Place:
        return self.aggregate, self.trading_day, self.subject, self.slot

    @property
    def stream(self) -> Stream:
        return self.aggregate, self.trading_day, self.subject

    @classmethod
    def upgrade(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        """Turn the stored state of an older schema version into the current one."""
        raise ValueError(f"{cls.__name__} has no version {version}")


class Input(Event):
    """Something the ledger was told. `source` is the start of its file's SHA-256."""

    source: str = ""
    line: int = 0

    def same_as(self, other: "Input") -> bool:
        return {**vars(self), "source": "", "line": 0} == {**vars(other), "source": "", "line": 0}

    def describe(self) -> str:
        """The record in a clerk's words, for messages."""
        return say(
            "{event} for {subject} on {day}",
            event=type(self).__name__,
            subject=self.subject,
            day=self.trading_day,
        )


class Result(Event):
    """Something the ledger worked out. `verify` works it out again."""


class Retracted(Event):
    """Empties a slot: a cancelled input, or a result that a restatement no longer reaches."""

    subject_field = "of_subject"

    of_aggregate: str
    of_subject: str
    of_slot: str

    @property
    def slot(self) -> str:
        return self.of_slot

    @property
    def place(self) -> Place:
        return self.of_aggregate, self.trading_day, self.of_subject, self.of_slot

    @property
    def stream(self) -> Stream:
        return self.of_aggregate, self.trading_day, self.of_subject

    @classmethod
    def of(cls, event: Event) -> "Retracted":
        aggregate, day, subject, slot = event.place
        return cls(trading_day=day, of_aggregate=aggregate, of_subject=subject, of_slot=slot)


class Breach(NamedTuple):
    kind: str
    subject: str
    contract: str | None
    detail: Sentence
    rule: Sentence


class Impossible(NamedTuple):
    """Why an input cannot be true, and where it came from."""

    source: str
    line: int
    cause: str
    may_be_early: bool = False
    # Of a warrant, delivery or charge row, which never stops a day:
    row: Input | None = None
    stands: bool = False  # it was carried out all the same
    is_fact: bool = False  # an earlier edition accepted it


class CannotBeTrue(Exception):
    def __init__(self, *reasons: Impossible) -> None:
        super().__init__(*reasons)
        self.reasons = reasons


class ReferenceInput(Input):
    """Reference data. Its trading day is the day from which it holds, and need not be an open day."""

    aggregate = "reference"

    @property
    def gives_way(self) -> bool:
        """Whether it is the package's second-hand knowledge, which a user's own entry outranks."""
        return False


class PartyInput(ReferenceInput):
    """Reference data about the account, holder or member that is its subject; with none, about all."""
