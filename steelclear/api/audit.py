"""Answering an auditor or a regulator."""

from steelclear.api.base import Base


class Audit(Base):
    pass
