"""Zips, and the packing of an xlsx workbook. Nothing is ever unpacked to disk."""

import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from steelclear.formats import limits
from steelclear.formats.tables.encodings import encoding_of
from steelclear.formats.tables.sheets import Unreadable
from steelclear.messages import say

MARK, EMPTY_MARK = b"PK\x03\x04", b"PK\x05\x06"
# What file managers and spreadsheets leave in a folder.
LITTER = re.compile(r"\.|~\$|(thumbs\.db|desktop\.ini|__macosx)$", re.IGNORECASE)
ENTRY_MARK = b"PK\x01\x02"
_PARTS_OF_A_WORKBOOK = 20
_SMALL_BYTES = 1 << 20
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


class Member(NamedTuple):
    name: PurePath
    archive: ZipFile
    entry: ZipInfo

    def read(self, most: int = limits.UNPACKED_BYTES) -> bytes:
        if self.entry.flag_bits & _ENCRYPTED:
            raise Unreadable(say("it is protected by a password: unpack it, or zip it again without one"))
        with _undamaged(), self.archive.open(self.entry) as file:
            # Asked for everything, zipfile would unpack beyond the stated size before it stopped.
            return file.read(min(most, self.entry.file_size + 1))


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, OverflowError, ValueError, zlib.error) as error:
        raise Unreadable(say("it is damaged or cut off: download or save it again")) from error


def opened(content: bytes) -> ZipFile:
    """The stated sizes can be trusted, because zipfile stops unpacking at them."""
    too_many = Unreadable(say("it holds more than {most:,} files: split it", most=limits.MEMBERS))
    # Listing millions of entries would itself exhaust memory. Workbooks stored within bring their own.
    if content.count(ENTRY_MARK) > limits.MEMBERS * _PARTS_OF_A_WORKBOOK:
        raise too_many
    with _undamaged():
        archive = ZipFile(io.BytesIO(content))
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
    if len(entries) > limits.MEMBERS:
        raise too_many
    check_unpacked(unpacked_bytes(archive), len(content))
    for entry in entries:
        check_unpacked(entry.file_size, entry.compress_size)
        # zipfile unpacks the other methods with no bound on memory.
        if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED) and not entry.flag_bits & _ENCRYPTED:
            raise Unreadable(say("it is packed by an unusual method: unpack it, or make an ordinary zip"))
    return archive


def unpacked_bytes(archive: ZipFile) -> int:
    return sum(entry.file_size for entry in archive.infolist())


def check_unpacked(size: int, packed_size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES >> 20
        raise Unreadable(say("it unpacks to more than {most:,} MiB: give its tables as CSV files", most=most))
    if size > max(_SMALL_BYTES, packed_size * limits.PACKING_RATIO):
        most = limits.PACKING_RATIO
        raise Unreadable(
            say("it unpacks to more than {most} times its size: give its tables as CSV files", most=most)
        )


def is_workbook(archive: ZipFile) -> bool:
    """Other office documents are zips too, and their parts are no use as files."""
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        return True
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise Unreadable(say("it is an office document, but not an xlsx workbook: save it as xlsx"))
    return False


def members(archive: ZipFile) -> list[Member]:
    """In the order that the same files would have in a folder."""
    found = []
    for entry in archive.infolist():
        *folders, name = re.split(r"[/\\]", _name(entry))
        parts = [*(folder for folder in folders if folder.strip(".") and ":" not in folder), name]
        if name and not any(map(LITTER.match, parts)):
            found.append(Member(PurePath(*parts), archive, entry))
    return sorted(found, key=lambda member: member.name)


def _name(entry: ZipInfo) -> str:
    """Chinese Windows writes names in GBK, and macOS in UTF-8, and neither says so."""
    if entry.flag_bits & _UTF8_NAME:
        return entry.filename
    written = entry.orig_filename.partition("\0")[0].encode("cp437")
    try:
        return written.decode(encoding_of(written).codec)
    except Unreadable:
        return entry.filename
