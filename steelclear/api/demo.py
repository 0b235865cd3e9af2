"""The demonstration."""

from pathlib import Path

from steelclear.api.base import Base, File
from steelclear.ledger.writer import Receipt


class Demo(Base):
    def demo(self, folder: File = "steelclear-demo") -> Receipt:
        """Make this ledger, which must be new, from a made-up book. Its input files are left in `folder`."""
        from steelclear.simulation.demo import build_demo

        return build_demo(self._writer, Path(folder))
