"""Apprise and urllib3 log URLs with their secrets. These keep that out of the process's log."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LOGGERS = (
    "apprise",
    *(
        f"urllib3.{part}"
        for part in ("connection", "connectionpool", "poolmanager", "response", "util.retry")
    ),
)
_silent = ContextVar("silent", default=False)


def _may_pass(record: logging.LogRecord) -> bool:
    return not _silent.get()


@contextmanager
def libraries_silenced() -> Iterator[None]:
    """In this thread alone, so a program that uses them itself keeps its own log."""
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_may_pass)
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


class Complaints(logging.Logger):
    """Stands in for a plugin's logger, which is the only place where it says why it failed."""

    def __init__(self) -> None:
        super().__init__("complaints")
        self.said: list[str] = []

    def isEnabledFor(self, level: int) -> bool:
        return True

    def handle(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno >= logging.WARNING or message.startswith("Socket Exception"):
            self.said.append(message)
