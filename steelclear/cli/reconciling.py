"""Reconciling outside files, and issuing statements."""

from steelclear.cli.commands import Commands


def register(commands: Commands) -> None:
    pass
