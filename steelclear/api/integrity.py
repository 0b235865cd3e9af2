"""Checking a ledger, and rebuilding its projections."""

from pathlib import Path

from steelclear.api.base import Base, File
from steelclear.ledger.rebuilding import rebuild
from steelclear.ledger.writer import Progress, Receipt
from steelclear.table import Table


class Integrity(Base):
    def verify(
        self, pack: File | None = None, *, seal: str | None = None, progress: Progress | None = None
    ) -> Table:
        """What is wrong with the ledger, or with an inquiry pack. Empty means that it is sound."""
        from steelclear.audit.verify.ledger import noted_seal, verify

        noted = None if seal is None else noted_seal(seal)
        if pack is not None:
            from steelclear.audit.inquiry.checking import verify_pack

            return verify_pack(Path(pack), noted)
        with self._book() as book:
            return verify(book, noted, progress)

    def rebuild(self, *, progress: Progress | None = None) -> Receipt:
        """Make the projections afresh from the log."""
        return rebuild(self._writer, progress)
