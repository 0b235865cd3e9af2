"""Worker processes, so that a large day uses every core. They only read the log.

Each is a fresh interpreter on a pipe. `multiprocessing` would either fork, which is unsafe in a thread and
absent on Windows, or run the user's script again.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from queue import SimpleQueue
from typing import IO, Any, NamedTuple, Self, TypeVar, cast

from steelclear.domain.contract.reference import Reference
from steelclear.errors import Refused, Unavailable
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.database import Database
from steelclear.store.log import last_batch

T = TypeVar("T")
R = TypeVar("R")
Process = subprocess.Popen[bytes]

_MOST_BY_DEFAULT = 8  # beyond that, the one writer is what waits
_TASKS_AHEAD = 4  # for each process. Their results wait in memory.
_PIPE_BYTES = 1 << 20  # a busy parent is slow to come back for more
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as w; w.serve()"


def processes_wanted() -> int:
    """This one included."""
    if not (given := os.environ.get("STEELCLEAR_WORKERS")):
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, _MOST_BY_DEFAULT)
    if given not in map(str, range(1, 65)):
        raise Refused(say("STEELCLEAR_WORKERS must be a number from 1 to 64, not {value!r}", value=given))
    return int(given)


class Workers:
    """They start when first needed. With no database, this process does everything."""

    def __init__(self, database: Database | None = None) -> None:
        can_start = database and sys.executable and not getattr(sys, "frozen", False)
        self.count, self._database = processes_wanted() if can_start else 1, database
        self._idle, self._started = SimpleQueue[Process](), ExitStack()
        self._threads: ThreadPoolExecutor | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._started.close()

    def map(self, work: Callable[[Book, T], R], book: Book, tasks: Iterable[T]) -> Iterator[R]:
        """In order. `work` must be importable, and the book must hold nothing that is not yet committed."""
        if (threads := self._start()) is None:
            yield from (work(book, task) for task in tasks)
            return
        remaining, head = iter(tasks), _head(book)
        ahead: deque[tuple[T, Future[list[R]]]] = deque()
        try:
            while True:
                for task in islice(remaining, _TASKS_AHEAD * self.count - len(ahead)):
                    ahead.append((task, threads.submit(self._ask, (work, head, task))))
                if not ahead:
                    return
                if ahead[0][1].done() or not self._do_one(work, book, ahead):
                    task, answer = ahead.popleft()
                    # What failed in a worker is done again here, where its error can be raised.
                    yield from answer.result() or [work(book, task)]
        finally:
            for _, answer in ahead:
                answer.cancel()

    def _do_one(
        self, work: Callable[[Book, T], R], book: Book, ahead: deque[tuple[T, Future[list[R]]]]
    ) -> bool:
        """Rather than wait, take back the last task that no worker has begun."""
        for at in reversed(range(self.count - 1, len(ahead))):
            task, answer = ahead[at]
            if answer.cancel():
                ahead[at] = task, (done := Future[list[R]]())
                done.set_result([work(book, task)])
                return True
        return False

    def _start(self) -> ThreadPoolExecutor | None:
        """None if this process is on its own, as it is where the system lets it start no other."""
        if self._threads is None and self.count > 1:
            threads = self._started.enter_context(ThreadPoolExecutor(self.count - 1))
            try:
                processes = [self._started.enter_context(_worker()) for _ in range(self.count - 1)]
            except OSError:
                self.count = 1
                return None
            for process in processes:
                self._idle.put(process)
                with suppress(OSError):  # its first task will tell that it died
                    _send(process.stdin, sys.path)
                    _send(process.stdin, cast(Database, self._database).another())
            self._threads = threads
        return self._threads

    def _ask(self, question: object) -> Any:
        process = self._idle.get()
        try:
            _send(process.stdin, question)
            return pickle.load(cast(IO[bytes], process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            process.kill()
            raise _lost(process.wait()) from None
        finally:
            self._idle.put(process)


@contextmanager
def _worker() -> Iterator[Process]:
    process = _spawn()
    try:
        yield process
    finally:
        process.kill()
        with suppress(OSError), process:
            pass  # closes its pipes, and waits for it


def _spawn() -> Process:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START],  # -P: nothing is imported from the folder in hand
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        pipesize=_PIPE_BYTES,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _lost(status: int) -> Unavailable:
    return Unavailable(
        say(
            "a worker process stopped ({cause}), perhaps for want of memory. The batch in hand, if any, was "
            "not recorded. Try again, or set STEELCLEAR_WORKERS=1 to do without workers",
            cause=status,
        )
    )


def _send(pipe: IO[bytes] | None, message: object) -> None:
    cast(IO[bytes], pipe).write(pickle.dumps(message))
    cast(IO[bytes], pipe).flush()


class _Head(NamedTuple):
    """The last sealed batch of a book."""

    batch: int
    seal: str


def _head(book: Book) -> _Head | None:
    newest = last_batch(book.connection, through=book.batch)
    return _Head(newest.batch, newest.seal) if newest else None


def serve() -> None:
    """A worker's whole life. It ends with its parent, when the pipe closes."""
    gc.set_threshold(1_000_000)
    database, rules = pickle.load(sys.stdin.buffer), dict[int, Reference]()
    while True:
        work, head, task = pickle.load(sys.stdin.buffer)
        answer = []
        with suppress(Exception), database.reading() as connection:
            book = Book(connection, head.batch)
            if _head(book) == head:  # or another ledger has taken this one's place
                last_change = max(each.position for each in book.log.history(["reference"]))
                book.reference = rules.get(last_change) or book.reference
                rules = {last_change: book.reference}
                answer = [work(book, task)]
        _send(sys.stdout.buffer, answer)
