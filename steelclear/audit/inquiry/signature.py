"""A signed pack's two further files. They wrap the files of any form, and change none of them."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from hashlib import sha256
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ValidationError

from steelclear.audit.inquiry.contents import SCOPE, Contents, Hash
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear.audit.keys import PublicKey, SigningKey

STATEMENT, SIGNATURE = FILES = "signed.json", "signed.json.sig"
_LARGEST_STATEMENT_BYTES = 16 << 20  # room for more than a million events


class Statement(BaseModel, frozen=True, strict=True, extra="forbid"):
    form: Literal["steelclear signed pack"]  # so that nothing else that the key signed can pass for one
    version: Literal[1]
    key: Hash
    public_key: Hash  # only shows damage: whoever alters a pack can sign it again with a key of their own
    scope: dict[str, Any]
    files: dict[str, Hash]
    events: list[int]
    withheld: list[int]


def signature_files(files: Mapping[str, bytes], contents: Contents, key: SigningKey) -> dict[str, bytes]:
    fields = _statement_of(files, contents, key.public).model_dump()
    lines = (
        f"  {json.dumps(name)}: {json.dumps(value, ensure_ascii=False)}" for name, value in fields.items()
    )
    statement = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    if len(statement) > _LARGEST_STATEMENT_BYTES:
        raise Refused(say("the pack has too many events to sign: ask for fewer days or accounts"))
    return {STATEMENT: statement, SIGNATURE: key.sign(statement)}


def _statement_of(files: Mapping[str, bytes], contents: Contents, key: PublicKey) -> Statement:
    return Statement(
        form="steelclear signed pack",
        version=1,
        key=key.fingerprint,
        public_key=key.raw.hex(),
        scope=json.loads(files[SCOPE]),
        files={name: sha256(content).hexdigest() for name, content in files.items() if name not in FILES},
        events=[each.event.position for each in contents.proved],
        withheld=[each.position for each in contents.withheld],
    )


def signature_faults(
    files: Mapping[str, bytes], contents: Contents, known: PublicKey | None
) -> Iterator[str]:
    """With no known key, a pack need not be signed, and one that is must agree with the key that it names."""
    missing = [name for name in FILES if name not in files]
    if len(missing) == len(FILES):
        if known:
            yield say("the pack is not signed, or its signature was taken out")
        return
    # Only now, so that an unsigned pack does not load `cryptography`.
    from steelclear.audit.keys import PublicKey, not_signed_by

    if missing:
        yield say("the signature {file} is missing", file=missing[0])
    elif known and not known.accepts(files[SIGNATURE], files[STATEMENT]):
        yield not_signed_by(known, STATEMENT)
    elif not (stated := _parsed(files[STATEMENT])):
        yield say("{file} is no statement of a pack that this steelclear knows", file=STATEMENT)
    else:
        key = known or PublicKey(bytes.fromhex(stated.public_key))
        if known or key.accepts(files[SIGNATURE], files[STATEMENT]):
            yield from _differences(stated, _statement_of(files, contents, key))
        else:
            yield not_signed_by(key, STATEMENT)


def fault_in_scope(files: Mapping[str, bytes]) -> str | None:
    stated = _parsed(files.get(STATEMENT, b""))
    if stated and stated.files.get(SCOPE) != sha256(files.get(SCOPE, b"")).hexdigest():
        return say("{file} is not the file that was signed", file=SCOPE)
    return None


def _parsed(statement: bytes) -> Statement | None:
    if len(statement) > _LARGEST_STATEMENT_BYTES:
        return None
    try:
        return Statement.model_validate_json(statement)
    except ValidationError:
        return None


def _differences(stated: Statement, found: Statement) -> Iterator[str]:
    for position in sorted(set(stated.events) - set(found.events)):
        yield say("event {position} was in the pack when it was signed, and is gone", position=position)
    for position in sorted(set(stated.withheld) - set(found.withheld)):
        yield say("event {position} was signed as withheld, and is no longer listed", position=position)
    for name in sorted(stated.files.keys() | found.files.keys()):
        if stated.files.get(name) != found.files.get(name):
            yield say("{file} is not the file that was signed", file=name)
    if stated.files == found.files and stated != found:
        yield say("{file} misstates the pack's key, scope or events", file=STATEMENT)


def signature_notes(files: Mapping[str, bytes], known: PublicKey | None) -> Iterator[str]:
    """For a pack with no fault."""
    if known:
        yield say(
            "The key {fingerprint} signed the pack. No file or event was changed, added or removed since.",
            fingerprint=known.fingerprint,
        )
    elif STATEMENT in files:
        yield say(
            "The pack is signed, but its signature was not checked against a known key: give --public-key."
        )
