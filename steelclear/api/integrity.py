"""Checking a ledger, and rebuilding its projections."""

from steelclear.api.base import Base


class Integrity(Base):
    pass
