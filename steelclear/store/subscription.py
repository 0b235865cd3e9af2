"""Following the log as other processes write to it."""

from collections import deque
from collections.abc import Sequence
from threading import Event

from eventsourcing.persistence import ApplicationRecorder, Notification, Subscription

_PAGE = 500
# SQLite cannot tell another process of a commit. One look is an index seek, and holds no snapshot afterwards.
POLL_SECONDS = 0.25


class PollingSubscription(Subscription[ApplicationRecorder]):
    def __init__(self, recorder: ApplicationRecorder, gt: int | None, topics: Sequence[str]) -> None:
        super().__init__(recorder, gt, topics)
        self._read_through = gt or 0
        self._waiting: deque[Notification] = deque()
        self._stopped = Event()

    def stop(self) -> None:
        super().stop()
        self._stopped.set()

    def __next__(self) -> Notification:
        while not self._stopped.is_set():
            if self._waiting:
                return self._waiting.popleft()
            if not self._read_on():
                self._stopped.wait(POLL_SECONDS)
        raise StopIteration

    def _read_on(self) -> bool:
        """False if nothing is new. Positions commit in order, so none can appear below the last."""
        last = self._recorder.max_notification_id() or 0
        if last <= self._read_through:
            return False
        page = self._recorder.select_notifications(self._read_through + 1, _PAGE, last, self._topics)
        self._waiting += page
        # Past the events of other topics too, so that they are not searched again.
        self._read_through = page[-1].id if len(page) == _PAGE else last
        return True
