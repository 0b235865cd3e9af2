"""A pack's files from its contents, and its contents from its files."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar
from zipfile import ZIP_DEFLATED, is_zipfile

from pydantic import TypeAdapter, ValidationError

from steelclear.audit.inquiry import contents as form
from steelclear.audit.inquiry.conduct import conduct_sections
from steelclear.audit.inquiry.contents import Contents, Link, Proved, Scope, Withheld
from steelclear.audit.inquiry.first_page import answers_page
from steelclear.audit.inquiry.gathering import gather
from steelclear.audit.inquiry.question import Question
from steelclear.audit.inquiry.report import report
from steelclear.audit.inquiry.signature import signature_files
from steelclear.audit.inquiry.tables import narrowed, sections
from steelclear.audit.inquiry.workbook import workbook, zipped
from steelclear.errors import Problem, Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.ledger.backup.export_form import excess_in, fields_of, json_line
from steelclear.ledger.writer import Progress
from steelclear.messages import say, term
from steelclear.messages.libraries import validation_cause
from steelclear.store.book import Book
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.keys import SigningKey

T = TypeVar("T")
LARGEST_SCOPE_BYTES = 4 << 20  # room for 60,000 accounts with the longest ids


class Unreadable(Exception):
    """A file of a pack that is not in its form."""


class Pack(NamedTuple):
    content: bytes
    scope: Scope
    events: int
    withheld: int
    notes: list[str]
    free_text: Mapping[str, set[str]]  # all that it includes, by field

    @property
    def sha256(self) -> str:
        return sha256(self.content).hexdigest()


def write_pack(
    book: Book, question: Question, path: Path, progress: Progress | None, key: "SigningKey | None"
) -> tuple[Pack, Table]:
    if path.is_file() and path.stat().st_size and not is_zipfile(path):
        raise Refused(say("{path} exists and is not a zip file; the pack would destroy it", path=path))
    pack = make_pack(book, question, progress, key)
    write_atomically(path, pack.content)
    row = str(path), pack.events, pack.withheld, pack.scope.batch, pack.scope.seal
    table = Table(("file", "events", "withheld", "batch", "seal"), [row])
    table.notes += pack.notes
    if pack.free_text:
        table.notes.append(
            say(
                "no screen finds every name. Read the free text that the pack includes before you send it, "
                "or leave it all out with --withhold-text"
            )
        )
    for field, texts in sorted(pack.free_text.items()):
        table.notes.append(
            say("free text in {field}: {texts}", field=term(field), texts=" | ".join(sorted(texts)))
        )
    return pack, table


def make_pack(
    book: Book, question: Question, progress: Progress | None = None, key: "SigningKey | None" = None
) -> Pack:
    contents, included = gather(book, question, progress)
    return Pack(
        content=_zip_of(contents, key),
        scope=contents.scope,
        events=len(contents.proved),
        withheld=len(contents.withheld),
        notes=list(_cautions(book, question, contents)),
        free_text=included,
    )


def _cautions(book: Book, question: Question, contents: Contents) -> Iterator[str]:
    first, last = question.first, question.last
    if not question.settled_days(book):
        yield say("no day from {first} to {last} is settled", first=first, last=last)
    elif book.reference.calendar.on_or_before(last) > book.settled_days[-1]:
        yield say(
            "the days after {day} are not settled; the pack has only their inputs", day=book.last_settled
        )
    if contents.scope.contracts:
        yield say("an event is proved whole, so the pack's events also show these accounts' other contracts")
    if unsalted := {each.event.batch for each in contents.proved if each.salt is None}:
        yield say(
            "{batches:,} of the pack's batches are of format 1, whose hashes have no salt: "
            "a reader who guesses a neighbouring record exactly can confirm the guess",
            batches=len(unsalted),
        )


def _zip_of(contents: Contents, key: "SigningKey | None") -> bytes:
    files = files_of(contents)
    if key:
        files |= signature_files(files, contents, key)
    lines = (line for name in (form.SCOPE, form.BATCHES, form.EVENTS) for line in BytesIO(files[name]))
    sizes = [(name, len(content)) for name, content in files.items()]
    if excess := excess_of(sizes) or next(filter(None, map(excess_in, lines)), None):
        raise Refused(
            say("the pack would be too large ({excess}): ask for fewer days or accounts", excess=excess)
        )
    return zipped(files, ZIP_DEFLATED)


def excess_of(sizes: Sequence[tuple[str, int]]) -> str | None:
    """The limit that a pack passes, given its files' names and sizes. None is made that cannot be checked."""
    if sum(size for _, size in sizes) > form.LARGEST_UNPACKED_BYTES:
        return say("it unpacks to more than {most} MiB", most=form.LARGEST_UNPACKED_BYTES >> 20)
    if any(name == form.SCOPE and size > LARGEST_SCOPE_BYTES for name, size in sizes):
        return say("its {file} is larger than {most} MiB", file=form.SCOPE, most=LARGEST_SCOPE_BYTES >> 20)
    return None


def files_of(contents: Contents) -> dict[str, bytes]:
    tables, first_page = sections(contents), []
    if contents.scope.version > 1:
        tables = narrowed([*tables, *conduct_sections(contents)], contents.scope.contracts)
        first_page = list(answers_page(contents, tables))
    return {
        form.REPORT: report(contents, tables, first_page),
        form.WORKBOOK: workbook(tables),
        form.SCOPE: _lines([contents.scope]),
        form.BATCHES: _lines(contents.links),
        form.EVENTS: _lines(contents.proved),
        form.WITHHELD: _lines(contents.withheld),
    }


def contents_of(files: Mapping[str, bytes]) -> Contents:
    def read(name: str, kind: type[T]) -> list[T]:
        parse: Callable[[bytes], T] = TypeAdapter(kind).validate_json
        records = []
        for number, line in enumerate(BytesIO(files[name]), 1):
            if excess := excess_in(line):
                raise Unreadable(str(Problem(name, number, excess)))
            try:
                records.append(parse(line))
            except ValidationError as error:
                cause = validation_cause(error.errors(include_input=False)[0])
                raise Unreadable(str(Problem(name, number, cause))) from None
        return records

    scopes = read(form.SCOPE, Scope)
    if len(scopes) != 1:
        raise Unreadable(say("{file} is not one line", file=form.SCOPE))
    return Contents(
        scopes[0], read(form.BATCHES, Link), read(form.EVENTS, Proved), read(form.WITHHELD, Withheld)
    )


def _lines(records: Iterable[object]) -> bytes:
    return b"".join(json_line(_plain(record)) for record in records)


def _plain(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _plain(inner) for name, inner in fields_of(value).items()}
    if isinstance(value, tuple):
        return list(map(_plain, value))
    return value.isoformat() if isinstance(value, date) else value
