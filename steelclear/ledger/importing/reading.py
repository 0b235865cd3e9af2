"""Reading an import's files against the ledger's rules, and those that the files themselves bring."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from pathlib import Path

from steelclear.domain.contract.inputs import CalendarAmended, RulebookAdopted
from steelclear.domain.contract.reference import Reference
from steelclear.domain.events import ReferenceInput
from steelclear.errors import BadInput, Problem, Refused
from steelclear.formats import values
from steelclear.formats.choices import NO_CHOICES, ColumnChoices
from steelclear.formats.files import is_rulebook, read_files, zipped_rulebooks
from steelclear.formats.layouts.catalogue import KINDS
from steelclear.formats.reading import Context, Reading
from steelclear.formats.tables.headings import meanings_in
from steelclear.messages import say, term
from steelclear.messages.libraries import system_cause
from steelclear.rulebooks.loading import LARGEST_FILE_BYTES, parse_rulebook


def context_of(
    reference: Reference,
    day: date | None = None,
    account: str | None = None,
    choices: ColumnChoices = NO_CHOICES,
) -> Context:
    lot_sizes = {rules.product: rules.contract.lot_tonnes for rules in reference.rulebooks(date.max)}
    try:
        named = values.identifier(values.tidy(account or ""))
    except ValueError as error:
        raise Refused(
            say("the account {account} {cause}", account=values.quoted(account or ""), cause=str(error))
        ) from None
    if unknown := {meaning for _, meaning in choices.given.values() if meaning} - meanings_in(KINDS):
        field = values.quoted(min(unknown))
        raise Refused(say("no table has a field called {field}; docs/files.md lists them", field=field))
    return Context(lot_sizes, reference.calendar, day, named or None, choices, reference.taken_up)


def read_sources(
    reference: Reference,
    files: Sequence[Path],
    day: date | None = None,
    account: str | None = None,
    choices: ColumnChoices = NO_CHOICES,
) -> list[Reading]:
    """Every file, or every fault in all of them."""
    in_toml = dict.fromkeys(filter(is_rulebook, files))
    rulebooks, problems = _read_each(files, lambda file: _read_rulebooks(file, file in in_toml))
    if problems:
        raise BadInput(problems)
    tables = [file for file in files if file not in in_toml]
    read = {reading.path for reading in rulebooks}
    context = context_of(_with(reference, rulebooks), day, account, choices)
    readings, problems = _read_each(tables, lambda file: read_files(file, context, already_read=read))
    # A calendar among the files decides which trading day the others' clock times fall on.
    amended = context_of(_with(reference, rulebooks + readings), day, account, choices)
    if amended != context:
        readings, problems = _read_each(tables, lambda file: read_files(file, amended, already_read=read))
    if problems:
        raise BadInput(problems)
    return rulebooks + readings


def _read_each(
    files: Iterable[Path], read: Callable[[Path], list[Reading]]
) -> tuple[list[Reading], list[Problem]]:
    readings, problems = list[Reading](), list[Problem]()
    for file in files:
        try:
            readings += read(file)
        except BadInput as error:
            problems += error.problems
    return readings, problems


def _read_rulebooks(path: Path, is_loose: bool) -> list[Reading]:
    if not is_loose:
        return [_rulebook(*each) for each in zipped_rulebooks(path, LARGEST_FILE_BYTES + 1).items()]
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise BadInput(
            [Problem(str(path), 0, say("it cannot be read: {cause}", cause=system_cause(error)))]
        ) from error
    return [_rulebook(path, content)]


def _rulebook(path: Path, content: bytes) -> Reading:
    rules = parse_rulebook(content, str(path))
    reading = Reading(path, hashlib.sha256(content).hexdigest(), term("rulebook"))
    reading.records.append(
        RulebookAdopted(
            trading_day=rules.effective, product=rules.product, rules=rules, source=reading.source
        )
    )
    return reading


def _with(reference: Reference, readings: Iterable[Reading]) -> Reference:
    standing: dict[object, ReferenceInput] = {event.place: event for event in reference.inputs}
    for reading in readings:
        for event in reading.cancelled:
            if type(event) is CalendarAmended:
                standing.pop(event.place, None)
        for event in reading.records:
            if type(event) is RulebookAdopted or type(event) is CalendarAmended:
                standing[event.place] = event
    return Reference(standing.values())
