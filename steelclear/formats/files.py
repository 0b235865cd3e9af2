"""Gives each file, loose or in a zip, to the reader that its content calls for."""

import gc
import hashlib
import re
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from zipfile import ZipFile

from steelclear.errors import BadInput, Problem
from steelclear.formats import limits, own_files
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.formats.reading import Context, Reading
from steelclear.formats.scope import leave_out_early_rows
from steelclear.formats.statements.recognition import MONITORING_REPORTS, is_statement
from steelclear.formats.tables import archives, delimited, sheets, workbooks
from steelclear.formats.tables.encodings import encoding_of
from steelclear.formats.tables.layout import TableKind
from steelclear.formats.tables.reader import TableReader
from steelclear.formats.tables.sheets import Sheet, Unreadable
from steelclear.messages import say
from steelclear.messages.libraries import system_cause

_RULEBOOK_KEY = re.compile(rb"^(effective *= *[0-9]{4}-|extends *= *[\"'])", re.MULTILINE)
_MANY_OBJECTS = 50_000


def sha256_of(path: Path) -> str:
    with _refusing(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def is_rulebook(path: Path) -> bool:
    """By its name or, since editors add .txt, by its first keys. Whoever reads it reports any fault."""
    try:
        return path.is_file() and _is_rulebook(path, own_files.first_bytes(path))
    except OSError:
        return False


def zipped_rulebooks(path: Path, most_bytes: int) -> dict[Path, bytes]:
    """The rulebooks in a zip, each cut short at `most_bytes`. Whoever reads the rest reports any fault."""
    with suppress(OSError, Unreadable):
        if own_files.first_bytes(path).startswith(archives.MARK) and (archive := _zip_in(_content(path))):
            return {
                path / member.name: member.read(most_bytes)
                for member in archives.members(archive)
                if _is_rulebook(path / member.name, member.read(sheets.HEAD_BYTES))
            }
    return {}


def _is_rulebook(path: Path, head: bytes) -> bool:
    # An uncompressed zip shows the text of a rulebook within it.
    if head.startswith(workbooks.MARKS):
        return False
    return path.suffix.lower() == ".toml" or bool(_RULEBOOK_KEY.search(head.replace(b"\0", b"")))


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise BadInput([Problem(str(path), error.line, str(error))]) from error
    except OSError as error:
        raise BadInput(
            [Problem(str(path), 0, say("it cannot be read: {cause}", cause=system_cause(error)))]
        ) from error


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows form no cycles, yet the collector would walk a million of them again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        # Its next round would still walk them once, for a tenth of the reading. This ages them unwalked.
        if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if was_running:
            gc.enable()


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Unreadable(say("it is larger than {most:,} MiB: split it", most=limit >> 20))


def read_file(path: Path, context: Context, kinds: Sequence[TableKind] = KINDS) -> Reading:
    """For a command that takes one file."""
    reading, *others = read_files(path, context, kinds)
    if others:
        raise BadInput([Problem(str(path), 0, say("it holds several files, where one is wanted"))])
    return reading


def read_files(
    path: Path, context: Context, kinds: Sequence[TableKind] = KINDS, already_read: Container[Path] = ()
) -> list[Reading]:
    """The file, or each file in a zip under a path such as week.zip/a.csv."""
    with _refusing(path), _collector_paused():
        # Read once, so that the hash is of the very bytes parsed even if the file is being rewritten.
        content = _content(path)
        if not (archive := _zip_in(content)):
            return [_read_content(path, content, context, kinds)]
        if not (members := archives.members(archive)):
            raise Unreadable(say("the zip holds no files"))
        _check_workbooks_within(members, archives.unpacked_bytes(archive), len(content))
        readings, problems = [], list[Problem]()
        for member in members:
            inner = path / member.name
            try:
                with _refusing(inner):
                    if inner not in already_read:
                        readings.append(_read_member(inner, member.read(), context, kinds))
            except BadInput as error:
                problems += error.problems
        if problems:
            raise BadInput(problems)
        return readings


def _content(path: Path) -> bytes:
    size = path.stat().st_size
    is_packed = own_files.first_bytes(path).startswith(workbooks.MARKS)
    _check_size(size, limits.DOCUMENT_BYTES if is_packed else limits.FILE_BYTES)
    if not path.is_file():
        raise Unreadable(say("it is not an ordinary file"))
    return path.read_bytes()


def _zip_in(content: bytes) -> ZipFile | None:
    """None for anything but a zip of files."""
    if not content.startswith((archives.MARK, archives.EMPTY_MARK)):
        return None
    archive = archives.opened(content)
    if kind := own_files.kind_of_archive(archive.namelist()):
        raise Unreadable(own_files.not_input(kind))
    return None if archives.is_workbook(archive) else archive


def _check_workbooks_within(members: Sequence[archives.Member], unpacked: int, packed: int) -> None:
    """They share the zip's limit, or each could unpack as far again."""
    for member in members:
        with suppress(Unreadable):  # reading it gives the cause, under its own name
            if (
                member.entry.file_size <= limits.DOCUMENT_BYTES
                and member.read(len(archives.MARK)) == archives.MARK
            ):
                unpacked += archives.unpacked_bytes(archives.opened(member.read()))
        archives.check_unpacked(unpacked, packed)


def _read_member(path: Path, content: bytes, context: Context, kinds: Sequence[TableKind]) -> Reading:
    if content.startswith(workbooks.MARKS):
        _check_size(len(content), limits.DOCUMENT_BYTES)
    if _zip_in(content):
        raise Unreadable(say("it is a zip within a zip: unpack the outer one"))
    return _read_content(path, content, context, kinds)


def _read_content(path: Path, content: bytes, context: Context, kinds: Sequence[TableKind]) -> Reading:
    if kind := own_files.kind_of_content(content[: sheets.HEAD_BYTES]):
        raise Unreadable(own_files.not_input(kind))
    if len(content) > limits.DOCUMENT_BYTES:
        delimited.check_before_decoding(content)
    reading = Reading(path, hashlib.sha256(content).hexdigest())
    if content.startswith(workbooks.MARKS):
        _read_workbook(workbooks.sheets_of(content), reading, context, kinds)
    else:
        _read_text(content, reading, context, kinds)
    if context.taken_up:
        leave_out_early_rows(reading, context.taken_up)
    return reading


def _read_workbook(book: list[Sheet], reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
    if any(sheet.name.strip() in MONITORING_REPORTS for sheet in book):
        from steelclear.formats.statements.monitoring_centre import read_monitoring_statement

        read_monitoring_statement(book, reading, context)
    else:
        TableReader(reading, context, kinds).read_sheets(book)


def _read_text(content: bytes, reading: Reading, context: Context, kinds: Sequence[TableKind]) -> None:
    encoding, doubt = encoding_of(content)
    if doubt:
        reading.notes.append(doubt)
    head = sheets.head_of(content, encoding).lstrip()
    if not head and len(content) <= sheets.HEAD_BYTES:
        raise Unreadable(say("it is empty"))
    if workbooks.is_markup(head):
        _check_size(len(content), limits.DOCUMENT_BYTES)
        book = workbooks.sheets_of_markup(content.decode(encoding))
        if not workbooks.is_spreadsheet_ml(head):
            from steelclear.formats.statements.monitoring_pages import with_sheets_restored

            book = with_sheets_restored(book)
        _read_workbook(book, reading, context, kinds)
    elif re.match(r"\{|\[\s*[{\[\]]", head):
        from steelclear.formats.layouts.exchange_json import read_exchange_json

        _check_size(len(content), limits.DOCUMENT_BYTES)
        read_exchange_json(content.decode(encoding), reading, context)
    elif is_statement(head):
        from steelclear.formats.statements.ctp import read_ctp_statements

        _check_size(len(content), limits.DOCUMENT_BYTES)
        read_ctp_statements(content.decode(encoding), reading, context)
    else:
        TableReader(reading, context, kinds).read_text(delimited.sheets_of(content, encoding))
