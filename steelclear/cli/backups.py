"""backup, export and restore."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands
from steelclear.cli.terminal import conclude_with, progress_bar
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    backup = commands.add("backup", say("copy the ledger to a new SQLite file, while it is in use"), _backup)
    export = commands.add("export", say("write the log to a new file, as JSON Lines"), _export)
    restore = commands.add("restore", say("create a ledger from an export or a backup"), _restore)
    for parser in (backup, export, restore):
        parser.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument(
        "--seal", metavar="HEX", help=say("a seal noted earlier, which must be in the chain")
    )


def _backup(ledger: Ledger, args: Namespace) -> None:
    _spare_the_copy(args)
    conclude_with(say("Copied the ledger to {file}.", file=args.file), ledger.backup(args.file), args)


def _export(ledger: Ledger, args: Namespace) -> None:
    _spare_the_copy(args)
    conclude_with(say("Exported the log to {file}.", file=args.file), ledger.export(args.file), args)


def _restore(ledger: Ledger, args: Namespace) -> None:
    _spare_the_copy(args)
    with progress_bar(say("rebuilding")) as progress:
        receipt = ledger.restore(args.file, seal=args.seal, progress=progress)
    conclude_with(
        say("Restored the ledger from {file}, with every seal checked.", file=args.file), receipt, args
    )


def _spare_the_copy(args: Namespace) -> None:
    if args.output and args.output.resolve() == args.file.resolve():
        raise Refused(
            say("--output is for the batch and seal, and would destroy {file}; leave it out", file=args.file)
        )
