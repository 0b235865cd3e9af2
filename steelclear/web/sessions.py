"""Users' sign-ins, and the wait that follows wrong passwords. Both last only as long as the console runs."""

import secrets
import threading
import time
from typing import NamedTuple

from steelclear.office.users import User, key_of

SESSION_SECONDS = 12 * 3600
_LONGEST_WAIT_SECONDS, _FORGOTTEN_AFTER_SECONDS = 300, 3600
# A whole office may share one address, so it gets more tries than a name does.
_FREE_TRIES = {"name": 3, "address": 20}


class Session(NamedTuple):
    user: User
    form_token: str
    ends: float


class _Misses(NamedTuple):
    tries: int
    last: float


class SignIns:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sessions: dict[str, Session] = {}
        self._misses: dict[tuple[str, str], _Misses] = {}

    def session(self, cookie: str) -> Session | None:
        found = self._sessions.get(cookie)
        return found if found and time.time() < found.ends else None

    def begin(self, user: User) -> str:
        """Gives the cookie."""
        cookie, now = secrets.token_urlsafe(), time.time()
        with self._lock:
            self._sessions = {key: each for key, each in self._sessions.items() if now < each.ends}
            self._sessions[cookie] = Session(user, secrets.token_urlsafe(), now + SESSION_SECONDS)
        return cookie

    def end(self, cookie: str) -> None:
        with self._lock:
            self._sessions.pop(cookie, None)

    def seconds_to_wait(self, name: str, address: str) -> float:
        """If none, the try counts as a miss until it is `forgiven`, so parallel tries gain nothing."""
        now, keys = time.time(), _keys(name, address)
        with self._lock:
            self._misses = {
                key: each for key, each in self._misses.items() if now - each.last < _FORGOTTEN_AFTER_SECONDS
            }
            wait = max(self._wait(key, now) for key in keys)
            for key in keys if wait <= 0 else ():
                self._misses[key] = _Misses(self._misses.get(key, _Misses(0, now)).tries + 1, now)
        return max(wait, 0)

    def forgiven(self, name: str, address: str) -> None:
        by_name, by_address = _keys(name, address)
        with self._lock:
            self._misses.pop(by_name, None)
            if misses := self._misses.get(by_address):
                self._misses[by_address] = misses._replace(tries=misses.tries - 1)

    def _wait(self, key: tuple[str, str], now: float) -> float:
        misses = self._misses.get(key)
        if misses is None or misses.tries < _FREE_TRIES[key[0]]:
            return 0
        return misses.last + min(2 << (misses.tries - _FREE_TRIES[key[0]]), _LONGEST_WAIT_SECONDS) - now


def _keys(name: str, address: str) -> tuple[tuple[str, str], tuple[str, str]]:
    return ("name", key_of(name)), ("address", address)
