"""Copying a ledger, and restoring it."""

from pathlib import Path

from steelclear.api.base import Base, File
from steelclear.ledger.writer import Progress, Receipt


class Backups(Base):
    def backup(self, file: File) -> Receipt:
        """Copy the ledger to a new SQLite file, while it is in use."""
        from steelclear.ledger.backup.copying import backup

        return backup(self._database, Path(file))

    def export(self, file: File) -> Receipt:
        """Write the log to a new file as JSON Lines, compressed if the name ends in .gz."""
        from steelclear.ledger.backup.copying import export

        return export(self._database, Path(file))

    def restore(self, file: File, *, seal: str | None = None, progress: Progress | None = None) -> Receipt:
        """Create this ledger from an export or a backup. A `seal` noted earlier must be in its chain."""
        from steelclear.audit.verify.ledger import noted_seal
        from steelclear.ledger.backup.restoring import restore

        return restore(self._database, Path(file), None if seal is None else noted_seal(seal), progress)
