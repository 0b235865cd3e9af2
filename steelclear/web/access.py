"""Who may ask: the Host check, the shared access token, and who a request is from."""

import hmac
import ipaddress
import re
import secrets
import time
from collections.abc import Iterable
from typing import NamedTuple

from fastapi import Request
from sqlalchemy import Connection

from steelclear.domain.approvals import ROLES, Role
from steelclear.errors import Refused
from steelclear.ledger.writer import Writer
from steelclear.messages import say
from steelclear.office import users
from steelclear.office.users import User
from steelclear.store.database import Database
from steelclear.web.sessions import SESSION_SECONDS, Sessions
from steelclear.web.wrong_passwords import WrongPasswords

COOKIE = "steelclear_session"
TRIAL_NAME = "demo"
_TOKEN = re.compile(r"[!-~]{16,256}")
_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = _address(host)
    return address.is_loopback if address else host.lower() == "localhost"


class Caller(NamedTuple):
    """Who a request is from. With the shared token, or where nobody need sign in, it has no user."""

    user: User | None = None
    role: Role = "viewer"
    form_token: str = ""  # which every form must send back; empty if the caller may send none
    has_api_token: bool = False

    @property
    def name(self) -> str:
        return self.user.name if self.user else TRIAL_NAME

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def writer(self, database: Database) -> Writer:
        if (user := self.user) is None:
            return Writer(database, TRIAL_NAME)
        # Long work goes on after the request, but not after the user's rights have ended.
        return Writer(database, signed_in=users.acting_as(lambda connection: _unchanged(connection, user)))


def _unchanged(connection: Connection, user: User) -> User | None:
    return user if users.find(connection, user.name) == user else None


class Access:
    """`trial` lets anyone work as a clerk while there are no users. A `public` console is never open."""

    def __init__(
        self, token: str | None, hosts: Iterable[str], trial: bool = False, public: bool = False
    ) -> None:
        if token is not None and not _TOKEN.fullmatch(token):
            raise Refused(say("an access token is 16 to 256 ASCII characters, with no spaces"))
        self._token, self._trial, self._public = token, trial, public
        self.sessions, self.wrong_passwords = Sessions(), WrongPasswords()
        self.first_user_key = secrets.token_urlsafe()
        self._hosts = {host.lower() for host in hosts}
        # The shared token's cookie is signed with a key of its own, so it tells nothing about the token.
        self._key = secrets.token_bytes()

    @property
    def needs_token(self) -> bool:
        return self._token is not None

    def knows_host(self, header: str) -> bool:
        """Another site can point its own name at this machine, but it cannot borrow a bare address."""
        found = _HOST_HEADER.fullmatch(header.lower())
        host = (found[1] or found[2]) if found else ""
        return (
            is_loopback(host)
            or host in self._hosts
            or ((self.needs_token or self._public) and _address(host) is not None)
        )

    def is_token(self, given: str) -> bool:
        return self._token is not None and same(given.strip(), self._token)

    def caller(self, request: Request, connection: Connection) -> Caller | None:
        """None for someone who has yet to sign in."""
        if not (has_users := users.has_users(connection)) and not (self.needs_token or self._public):
            return Caller(role="clerk", form_token=self._sign("trial")) if self._trial else Caller()
        if has_users and (user := users.owner_of(connection, _bearer(request))) and not user.disabled:
            return Caller(user, user.role, has_api_token=True)
        session = self.sessions.find(request.cookies.get(COOKIE, ""))
        if session and _unchanged(connection, session.user):
            return Caller(session.user, session.user.role, session.form_token)
        return Caller() if self.has_the_shared_token(request) else None

    def has_the_shared_token(self, request: Request) -> bool:
        if self.is_token(_bearer(request)):
            return True
        ends, _, signature = request.cookies.get(COOKIE, "").partition(".")
        return same(signature, self._sign(ends)) and time.time() < int(ends)

    def shared_token_cookie(self) -> str:
        ends = str(int(time.time()) + SESSION_SECONDS)
        return f"{ends}.{self._sign(ends)}"

    def _sign(self, text: str) -> str:
        return hmac.new(self._key, text.encode(errors="replace"), "sha256").hexdigest()


def _bearer(request: Request) -> str:
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    return given if scheme.lower() == "bearer" else ""


def same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
