"""Who may ask: the Host check, and the access token."""

import hmac
import ipaddress
import re
import secrets
import time
from collections.abc import Iterable

from fastapi import Request

from steelclear.errors import Refused

COOKIE = "steelclear_session"
SESSION_SECONDS = 12 * 3600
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


class Access:
    def __init__(self, token: str | None, hosts: Iterable[str]) -> None:
        if token is not None and not _TOKEN.fullmatch(token):
            raise Refused("an access token is 16 to 256 ASCII characters, with no spaces")
        self._token = token
        self._hosts = {host.lower() for host in hosts}
        # Sessions are signed with a key of their own, so a cookie tells nothing about the token.
        self._key = secrets.token_bytes()

    @property
    def needs_token(self) -> bool:
        return self._token is not None

    def knows_host(self, header: str) -> bool:
        """Another site can point its own name at this machine, but it cannot borrow a bare address."""
        found = _HOST_HEADER.fullmatch(header.lower())
        host = (found[1] or found[2]) if found else ""
        return is_loopback(host) or host in self._hosts or (self.needs_token and _address(host) is not None)

    def is_token(self, given: str) -> bool:
        return self._token is not None and _same(given.strip(), self._token)

    def admits(self, request: Request) -> bool:
        scheme, _, given = request.headers.get("authorization", "").partition(" ")
        if not self.needs_token or (scheme.lower() == "bearer" and self.is_token(given)):
            return True
        ends, _, signature = request.cookies.get(COOKIE, "").partition(".")
        return _same(signature, self._sign(ends)) and time.time() < int(ends)

    def new_session(self) -> str:
        ends = str(int(time.time()) + SESSION_SECONDS)
        return f"{ends}.{self._sign(ends)}"

    def _sign(self, text: str) -> str:
        return hmac.new(self._key, text.encode(errors="replace"), "sha256").hexdigest()


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
