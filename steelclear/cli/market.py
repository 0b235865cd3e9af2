"""Trading in the simulated market."""

from steelclear.cli.commands import Commands


def register(commands: Commands) -> None:
    pass
