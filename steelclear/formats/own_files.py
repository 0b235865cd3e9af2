"""Knows the files that steelclear itself keeps. None of them is input."""

import re
import zlib
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from steelclear.formats import limits
from steelclear.formats.tables import archives
from steelclear.formats.tables.sheets import HEAD_BYTES
from steelclear.messages import say

_SIDE_FILE = re.compile(r"(.+)(-wal|-shm|-journal|[-.]lock)")
_EXPORT = re.compile(rb'(\xef\xbb\xbf)?\{\s*"form":\s*"steelclear export"')
_KEY = re.compile(rb"^(\xef\xbb\xbf)?-----BEGIN [A-Z ]*(PRIVATE|PUBLIC) KEY-----\r?$", re.MULTILINE)
_SQLITE_MARK, _GZIP_MARK = b"SQLite format 3\0", b"\x1f\x8b"
_GZIP_WINDOW = 31


def own_kind(path: Path, ledger: Path | None) -> str | None:
    """What it is, if it is one of them. Whoever reads any other file reports its faults."""
    side = _SIDE_FILE.fullmatch(path.name)
    with suppress(OSError, BadZipFile, NotImplementedError, ValueError):
        for file in (path, path.with_name(side[1])) if side else (path,):
            # Before any reading: closing a database's file would drop this process's locks on it.
            if ledger and file.exists() and ledger.exists() and file.samefile(ledger):
                return say("this ledger's own file")
        if side and _is_ledger(first_bytes(path.with_name(side[1]))):
            return say("a working file of another ledger")
        head = first_bytes(path)
        if head.startswith(archives.MARK) and b"pack.json" in _tail(path):
            with ZipFile(path) as archive:
                return kind_of_archive(archive.namelist())
        return kind_of_content(head)
    return None


def kind_of_content(head: bytes) -> str | None:
    if _is_ledger(head):
        return say("a steelclear ledger or backup")
    if _KEY.match(head):
        return say("a key for signatures")
    if head.startswith(_GZIP_MARK):
        with suppress(zlib.error):
            head = zlib.decompressobj(_GZIP_WINDOW).decompress(head, limits.CELL_CHARACTERS)
    return say("a steelclear export") if _EXPORT.match(head) else None


def kind_of_archive(names: Collection[str]) -> str | None:
    return say("a steelclear inquiry pack") if "pack.json" in names and "batches.jsonl" in names else None


def is_key(path: Path) -> bool:
    """Anywhere in its head, since OpenSSL allows remarks before a key."""
    try:
        return bool(_KEY.search(first_bytes(path)))
    except OSError:
        return False


def not_input(kind: str) -> str:
    return say("it is {kind}, not input: leave it out", kind=kind)


def _is_ledger(head: bytes) -> bool:
    return head.startswith(_SQLITE_MARK) and b"batches" in head and b"seal" in head


def first_bytes(path: Path) -> bytes:
    """Empty for anything but an ordinary file, since reading a pipe would wait."""
    if not path.is_file():
        return b""
    with path.open("rb") as file:
        return file.read(HEAD_BYTES)


def _tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - HEAD_BYTES, 0))
        return file.read()
