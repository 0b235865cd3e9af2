"""Checking a pack, with no database."""

import json
import re
import zlib
from collections.abc import Iterator, Mapping
from io import BytesIO
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from steelclear.audit.finding import Finding, capped
from steelclear.audit.inquiry import contents as form
from steelclear.audit.inquiry import signature
from steelclear.audit.inquiry.contents import Contents, Link, Proved
from steelclear.audit.inquiry.covered import details_agree, leaf_of
from steelclear.audit.inquiry.gaps import gaps
from steelclear.audit.inquiry.packing import Unreadable, contents_of, excess_of, files_of
from steelclear.errors import Refused
from steelclear.formats import limits
from steelclear.formats.tables.archives import ENTRY_MARK
from steelclear.messages import joined, say
from steelclear.messages.libraries import system_cause
from steelclear.store import seals
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.attestation import Attested
    from steelclear.audit.keys import PublicKey

_HASH = re.compile("[0-9a-f]{64}")
_CHUNK_BYTES = 1 << 20
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def verify_pack(
    path: Path, seal: str | None = None, key: "PublicKey | None" = None, attested: "Attested | None" = None
) -> Table:
    """What is wrong with a pack. It is empty for a sound one."""
    try:
        files = _unpacked(Path(path))
        contents = contents_of(files)
    except Unreadable as fault:
        return Table(Finding._fields, [Finding("file", None, str(fault))])
    # Only what is sealed and proved is worth decoding.
    findings = list(islice(_broken_links(contents), 1)) or list(_unproved(contents))
    unsigned = (
        Finding("signature", None, fault) for fault in signature.signature_faults(files, contents, key)
    )
    findings, left_out = capped(chain(findings or _misstated(contents, files), unsigned))
    if attested:
        findings += attested.findings({link.batch: link.seal for link in contents.links})
    noted = next((link for link in contents.links if link.seal == seal), None)
    if seal and not noted:
        detail = say(
            "seal {seal} is not in the pack's chain: it is later than the pack, or of a different log",
            seal=seal,
        )
        findings.append(Finding("noted_seal", None, detail))
    table = Table(Finding._fields, findings)
    table.notes += left_out
    if not findings:
        table.notes += _what_is_proved(contents, noted.batch if noted else None, bool(attested))
        table.notes += signature.signature_notes(files, key)
        table.notes += attested.notes(contents.scope.batch) if attested else ()
    return table


def _unpacked(path: Path) -> dict[str, bytes]:
    try:
        _require_a_size_to_list(path)
        archive = ZipFile(path)
    except OSError as error:
        raise Refused(say("cannot read {path}: {cause}", path=str(path), cause=system_cause(error))) from None
    except _ZIP_FAULTS:
        raise Refused(
            say("{path} is not a zip file, or is cut short; to check a ledger, give --db", path=str(path))
        ) from None
    with archive:
        names = archive.namelist()
        if set(names).isdisjoint(form.FILES):
            raise Refused(
                say("{path} is not an inquiry pack: it has no {file}", path=str(path), file=form.SCOPE)
            )
        if excess := excess_of([(each.filename, each.file_size) for each in archive.infolist()]):
            raise Refused(
                say("{path} is beyond the limits of a pack: {excess}", path=str(path), excess=excess)
            )
        files = {name: _member(archive, name) for name in (*form.FILES, *signature.FILES) if name in names}
    # First, or an altered version would be refused as a later form, rather than fail.
    if fault := signature.fault_in_scope(files):
        raise Unreadable(fault)
    _require_a_known_form(path, files.get(form.SCOPE, b""))
    if missing := [name for name in form.FILES if name not in names]:
        raise Unreadable(say("{name} is missing", name=missing[0]))
    if added := [name for name in names if name not in files or names.count(name) > 1]:
        raise Unreadable(say("{file} was added", file=added[0]))
    return files


def _require_a_size_to_list(path: Path) -> None:
    """Opening a zip lists its files, which takes long if they are millions."""
    entries = 0
    with path.open("rb") as file:
        while entries <= limits.MEMBERS and file.tell() <= limits.FILE_BYTES:
            if not (chunk := file.read(_CHUNK_BYTES)):
                return
            entries += chunk.count(ENTRY_MARK)
    raise Refused(say("{path} is too large, or holds too many files, to be an inquiry pack", path=str(path)))


