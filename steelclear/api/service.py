"""The scheduler."""

from steelclear.api.base import Base


class Service(Base):
    pass
