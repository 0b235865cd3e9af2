"""Where the repository starts a day from. A settlement carries the whole state, so none is stored apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import chain

from steelclear.domain.account.events import DaySettled
from steelclear.domain.account.register import OpenAccounts
from steelclear.domain.events import Event, Result
from steelclear.store.accounts import StoredRegister, accounts_at
from steelclear.store.entry import StreamName, believed, of_kind
from steelclear.store.log import Log, last_batch
from steelclear.store.recorder import Recorder
from steelclear.store.stream import AGGREGATES, Stream


@dataclass(frozen=True)
class Snapshot:
    """It stands before the day's first event."""

    originator_id: str
    earlier: tuple[Event, ...]
    originator_version: int = 0

    def mutate(self, _: None) -> Stream:
        return Stream(self.originator_id, earlier=self.earlier)


class Snapshots:
    """The one method of a snapshot store that the library's repository calls."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def get(self, originator_id: object, **_: object) -> list[Snapshot]:
        stream = StreamName.of(originator_id)
        if stream is None or stream.aggregate not in AGGREGATES or (day := _day(stream)) is None:
            return []
        with self._recorder.connect() as connection:
            head = last_batch(connection)
            log = Log(connection, self._recorder.batch or (head.batch if head else 0))
            read = _of_account if stream.aggregate == "account" else _earlier
            earlier = tuple(read(log, stream, day))
        return [Snapshot(stream.id, earlier)] if earlier else []


def _day(stream: StreamName) -> date | None:
    try:
        day = date.fromisoformat(stream.trading_day)
    except ValueError:
        return None
    return day if day.isoformat() == stream.trading_day else None


def _earlier(log: Log, stream: StreamName, day: date) -> Iterator[Event]:
    """The results since the latest that carries the whole state."""
    for before in log.days_before(stream.aggregate, day):
        entries = believed(log.entries([stream.aggregate], before, [stream.subject]))
        yield from of_kind(Result, entries)
        if any(entry.is_a(AGGREGATES[stream.aggregate].snapshot) for entry in entries):
            return


def _of_account(log: Log, stream: StreamName, day: date) -> Iterator[Event]:
    """Its opening and its previous close. A quiet day has no event, so it starts from its own close."""
    register, name = StoredRegister(log), stream.subject
    if name not in OpenAccounts(register, day):
        return
    yield register[name]
    is_recorded = any(each.kind is DaySettled for each in believed(log.entries(["account"], day, [name])))
    for each in chain([] if is_recorded else [day], log.days_before("day", day)):
        if believed(log.entries(["day"], each)):
            yield from accounts_at(log, register, each).pick([name]).values()
            return
