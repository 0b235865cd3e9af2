"""When APScheduler calls for a round: at the exchange's opens and closes, and to look at the inbox."""

import logging
import time
from collections.abc import Callable
from datetime import datetime
from threading import Event
from typing import TYPE_CHECKING, cast

from apscheduler.executors.debug import DebugExecutor
from apscheduler.jobstores.memory import MemoryJobStore
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.schedulers.base import BaseScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger

from steelclear.alerts.destinations import destinations_of
from steelclear.alerts.sending import sending_alerts
from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.scheduler.arrivals import patience
from steelclear.scheduler.inbox import described_failure
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.rounds import Rounds
from steelclear.scheduler.settings import Settings

if TYPE_CHECKING:
    from steelclear.audit.keys import SigningKey

log = logging.getLogger(__package__)

_STOP_CHECK_SECONDS = 0.1
_PAUSES = 2  # the second is for a file that was finished during the first


class SessionTrigger(BaseTrigger):  # type: ignore[misc]
    """Fires at the moments of the ledger's own calendar, which no cron expression can give."""

    def __init__(self, moment_after: Callable[[datetime], datetime]) -> None:
        self._moment_after = moment_after

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self._moment_after(previous_fire_time or now)


class Jobs(MemoryJobStore):  # type: ignore[misc]
    """Makes every job due when the clock steps back. Else each would sleep until the clock had caught up."""

    _asked_at = 0.0

    def get_next_run_time(self) -> datetime | None:
        now = datetime.now(SHANGHAI)
        if now.timestamp() < self._asked_at:
            for job in self.get_all_jobs():
                job.modify(next_run_time=now)
        self._asked_at = now.timestamp()
        return cast(datetime | None, super().get_next_run_time())


def plan(scheduler: BaseScheduler, rounds: Rounds) -> None:
    scheduler.configure(
        timezone=SHANGHAI,
        jobstores={"default": Jobs()},
        # Despite its name, this is the executor that runs jobs in line, so rounds never overlap.
        executors={"default": DebugExecutor()},
        # By default a job that is a second late is dropped. One round makes up for any number missed.
        job_defaults={"misfire_grace_time": None, "coalesce": True},
    )
    scheduler.add_job(rounds.run_and_log_failure, SessionTrigger(rounds.moment_after), id="sessions")
    poll = IntervalTrigger(seconds=rounds.settings.poll_seconds, timezone=SHANGHAI)
    scheduler.add_job(rounds.poll, poll, id="inbox", next_run_time=datetime.now(SHANGHAI))


def run_until(writer: Writer, settings: Settings, stop: Event, key: "SigningKey | None") -> Outcome:
    destinations = destinations_of(settings.alerts)
    rounds, scheduler = Rounds(writer, settings, stop, key), BackgroundScheduler(timezone=SHANGHAI)
    plan(scheduler, rounds)
    log.info(
        say(
            "watching {inbox} for the ledger at {ledger}; outbox {outbox}",
            inbox=settings.inbox,
            ledger=writer.database.name,
            outbox=settings.outbox,
        )
    )
    with sending_alerts(writer.database, destinations):
        scheduler.start()
        try:
            # Not `stop.wait()`: a signal handler that sets the event could find its lock held by this thread.
            while not stop.is_set():
                time.sleep(_STOP_CHECK_SECONDS)
        finally:
            if not stop.is_set():
                stop.set()
            scheduler.shutdown(wait=True)
    log.info(say("stopped"))
    return rounds.outcome


def run_once(writer: Writer, settings: Settings, stop: Event, key: "SigningKey | None") -> Outcome:
    """It cannot keep watch, so it takes the files that stay the same across a pause, and gives no grace."""
    destinations = destinations_of(settings.alerts)
    rounds = Rounds(writer, settings.model_copy(update={"still_seconds": 0, "grace_seconds": 0}), stop, key)
    try:
        for _ in range(_PAUSES):
            files = rounds.look()
            _pause(max((patience(each, settings.still_seconds) for each in files), default=0), stop)
            if all(each.unchanged for each in files):
                break
        with sending_alerts(writer.database, destinations):
            rounds.run()
    except OSError as error:
        raise Refused(described_failure(error)) from error
    return rounds.outcome


def _pause(seconds: float, stop: Event) -> None:
    while seconds > 0 and not stop.is_set():
        time.sleep(min(seconds, _STOP_CHECK_SECONDS))
        seconds -= _STOP_CHECK_SECONDS
