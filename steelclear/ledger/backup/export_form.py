"""The export: JSON Lines, a heading and then the log in order. docs/audit.md describes it."""

import gzip
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from io import BufferedIOBase
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Discriminator, Tag, TypeAdapter, ValidationError

from steelclear.errors import BadInput, Problem
from steelclear.ledger.backup.sealed import OpenEvent, Record
from steelclear.messages import joined, say
from steelclear.messages.libraries import system_cause, validation_cause
from steelclear.store.schema import FORMAT_VERSION
from steelclear.store.seals import Batch

FORM = "steelclear export"
LONGEST_LINE_BYTES = 256 << 20
MOST_VALUES = 200_000  # in a line
_LONGEST_HEADING_BYTES = 1000
# Up to the next bracket or comma that is outside every string.
_VALUE = re.compile(rb'(?:[^",\[{]++|"(?:[^"\\]++|\\.?)*+"?)*+[,\[{]?', re.DOTALL)
_GZIP_MARK = b"\x1f\x8b"
_RECORD: TypeAdapter[Record] = TypeAdapter(
    Annotated[
        Annotated[Batch, Tag("batch")] | Annotated[OpenEvent, Tag("event")],
        Discriminator(lambda fields: "batch" if isinstance(fields, dict) and "seal" in fields else "event"),
    ]
)


def json_line(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields, ensure_ascii=False, separators=(",", ":")).encode() + b"\n"


def excess_in(line: bytes) -> str | None:
    """Why a line is not to be parsed. Each value would take many times its size in memory."""
    if len(line) > LONGEST_LINE_BYTES:
        return say("the line is longer than {most} MiB", most=LONGEST_LINE_BYTES >> 20)
    if len(line) > MOST_VALUES and next(islice(_VALUE.finditer(line), MOST_VALUES, None), None):
        return say("the line holds more than {most:,} values", most=MOST_VALUES)
    return None


def fields_of(record: NamedTuple) -> dict[str, Any]:
    """A field that a later form added is left out at its default, so that an earlier form keeps its bytes."""
    added = record._field_defaults
    return {name: value for name, value in record._asdict().items() if (name, value) not in added.items()}


def write_export(file: BufferedIOBase, head: Batch, records: Iterable[Record]) -> None:
    # The last seal comes first, so a file that was cut short cannot pass for a shorter ledger.
    file.write(json_line({"form": FORM, "version": head.format, "batches": head.batch, "seal": head.seal}))
    for record in records:
        line = json_line(fields_of(record))
        if len(line) > LONGEST_LINE_BYTES:
            cause = say("batch {batch} has an event too large for an export", batch=record.batch)
            raise BadInput([Problem("", 0, cause)])
        file.write(line)


class ExportReader:
    def __init__(self, path: Path) -> None:
        self.path, self.line = path, 0

    def refusal(self, cause: str) -> BadInput:
        return BadInput([Problem(str(self.path), self.line, cause)])

    def __iter__(self) -> Iterator[Record]:
        try:
            with self.path.open("rb") as raw:
                yield from self._records(gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == _GZIP_MARK else raw)
        except (OSError, EOFError, zlib.error) as error:
            cause = system_cause(error)
            raise self.refusal(say("it cannot be read: {cause}", cause=cause)) from None

    def _records(self, file: BufferedIOBase) -> Iterator[Record]:
        (batches, seal), last = self._heading(file.readline(_LONGEST_HEADING_BYTES)), None
        for number, text in enumerate(iter(partial(file.readline, LONGEST_LINE_BYTES + 1), b""), 2):
            self.line = number
            if text.strip():
                record = self._record(text)
                last = record if isinstance(record, Batch) else last
                yield record
        if last is None or (last.batch, last.seal) != (batches, seal):
            raise self.refusal(
                say("it does not end at batch {batch} with the seal in its first line", batch=batches)
            )
        self.line = 0  # a fault that is found later is not the last line's

    def _heading(self, text: bytes) -> tuple[object, object]:
        """The last batch and seal that it promises."""
        try:
            heading = json.loads(text.decode("utf-8-sig"))
        except (ValueError, RecursionError):
            heading = None
        if not isinstance(heading, dict) or heading.get("form") != FORM:
            raise self.refusal(say("it is neither a backup nor an export as `export` wrote it, in UTF-8"))
        if heading.get("version") not in range(1, FORMAT_VERSION + 1):
            raise self.refusal(
                say(
                    "its form is version {version!r}; this steelclear reads up to {newest}",
                    version=heading.get("version"),
                    newest=FORMAT_VERSION,
                )
            )
        return heading.get("batches"), heading.get("seal")

    def _record(self, text: bytes) -> Record:
        if excess := excess_in(text):
            raise self.refusal(excess)
        try:
            return _RECORD.validate_json(text, strict=True)
        except ValidationError as error:
            fault = error.errors(include_input=False)[0]
            place = "".join(f"{name}: " for name in fault["loc"])
            raise self.refusal(
                say(
                    "it is neither a batch nor an event ({fault})",
                    fault=joined("", [place, validation_cause(fault)]),
                )
            ) from None
