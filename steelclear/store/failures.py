"""A database driver's error, in words that say what to do about it."""

from typing import Literal

from steelclear.messages import N_, say, say_marked
from steelclear.store.location import Location, without_secrets

# By SQLite's error names, and PostgreSQL's SQLSTATE codes.
_SERVER_GONE = ("08", "57P")
_NO_ROOM = N_("cannot write to the ledger at {name}: {cause}. Check that its disk has room")
_EXPLANATIONS = {
    ("SQLITE_BUSY", "55P03"): N_(
        "the ledger at {name} is busy: another writer has held it for {seconds:g} seconds"
    ),
    ("SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHM", "53100"): _NO_ROOM,
    ("SQLITE_CORRUPT", "XX001", "XX002"): N_("the ledger at {name} is damaged: {cause}. Restore a backup"),
    ("SQLITE_CANTOPEN", "SQLITE_READONLY"): N_(
        "cannot use the ledger at {name}: {cause}. Check this user's rights to the file, its folder, "
        "and any -wal and -shm files beside it"
    ),
    ("42501", "3F000"): N_(
        "cannot use the ledger at {name}: {cause}. A role that writes should own the database, or act as "
        "its owner; docs/databases.md has the commands"
    ),
}

Stage = Literal["connecting", "working", "committing", "finished"]


def explained(
    error: BaseException, stage: Stage, *, name: str, location: Location, wait_seconds: float
) -> str:
    cause = without_secrets(str(error), location.url).strip().partition("\n")[0].rstrip(".")
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    for codes, template in _EXPLANATIONS.items():
        if code.startswith(codes):
            return say_marked(template, name=name, cause=cause, seconds=wait_seconds)
    # This is how a server with a full disk turns a connection away.
    if "could not write init file" in cause:
        return say_marked(_NO_ROOM, name=name, cause=cause)
    if "no such table: view_" in cause or (code == "42P01" and "view_" in cause):
        return say("the ledger at {name} lacks a projection table; `rebuild` restores it", name=name)
    if not location.path and stage == "connecting":
        return say("cannot reach the ledger at {name}: {cause}", name=name, cause=cause)
    # The driver gives no code when the server simply went away.
    if location.path or not (code.startswith(_SERVER_GONE) or type(error).__name__ == "OperationalError"):
        return say("cannot use the ledger at {name}: {cause}", name=name, cause=cause)
    if stage == "committing":
        return say(
            "lost the connection to the ledger at {name}: {cause}. The batch in hand was being "
            "committed, so it is recorded whole or not at all; `show batches` tells which, and it is "
            "safe to import or settle again",
            name=name,
            cause=cause,
        )
    return say(
        "lost the connection to the ledger at {name}: {cause}. The batch in hand, if any, was not recorded",
        name=name,
        cause=cause,
    )
