"""Reconciling outside files, and issuing statements."""

from steelclear.api.base import Base


class Reconciling(Base):
    pass
