"""What a command that keeps running needs of its process: a log, and a clean stop."""

import logging
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from steelclear.cli.terminal import warn
from steelclear.domain.calendar import SHANGHAI
from steelclear.messages import say, worded
from steelclear.messages.language import language_of

_LEVELS = {logging.INFO: say("INFO   "), logging.WARNING: say("WARNING"), logging.ERROR: say("ERROR  ")}


class _Terminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        language = language_of(sys.stderr)
        record = logging.makeLogRecord({**vars(record), "msg": worded(record.msg, language)})
        level = worded(_LEVELS.get(record.levelno, f"{record.levelname:<7}"), language)
        # Indented, so that text from a file cannot pass for an entry of its own.
        message = self.format(record).replace("\n", "\n    ")
        try:
            warn(f"{datetime.now(SHANGHAI).isoformat(timespec='seconds')} {level} {message}")
        except OSError:
            self.handleError(record)


@contextmanager
def logging_to_the_terminal() -> Iterator[None]:
    ours, handler = logging.getLogger("steelclear"), _Terminal()
    level = ours.level
    ours.setLevel(logging.INFO)
    logging.root.addHandler(handler)
    try:
        yield
    finally:
        logging.root.removeHandler(handler)
        ours.setLevel(level)


@contextmanager
def stopped_by_signals() -> Iterator[threading.Event]:
    """SIGTERM and Ctrl-C set the event, so that the batch in hand is finished first."""
    stop = threading.Event()
    # Windows sends no SIGTERM. Its service wrappers send Ctrl-Break.
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGINT", "SIGBREAK") if hasattr(signal, name)]
    numbers = known if threading.current_thread() is threading.main_thread() else []
    earlier = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
