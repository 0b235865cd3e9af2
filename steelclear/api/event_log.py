"""Reading and following the log."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, overload

from steelclear.api.base import Base
from steelclear.ledger.arguments import Day, Knowledge, optional_day
from steelclear.table import Row, Table

if TYPE_CHECKING:
    from steelclear.audit import event_log
    from steelclear.store.application import LedgerApplication


class EventLog(Base):
    @overload
    def events(
        self, *, after: int = 0, limit: int | None = None, follow: Literal[False] = False
    ) -> Table: ...

    @overload
    def events(self, *, after: int = 0, limit: int | None = None, follow: Literal[True]) -> Iterator[Row]: ...

    def events(
        self, *, after: int = 0, limit: int | None = None, follow: bool = False
    ) -> Table | Iterator[Row]:
        """The events after a position, superseded ones too. With `follow`, it waits for more."""
        from steelclear.audit import event_log

        if follow:
            return event_log.follow(self.application(), after, limit)
        with self._book() as book:
            return event_log.events_after(book, after, limit)

    def history(
        self, aggregate: str, id: str, *, as_of: Day | None = None, known_at: Knowledge = None
    ) -> "event_log.History":
        """The believed events of one contract, account or warrant. `.state` is what they fold to."""
        from steelclear.audit import event_log

        with self._book(known_at) as book:
            return event_log.history(book, aggregate, id, optional_day(as_of))

    def application(self) -> "LedgerApplication":
        """The ledger as a read-only `eventsourcing` application, which sees later batches too."""
        from steelclear.store.application import LedgerApplication
        from steelclear.store.mapper import register_topics
        from steelclear.store.recorder import Recorder

        with self._database.reading():
            register_topics()
            return LedgerApplication(Recorder(self._database.reading))
