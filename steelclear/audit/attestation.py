"""Attestations: the newest batch and its seal, signed."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from steelclear.audit.finding import Finding
from steelclear.audit.keys import SIGNATURE_BYTES, PublicKey, SigningKey, head_of, not_signed_by
from steelclear.errors import Refused
from steelclear.formats.output.saving import write_atomically
from steelclear.formats.own_files import own_kind
from steelclear.messages import say
from steelclear.store.book import Book
from steelclear.store.chain import first_broken_header
from steelclear.store.log import timestamp
from steelclear.table import Table

_LARGEST_BYTES = 4096


class Attestation(BaseModel, frozen=True, strict=True, extra="forbid"):
    form: Literal["steelclear attestation"]  # so that nothing else that the key signed can pass for one
    version: Literal[1]
    batch: int
    seal: str
    recorded_at: str
    signed_at: str
    key: str

    def files(self, name: str, key: SigningKey) -> dict[str, bytes]:
        content = f"{self.model_dump_json(indent=2)}\n".encode()
        return {name: content, _signature_of(name): key.sign(content)}


def attestation_of(book: Book, key: PublicKey) -> Attestation:
    batches = book.log.batches()
    if broken := first_broken_header(batches):
        raise Refused(
            say(
                "nothing was signed, since the chain is broken at batch {batch}: {cause}; run `verify`",
                batch=broken.batch,
                cause=broken.detail,
            )
        )
    return Attestation(
        form="steelclear attestation",
        version=1,
        batch=batches[-1].batch,
        seal=batches[-1].seal,
        recorded_at=batches[-1].recorded_at,
        signed_at=timestamp(datetime.now(UTC)),
        key=key.fingerprint,
    )


def write_attestation(book: Book, key: SigningKey, path: Path, ledger: Path | None) -> Table:
    attestation, signature = attestation_of(book, key.public), Path(_signature_of(str(path)))
    if (earlier := _replaced(path, ledger)) and not _parsed(earlier):
        raise _would_destroy(path)
    if len(_replaced(signature, ledger)) not in (0, SIGNATURE_BYTES):
        raise _would_destroy(signature)
    for name, content in attestation.files(str(path), key).items():
        write_atomically(Path(name), content)
    row = str(path), str(signature), attestation.key, attestation.batch, attestation.seal
    return Table(("file", "signature", "fingerprint", "batch", "seal"), [row])


def _signature_of(name: str) -> str:
    return f"{name}.sig"


def _replaced(path: Path, ledger: Path | None) -> bytes:
    if own_kind(path, ledger):
        raise _would_destroy(path)
    return head_of(path, _LARGEST_BYTES) if path.exists() else b""


def _would_destroy(path: Path) -> Refused:
    return Refused(say("{path} is no part of an attestation, and would be destroyed", path=str(path)))


def _parsed(content: bytes) -> Attestation | None:
    try:
        return Attestation.model_validate_json(content)
    except ValidationError:
        return None


class Attested(NamedTuple):
    """An attestation as it was found, or why its key does not vouch for it."""

    attestation: Attestation | None
    fault: str = ""

    def findings(self, seals: Mapping[int, str]) -> Iterator[Finding]:
        """Against a chain's seals, by batch."""
        attested = self.attestation
        if attested is None:
            yield Finding("signature", None, self.fault)
        elif attested.batch not in seals:
            detail = say(
                "the attested batch {batch} is not in the chain, which ends at batch {last}: "
                "it was cut short, or is older than the attestation, or is another ledger's",
                batch=attested.batch,
                last=max(seals, default=0),
            )
            yield Finding("attestation", None, detail)
        elif seals[attested.batch] != attested.seal:
            detail = say(
                "batch {batch} does not have the attested seal: the log was rewritten, or is another "
                "ledger's",
                batch=attested.batch,
            )
            yield Finding("attestation", None, detail)

    def notes(self, last_batch: int) -> Iterator[str]:
        if attested := self.attestation:
            yield say(
                "The key {fingerprint} attested batch {batch} at {time}.",
                fingerprint=attested.key,
                batch=attested.batch,
                time=attested.signed_at,
            )
            if later := last_batch - attested.batch:
                yield say("The attestation does not cover the {count:,} later batch(es).", count=later)


def read_attestation(path: Path, key: PublicKey) -> Attested:
    content, signature = head_of(path, _LARGEST_BYTES), Path(_signature_of(str(path)))
    if not signature.exists():
        return Attested(None, say("the signature {file} is missing", file=str(signature)))
    if not key.accepts(head_of(signature, SIGNATURE_BYTES), content):
        return Attested(None, not_signed_by(key, str(path)))
    attestation = _parsed(content)
    if attestation is None or attestation.key != key.fingerprint:
        return Attested(
            None, say("{file} is signed, but is no attestation that this steelclear knows", file=str(path))
        )
    return Attested(attestation)
