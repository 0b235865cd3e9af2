"""Where a ledger is, and how to speak of it without giving away a password."""

import re
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from steelclear.errors import Unavailable

# A mistyped URL or a libpq string. Taken for a path, it would put its password in a file's name.
_MEANT_FOR_A_SERVER = re.compile(r"^\s*postgres(ql)?(\+\w+)?[:/]+[^/]*[:@]|(^|\s)(password|dbname)\s*=", re.I)
_UNREADABLE = (
    "the ledger's URL cannot be read; write postgresql://user:password@host:port/database, "
    "with %40 for an @ in the password"
)
_SQLITE_MARK = b"SQLite format 3"


def parse(location: str) -> URL:
    if "://" not in location:
        if _MEANT_FOR_A_SERVER.search(location):
            raise Unavailable(_UNREADABLE)
        return URL.create("sqlite", database=location or ".")
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise Unavailable(_UNREADABLE) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        # The rest of a password that holds a bare @.
        if "@" in f"{url.host}{url.database}" or any("@" in key for key in url.query):
            raise Unavailable(_UNREADABLE)
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or not url.database:
        raise Unavailable("a ledger is a SQLite file or a postgresql:// URL")
    return url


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
