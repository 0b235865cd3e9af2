"""The ledger as an `eventsourcing` application."""

from collections.abc import Iterable
from itertools import starmap
from typing import Any, cast

from eventsourcing.application import Application, Repository
from eventsourcing.persistence import JSONTranscoder
from eventsourcing.utils import Environment, EnvType

from steelclear.domain.events import Event
from steelclear.store.mapper import DomainEvent, EventMapper
from steelclear.store.prepared import Prepared
from steelclear.store.recorder import Recorder
from steelclear.store.snapshots import Snapshots


class LedgerApplication(Application[str]):
    name = "steelclear"
    log_section_size = 1000
    recorder: Recorder

    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        super().__init__()

    def put(self, events: Iterable[tuple[str, int, Event | Prepared]]) -> None:
        """Each with its stream, and its version there."""
        self.events.put(list(starmap(DomainEvent, events)))

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # Not the process's: a stray CIPHER_KEY or PERSISTENCE_MODULE must not change how a ledger is stored.
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper(JSONTranscoder())

    def construct_recorder(self) -> Recorder:
        return self.recorder

    def construct_repository(self) -> Repository[str]:
        return Repository(self.events, snapshot_store=cast(Any, Snapshots(self.recorder)))
