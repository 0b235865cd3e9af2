"""Users' sessions. They last only as long as the console runs."""

import secrets
import threading
import time
from typing import NamedTuple

from steelclear.office.users import User

SESSION_SECONDS = 12 * 3600


class Session(NamedTuple):
    user: User
    form_token: str
    ends: float


class Sessions:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._sessions: dict[str, Session] = {}

    def find(self, cookie: str) -> Session | None:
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
