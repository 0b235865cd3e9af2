"""Work that goes on in the console's own threads, so that it outlasts the request and the browser's tab."""

import logging
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from steelclear.domain.calendar import SHANGHAI
from steelclear.errors import NotFound, Refused
from steelclear.ledger.packaged import Extras
from steelclear.messages import say

_KEPT_FOR_EACH, _KEPT_SECONDS = 20, 24 * 3600
# Most steps end sooner, and then need no page of progress.
_SECONDS_WAITED = 1.5

Purpose = Literal["import", "reconcile", "settle"]
Stage = Literal["preview", "record"]


@dataclass
class Job:
    owner: str
    purpose: Purpose
    title: str = ""
    files: list[Path] = field(default_factory=list)
    # What the clerk has said about the files.
    day: str = ""
    account: str = ""
    open_accounts: bool = False
    complete: bool = False
    answers: dict[str, str] = field(default_factory=dict)
    typed: Mapping[str, str] = field(default_factory=dict)  # the form that the files were made from
    extras: Extras | None = None  # in place of files

    id: str = field(default_factory=secrets.token_urlsafe)
    begun: datetime = field(default_factory=lambda: datetime.now(SHANGHAI))
    stage: Stage = "preview"
    step: int = 0  # counts its runs, so that a form confirms only the result that it was shown with
    progress: tuple[int, int] = (0, 0)
    outcome: object = None  # a result or a refusal; None while it runs
    started: float = 0
    _folder: TemporaryDirectory[str] | None = None

    @property
    def folder(self) -> Path:
        """It goes when the job does."""
        self._folder = self._folder or TemporaryDirectory(prefix="steelclear-")
        return Path(self._folder.name)

    def clean_up(self) -> None:
        if self._folder:
            self._folder.cleanup()


class Jobs:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._jobs: dict[str, Job] = {}

    def all(self) -> list[Job]:
        """The newest first."""
        with self._lock:
            return list(reversed(self._jobs.values()))

    def of(self, owner: str) -> list[Job]:
        return [job for job in self.all() if job.owner == owner]

    def get(self, id: str, owner: str) -> Job:
        job = self._jobs.get(id)
        if job is None or job.owner != owner:
            raise NotFound(
                say("that work is no longer kept, or is another user's. What was recorded is in the log")
            )
        return job

    def run(self, job: Job, stage: Stage, work: Callable[[], object], after_step: int = 0) -> None:
        """Only once after each step, however often a button is pressed."""
        with self._lock:
            if job.step != after_step or (job.step and job.outcome is None):
                return
            job.stage, job.step, job.outcome, job.started = stage, job.step + 1, None, time.monotonic()
            self._jobs[job.id] = job
            self._forget_old(job.owner)
        thread = threading.Thread(target=_carry_out, args=(job, work), name="steelclear-job", daemon=False)
        thread.start()
        thread.join(_SECONDS_WAITED)

    def discard(self, job: Job) -> None:
        with self._lock:
            if job.outcome is not None and job.id in self._jobs:
                self._jobs.pop(job.id).clean_up()

    def _forget_old(self, owner: str) -> None:
        surplus = [each.id for each in self._jobs.values() if each.owner == owner][:-_KEPT_FOR_EACH]
        for job in list(self._jobs.values()):
            if job.outcome is not None and (
                job.id in surplus or time.monotonic() - job.started > _KEPT_SECONDS
            ):
                self._jobs.pop(job.id).clean_up()


def _carry_out(job: Job, work: Callable[[], object]) -> None:
    try:
        job.outcome = work()
    except Refused as refusal:
        job.outcome = refusal
    except Exception as error:
        logging.getLogger("steelclear.web").exception("a job failed")
        job.outcome = Refused(
            say("failed unexpectedly ({cause}). The console's log shows where", cause=type(error).__name__)
        )
