"""Liquidation, forced reduction and forecasts."""

from steelclear.api.base import Base


class Risk(Base):
    pass
