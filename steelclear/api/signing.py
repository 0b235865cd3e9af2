"""Keys and attestations."""

from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear.audit.keys import SigningKey


class Signing(Base):
    def keygen(self, output: File, *, passphrase: str | None = None) -> Table:
        """Write a new private key, and its public half to the same name with .pub. It needs no ledger.

        Here and wherever a key is used, `passphrase` is by default STEELCLEAR_KEY_PASSPHRASE.
        """
        from steelclear.audit.keys import has_passphrase, public_half, write_new_key

        path = Path(output)
        row = str(path), str(public_half(path)), write_new_key(path, passphrase).fingerprint
        table = Table(("file", "public_key", "fingerprint"), [row])
        if not has_passphrase(path):
            table.notes.append(say("the key has no passphrase, so whoever can read its file can sign"))
        return table

    def attest(self, key: File, output: File, *, passphrase: str | None = None) -> Table:
        """Write the newest batch, seal and time, and their signature to the same name with .sig."""
        from steelclear.audit.attestation import write_attestation
        from steelclear.audit.keys import read_signing_key

        signer = read_signing_key(Path(key), passphrase)
        with self._book() as book:
            return write_attestation(book, signer, Path(output), self._database.path)


def optional_key(key: File | None, passphrase: str | None) -> "SigningKey | None":
    if key is None:
        if passphrase is not None:
            raise Refused(say("a passphrase was given, but no key"))
        return None
    from steelclear.audit.keys import read_signing_key

    return read_signing_key(Path(key), passphrase)
