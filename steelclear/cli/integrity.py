"""Liquidation, forced reduction and forecasts."""

from steelclear.cli.commands import Commands


def register(commands: Commands) -> None:
    pass
