"""Commands run in forked children. They start warm, so a kill lands in the work and not in start-up."""

import os
import resource
import select
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import Engine, event

from steelclear.cli.main import main

CRASHED = 70


class Ended(NamedTuple):
    status: int  # negative for a signal
    said: str
    commits: int
    seconds: float


class Child:
    """The parent must hold no database connection when it makes one."""

    def __init__(self, work, largest_file=None):
        (self._output, output), (self._commits, commits) = os.pipe(), os.pipe()
        self._started, self._commits_seen = time.monotonic(), 0
        self.pid = os.fork()
        if self.pid == 0:
            _live(work, output, commits, largest_file)
        os.close(output)
        os.close(commits)

    @classmethod
    def running(cls, db, *arguments):
        return cls(lambda: main(["--db", db, *map(str, arguments)]))

    def wait_for_commit(self, number):
        """Returns as the child is about to make that commit, or when it has ended."""
        while self._commits_seen < number and os.read(self._commits, 1):
            self._commits_seen += 1

    def kill(self):
        os.kill(self.pid, signal.SIGKILL)  # not yet waited for, so the id is still this child's

    def kill_its_workers(self):
        for listed in Path(f"/proc/{self.pid}/task").glob("*/children"):
            with suppress(OSError):  # a thread, or a worker, may end meanwhile
                for pid in listed.read_text().split():
                    os.kill(int(pid), signal.SIGKILL)

    def end(self, patience=300):
        said = b""
        while True:
            if not select.select([self._output], [], [], patience)[0]:
                self.kill()
                raise AssertionError(f"a child hung after saying: {said.decode()}")
            if not (more := os.read(self._output, 1 << 16)):
                break
            said += more
        status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        seconds = time.monotonic() - self._started
        self.wait_for_commit(sys.maxsize)
        os.close(self._output)
        os.close(self._commits)
        return Ended(status, said.decode(), self._commits_seen, seconds)


def _live(work, output, commits, largest_file):
    status = CRASHED
    try:
        sys.stdout = sys.stderr = os.fdopen(output, "w", buffering=1)
        event.listen(Engine, "commit", lambda _: os.write(commits, b"."))
        if largest_file is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
        status = work() or 0
    except BaseException:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(status)
