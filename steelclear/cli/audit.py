"""Answering an auditor or a regulator, and keeping copies."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, SELECTION, Commands, add_as_of, add_known_at, add_selection, options
from steelclear.cli.signing import passphrase_for
from steelclear.cli.terminal import conclude, emit, on_screen, progress_bar, tell, warn_of
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger
    from steelclear.ledger.writer import Receipt


def register(commands: Commands) -> None:
    explain = commands.add("explain", "how each figure of an account's day came about", _explain)
    explain.add_argument("account", metavar="ACCOUNT")
    add_as_of(explain)
    add_known_at(explain)

    diff = commands.add("diff", "what changed about a day between two batches, by whom and why", _diff)
    add_as_of(diff)
    diff.add_argument(
        "--between", nargs=2, required=True, metavar="BATCH", help="batches or times, the earlier first"
    )
    add_selection(diff)

    inquiry = commands.add(
        "inquiry", "write an evidence pack to --output", _inquiry, ("table", "json", "csv")
    )
    inquiry.add_argument("--account", nargs="+", action="extend", required=True, metavar="ID")
    inquiry.add_argument("--from", dest="from_day", required=True, metavar="DAY")
    inquiry.add_argument("--to", dest="to_day", required=True, metavar="DAY")
    add_known_at(inquiry)
    inquiry.add_argument(
        "--withhold-text", action="store_true", help="leave out names, references, reasons and file names"
    )
    inquiry.add_argument("--key", metavar="FILE", help=say("the private key to sign with"))

    backup = commands.add("backup", "copy the ledger to a new SQLite file, while it is in use", _backup)
    export = commands.add("export", "write the log to a new file, as JSON Lines", _export)
    restore = commands.add("restore", "create a ledger from an export or a backup", _restore)
    for parser in (backup, export, restore):
        parser.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument("--seal", metavar="HEX", help="a seal noted earlier, which must be in the chain")


def _explain(ledger: Ledger, args: Namespace) -> int:
    table = ledger.explain(args.account, as_of=args.as_of, known_at=args.known_at)
    if not on_screen(args):
        emit(table, args)
        return DONE
    from steelclear.cli.outline import outline

    heading, *notes = table.notes
    tell("\n".join([heading[0].upper() + heading[1:], *outline(table)]), args)
    warn_of(notes)
    return DONE


def _diff(ledger: Ledger, args: Namespace) -> int:
    table = ledger.diff(**options(args, "between", "as_of", *SELECTION))
    if not on_screen(args) or not table:
        emit(table, args)
        return DONE
    from steelclear.cli.outline import changes_by_batch

    tell("\n".join(changes_by_batch(table)), args)
    return DONE


def _inquiry(ledger: Ledger, args: Namespace) -> int:
    if args.output is None:
        raise Refused("a pack cannot go to standard output: give --output PACK.zip")
    given = options(args, "from_day", "to_day", "output", "known_at", "withhold_text")
    given |= {"key": args.key, "passphrase": passphrase_for(args.key)}
    with progress_bar("proving", "batch") as progress:
        written = ledger.inquiry(*args.account, **given, progress=progress)
    (pack,) = written
    args.output = None  # it holds the pack, so the summary must go elsewhere
    if on_screen(args):
        warn_of(written.notes)
    withheld = f"; {pack['withheld']} withheld, as they could name another client" if pack["withheld"] else ""
    conclude(f"Wrote {pack['file']}: {pack['events']} events proved{withheld}.", written, args)
    return DONE


def _backup(ledger: Ledger, args: Namespace) -> int:
    return _report(f"Copied the ledger to {args.file}.", ledger.backup(_file(args)), args)


def _export(ledger: Ledger, args: Namespace) -> int:
    return _report(f"Exported the log to {args.file}.", ledger.export(_file(args)), args)


def _restore(ledger: Ledger, args: Namespace) -> int:
    with progress_bar("rebuilding", "day") as progress:
        receipt = ledger.restore(_file(args), seal=args.seal, progress=progress)
    return _report(f"Restored the ledger from {args.file}, with every seal checked.", receipt, args)


def _file(args: Namespace) -> Path:
    file: Path = args.file
    if args.output and args.output.resolve() == file.resolve():
        raise Refused(f"--output is for the batch and seal, and would destroy {file}; leave it out")
    return file


def _report(done: str, receipt: Receipt, args: Namespace) -> int:
    conclude(done, Table(("batch", "seal"), [receipt]), args)
    return DONE
