"""The log as a stream of headers and events, checked against its seals as it passes."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from steelclear.messages import say
from steelclear.store import seals
from steelclear.store.encoding import pack
from steelclear.store.entry import Entry
from steelclear.store.log import Log
from steelclear.store.seals import Batch, RunningRoot


class OpenEvent(NamedTuple):
    """An event as its seal covers it. `state` is its JSON, kept as text so that every byte survives."""

    position: int
    batch: int
    aggregate: str
    trading_day: str
    subject: str
    version: Annotated[int, Field(gt=0, lt=2**31)]
    topic: str
    slot: str
    state: str

    @classmethod
    def of(cls, entry: Entry) -> "OpenEvent":
        fields: dict[str, Any] = entry._asdict() | {"state": entry.json.decode(errors="replace")}
        return cls(**fields)

    @property
    def entry(self) -> Entry:
        fields: dict[str, Any] = self._asdict() | {"state": pack(self.state.encode())}
        return Entry(**fields)

    @property
    def heading(self) -> seals.Heading:
        return seals.Heading(*(getattr(self, name) for name in seals.Heading._fields))


Record = Batch | OpenEvent


class Unsealed(Exception):
    """The stream is not what its seals say."""


def records_of(log: Log) -> Iterator[Record]:
    """Each batch's header, then its events."""
    for batch in log.batches():
        yield batch
        yield from map(OpenEvent.of, log.scan(batch.first_position, batch.last_position))


def checked(records: Iterable[Record]) -> Iterator[Record]:
    batch, root = None, RunningRoot()
    for record in records:
        if isinstance(record, Batch):
            _check_events(batch, root)
            _check_link(batch, record)
            batch, root = record, RunningRoot()
        elif batch and (record.batch, record.position) == (batch.batch, batch.first_position + root.leaves):
            root.add(seals.leaf(record.heading, record.slot, record.state.encode(), batch.secret))
        else:
            raise Unsealed(
                say(
                    "event {position} is out of place: one is missing, repeated or moved",
                    position=record.position,
                )
            )
        yield record
    if batch is None:
        raise Unsealed(say("it holds no batch"))
    _check_events(batch, root)


def _check_link(previous: Batch | None, batch: Batch) -> None:
    number, position = (previous.batch + 1, previous.last_position + 1) if previous else (1, 1)
    if (batch.batch, batch.first_position) != (number, position):
        raise Unsealed(say("batch {batch} is missing or out of place", batch=number))
    if not batch.follows(previous):
        raise Unsealed(say("the header of batch {batch} does not give its seal", batch=batch.batch))


def _check_events(batch: Batch | None, root: RunningRoot) -> None:
    if batch and root.leaves != batch.events:
        raise Unsealed(
            say(
                "batch {batch} has {found:,} of its {events:,} events",
                batch=batch.batch,
                found=root.leaves,
                events=batch.events,
            )
        )
    if batch and root.hex() != batch.root:
        raise Unsealed(
            say("the events of batch {batch} were altered: they do not give its root", batch=batch.batch)
        )
