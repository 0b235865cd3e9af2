"""Checking a ledger, and rebuilding its projections."""

from pathlib import Path

from steelclear.api.base import Base, File
from steelclear.errors import Refused
from steelclear.ledger.writer import Progress, Receipt
from steelclear.messages import say
from steelclear.table import Table


class Integrity(Base):
    def verify(
        self,
        pack: File | None = None,
        *,
        seal: str | None = None,
        since: str | None = None,
        public_key: File | None = None,
        attestation: File | None = None,
        progress: Progress | None = None,
    ) -> Table:
        """What is wrong with the ledger, or with an inquiry pack. Empty means that it is sound.

        With `public_key`, a pack must be signed with that key, and so must an `attestation`, whose seal
        must be in the chain. `since` is a seal of the ledger: only what follows it is checked.
        """
        from steelclear.audit.verify.ledger import noted_seal, verify

        noted = None if seal is None else noted_seal(seal)
        key, attested = None, None
        if public_key is not None:
            from steelclear.audit.attestation import read_attestation
            from steelclear.audit.keys import read_public_key

            if pack is None and attestation is None:
                raise Refused(
                    say("a ledger holds no signature: with --public-key, give --attestation or a pack")
                )
            key = read_public_key(Path(public_key))
            attested = None if attestation is None else read_attestation(Path(attestation), key)
        elif attestation is not None:
            raise Refused(say("--attestation needs --public-key, to check its signature with"))
        if pack is not None and since is not None:
            raise Refused(say("a pack is always checked whole: give its seal with --seal, not --since"))
        if pack is not None:
            from steelclear.audit.inquiry.checking import verify_pack

            return verify_pack(Path(pack), noted, key, attested)
        with self._book() as book:
            return verify(
                self._database, book, noted, progress, attested, None if since is None else noted_seal(since)
            )

    def rebuild(self, *, progress: Progress | None = None) -> Receipt:
        """Make the projections afresh from the log."""
        from steelclear.ledger.rebuilding import rebuild

        return rebuild(self._writer, progress)
