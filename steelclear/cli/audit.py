"""Answering an auditor or a regulator."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, Commands, add_as_of, add_known_at
from steelclear.cli.terminal import emit, say, warn

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    explain = commands.add("explain", "how each figure of an account's day came about", _explain)
    explain.add_argument("account", metavar="ACCOUNT")
    add_as_of(explain)
    add_known_at(explain)


def _explain(ledger: Ledger, args: Namespace) -> int:
    table = ledger.explain(args.account, as_of=args.as_of, known_at=args.known_at)
    if args.format != "table" or args.output:
        emit(table, args)
        return DONE
    from steelclear.cli.outline import outline

    heading, *notes = table.notes
    say("\n".join([heading[0].upper() + heading[1:], *outline(table)]), args)
    for note in notes:
        warn(f"note: {note}")
    return DONE
