"""Trading in the simulated market."""

from steelclear.api.base import Base


class Market(Base):
    pass