def _member(archive: ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    # Other methods would unpack past the stated size.
    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise Unreadable(say("{file} was packed again by another method", file=name))
    try:
        with archive.open(member) as file:
            return file.read(member.file_size + 1)
    except (OSError, *_ZIP_FAULTS):
        raise Unreadable(say("{file} is damaged or encrypted", file=name)) from None


def _require_a_known_form(path: Path, scope: bytes) -> None:
    try:
        version = json.loads(scope)["version"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return  # reading the contents says what is wrong
    if type(version) is int and version > form.VERSION:
        raise Refused(
            say(
                "{path} is of form {version}; this steelclear checks forms up to {latest}",
                path=path,
                version=version,
                latest=form.VERSION,
            )
        )


def _broken_links(contents: Contents) -> Iterator[Finding]:
    previous, position, scope = seals.NO_SEAL, 1, contents.scope
    for number, link in enumerate(contents.links, 1):
        if (link.batch, link.first_position) != (number, position):
            yield Finding("seal", number, say("the batch is missing or out of place"))
        elif link.seal != link.seal_after(previous):
            yield Finding("seal", number, say("its header and the seal before it do not give its seal"))
        elif not details_agree(link):
            yield Finding("seal", number, say("its operator, command, reason or files were altered"))
        previous, position = link.seal, position + link.events
    if not contents.links or (scope.batch, scope.seal) != (len(contents.links), previous):
        yield Finding(
            "seal", None, say("the chain does not end at the batch and seal in {file}", file=form.SCOPE)
        )
    if scope.form != form.FORM or scope.version < (2 if any(link.edition for link in contents.links) else 1):
        yield Finding("file", None, say("{file} does not name the form of a pack", file=form.SCOPE))


def _unproved(contents: Contents) -> Iterator[Finding]:
    links, last = {link.batch: link for link in contents.links}, 0
    for proved in contents.proved:
        batch, position = proved.event.batch, proved.event.position
        if position <= last:
            detail = say("event {position} is repeated or out of order", position=position)
            yield Finding("proof", batch, detail)
        elif batch not in links or not _leads_to_root(proved, links[batch]):
            detail = say("event {position} is not what its batch sealed", position=position)
            yield Finding("proof", batch, detail)
        last = position


def _leads_to_root(proved: Proved, link: Link) -> bool:
    leaf, index = leaf_of(proved), proved.event.position - link.first_position
    if not leaf or not all(map(_HASH.fullmatch, proved.proof)):
        return False
    return seals.root_from(leaf, index, link.events, proved.proof) == link.root


def _misstated(contents: Contents, files: Mapping[str, bytes]) -> list[Finding]:
    try:
        due, findings = files_of(contents), [Finding("gap", *gap) for gap in gaps(contents)]
    except (ValueError, TypeError, ArithmeticError, RecursionError) as error:
        cause = str(error).partition("\n")[0]
        detail = say("what is sealed cannot be read ({cause}); is it a later steelclear's?", cause=cause)
        return [Finding("file", None, detail)]
    for name in (name for name in form.FILES if files[name] != due[name]):
        pairs = enumerate(zip_longest(BytesIO(files[name]), BytesIO(due[name])), 1)
        line = next(number for number, (found, right) in pairs if found != right)
        place = name if name == form.WORKBOOK else say("{file}, from line {line},", file=name, line=line)
        findings.append(
            Finding("file", None, say("{place} is not what the pack's events and headers give", place=place))
        )
    return findings


def _what_is_proved(contents: Contents, noted: int | None, attested: bool) -> Iterator[str]:
    scope = contents.scope
    yield say(
        "Checked {count:,} events of {accounts}, {first} to {last}, with the report and the workbook. "
        "Batch {batch}, seal {seal}",
        count=len(contents.proved),
        accounts=joined(", ", scope.accounts),
        first=scope.from_day,
        last=scope.to_day,
        batch=scope.batch,
        seal=scope.seal,
    )
    if contents.withheld:
        yield say(
            "{count:,} event(s) are withheld, as they could name another client.",
            count=len(contents.withheld),
        )
    if noted is None:
        if not attested:
            yield say(
                "The pack agrees with itself. To tie it to the ledger, give --seal from an independent "
                "record."
            )
    elif later := sum(each.event.batch > noted for each in contents.proved):
        yield say(
            "The noted seal is that of batch {batch}; it does not cover the pack's {count:,} later event(s).",
            batch=noted,
            count=later,
        )
    else:
        yield say("The noted seal is that of batch {batch}.", batch=noted)
