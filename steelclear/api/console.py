"""The web console."""

from steelclear.api.base import Base


class Console(Base):
    pass
