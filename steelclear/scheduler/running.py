"""When APScheduler calls for a round: at the exchange's opens and closes, and to look at the inbox."""

import logging
import time
from collections.abc import Callable
from datetime import datetime
from threading import Event

from apscheduler.executors.debug import DebugExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.schedulers.base import BaseScheduler
from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import Refused
from steelclear.ledger.writer import Writer
from steelclear.scheduler.outcome import Outcome
from steelclear.scheduler.rounds import Rounds
from steelclear.scheduler.settings import Settings

log = logging.getLogger(__package__)

_STOP_CHECK_SECONDS = 0.1


class SessionTrigger(BaseTrigger):  # type: ignore[misc]
    """Fires at the moments of the ledger's own calendar, which no cron expression can give."""

    def __init__(self, moment_after: Callable[[datetime], datetime]) -> None:
        self._moment_after = moment_after

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return self._moment_after(previous_fire_time or now)


def plan(scheduler: BaseScheduler, rounds: Rounds) -> None:
    scheduler.configure(
        timezone=SHANGHAI,
        # Despite its name, this is the executor that runs jobs in line, so rounds never overlap.
        executors={"default": DebugExecutor()},
        # By default a job that is a second late is dropped. One round makes up for any number missed.
        job_defaults={"misfire_grace_time": None, "coalesce": True},
    )
    scheduler.add_job(rounds.keep_going, SessionTrigger(rounds.moment_after), id="sessions")
    poll = IntervalTrigger(seconds=rounds.settings.poll_seconds, timezone=SHANGHAI)
    scheduler.add_job(rounds.poll, poll, id="inbox", next_run_time=datetime.now(SHANGHAI))


def run_until(writer: Writer, settings: Settings, stop: Event) -> Outcome:
    rounds, scheduler = Rounds(writer, settings, stop), BackgroundScheduler(timezone=SHANGHAI)
    plan(scheduler, rounds)
    log.info(
        "watching %s for the ledger at %s; outbox %s", settings.inbox, writer.database.name, settings.outbox
    )
    scheduler.start()
    try:
        # Not `stop.wait()`: a signal handler that sets the event could find its lock held by this thread.
        while not stop.is_set():
            time.sleep(_STOP_CHECK_SECONDS)
    finally:
        if not stop.is_set():
            stop.set()
        scheduler.shutdown(wait=True)
    log.info("stopped")
    return rounds.outcome


def run_once(writer: Writer, settings: Settings, stop: Event) -> Outcome:
    """It cannot keep watch, so it takes the files that stay the same across one pause, and gives no grace."""
    rounds = Rounds(writer, settings.model_copy(update={"still_seconds": 0, "grace_seconds": 0}), stop)
    try:
        if rounds.look():
            time.sleep(settings.still_seconds)
        rounds.do()
    except OSError as error:
        raise Refused(f"cannot use {error.filename or 'the inbox or outbox'}: {error.strerror}") from error
    return rounds.outcome
