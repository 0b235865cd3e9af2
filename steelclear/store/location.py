"""Where a ledger is, and how to speak of it without giving away a password."""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlsplit

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from steelclear.errors import Unavailable
from steelclear.messages import say

# A mistyped URL or a libpq string. Taken for a path, it would put its password in a file's name.
_MEANT_FOR_A_SERVER = re.compile(r"^\s*postgres(ql)?(\+\w+)?[:/]+[^/]*[:@]|(^|\s)(password|dbname)\s*=", re.I)
_UNREADABLE = say(
    "the ledger's URL cannot be read; write postgresql://user:password@host:port/database, "
    "with %40 for an @ in the password"
)
_SQLITE_MARK = b"SQLite format 3"
_YES, _YES_OR_NO = "1|true|yes|on", "1|true|yes|on|0|false|no|off"
_SQLITE_OPTIONS = {
    "mode": "ro|rw|rwc",
    "timeout": r"[0-9]{1,6}(\.[0-9]+)?",
    "immutable": _YES_OR_NO,
    "uri": _YES_OR_NO,
    "check_same_thread": _YES_OR_NO,  # no two threads ever use a connection at once
}


class Location(NamedTuple):
    url: URL
    path: Path | None = None  # of a SQLite file
    mode: str = "rwc"  # in SQLite's letters: read, write, create
    timeout: float | None = None  # seconds to wait for another writer


def parse(location: str) -> Location:
    if "://" not in location:
        if _MEANT_FOR_A_SERVER.search(location):
            raise Unavailable(_UNREADABLE)
        return Location(URL.create("sqlite"), Path(location))
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise Unavailable(_UNREADABLE) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        # The rest of a password that holds a bare @.
        if "@" in f"{url.host}{url.database}" or any("@" in key for key in url.query):
            raise Unavailable(_UNREADABLE)
        return Location(url.set(drivername="postgresql+psycopg"))
    if url.get_backend_name() != "sqlite":
        raise Unavailable(say("a ledger is a SQLite file or a postgresql:// URL"))
    # Read again, since SQLAlchemy drops an option that has no value.
    return _sqlite_file(url, parse_qsl(location.partition("?")[2], keep_blank_values=True))


def _sqlite_file(url: URL, given: list[tuple[str, str]]) -> Location:
    options: dict[str, str] = {}
    for name, value in given:
        if (
            name in options
            or name not in _SQLITE_OPTIONS
            or not re.fullmatch(_SQLITE_OPTIONS[name], value.lower())
        ):
            raise Unavailable(
                say(
                    "{option} in the ledger's URL cannot be honoured; a SQLite URL takes mode=ro, mode=rw "
                    "or mode=rwc, and timeout=SECONDS, once each",
                    option=name,
                )
            )
        options[name] = value.lower()
    chosen = {name for name, value in options.items() if re.fullmatch(_YES, value)}
    file = url.database or ""
    if file.startswith("file:") and "uri" in chosen:
        from urllib.request import url2pathname

        file = url2pathname(urlsplit(file).path)
    if file in ("", ":memory:") or url.host not in (None, "", "localhost") or url.password:
        raise Unavailable(say("a SQLite URL names a file and no more: sqlite:///ledger.db"))
    mode = "ro" if "immutable" in chosen else options.get("mode", "rwc")
    return Location(url, Path(file), mode, float(options["timeout"]) if "timeout" in options else None)


def shown(url: URL) -> str:
    """Of the query, which can hold a password too, only what says where the server is."""
    where = "&".join(f"{key}={url.query[key]}" for key in ("host", "port") if key in url.query)
    bare = url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)
    return f"{bare}?{where}" if where else bare


def without_secrets(text: str, url: URL) -> str:
    given = (value for key, values in url.normalized_query.items() if "password" in key for value in values)
    for secret in filter(None, (url.password, *given)):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return text


def is_sqlite_file(path: Path) -> bool:
    try:
        # A pipe can be read only once, and holds no database.
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK
    except OSError:
        return False  # reading it as an export says why
