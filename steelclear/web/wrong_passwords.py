"""The wait that follows wrong passwords. It lasts only as long as the console runs."""

import math
import threading
import time
from typing import NamedTuple

from steelclear.messages import say
from steelclear.office.users import key_of

_LONGEST_WAIT_SECONDS, _FORGOTTEN_AFTER_SECONDS = 300, 3600
# A whole office may share one address, so it gets more tries than a name does.
_FREE_TRIES = {"name": 3, "address": 20}


class _Misses(NamedTuple):
    tries: int
    last: float


class WrongPasswords:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._misses: dict[tuple[str, str], _Misses] = {}

    def seconds_to_wait(self, name: str, address: str) -> int:
        """If none, the try counts as a miss until it is forgiven, so parallel tries gain nothing."""
        now, keys = time.time(), _keys(name, address)
        with self._lock:
            self._misses = {
                key: each for key, each in self._misses.items() if now - each.last < _FORGOTTEN_AFTER_SECONDS
            }
            wait = max(self._wait(key, now) for key in keys)
            if wait > 0:
                return math.ceil(wait)
            for key in keys:
                self._misses[key] = _Misses(self._misses.get(key, _Misses(0, now)).tries + 1, now)
        return 0

    def forgive(self, name: str, address: str) -> None:
        by_name, by_address = _keys(name, address)
        with self._lock:
            self._misses.pop(by_name, None)
            if misses := self._misses.get(by_address):
                self._misses[by_address] = misses._replace(tries=misses.tries - 1)

    def _wait(self, key: tuple[str, str], now: float) -> float:
        kind, _ = key
        misses = self._misses.get(key)
        if misses is None or misses.tries < _FREE_TRIES[kind]:
            return 0
        return misses.last + min(2 << (misses.tries - _FREE_TRIES[kind]), _LONGEST_WAIT_SECONDS) - now


def told_to_wait(seconds: int) -> str:
    return say("Too many wrong passwords. Try again in {seconds} second(s).", seconds=seconds)


def _keys(name: str, address: str) -> tuple[tuple[str, str], tuple[str, str]]:
    return ("name", key_of(name)), ("address", address)
