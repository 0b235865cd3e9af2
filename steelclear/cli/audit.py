"""Answering an auditor or a regulator."""

from steelclear.cli.commands import Commands


def register(commands: Commands) -> None:
    pass
