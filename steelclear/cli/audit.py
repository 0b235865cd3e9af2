"""Answering an auditor or a regulator, and keeping copies."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, SELECTION, Commands, add_as_of, add_known_at, add_selection, options
from steelclear.cli.signing import passphrase_for
from steelclear.cli.terminal import conclude, emit, language_of_result, on_screen, progress_bar, tell, warn_of
from steelclear.errors import Refused
from steelclear.messages import joined, say, term, with_english
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger
    from steelclear.ledger.writer import Receipt


def register(commands: Commands) -> None:
    explain = commands.add("explain", say("how each figure of an account's day came about"), _explain)
    explain.add_argument("account", metavar="ACCOUNT")
    add_as_of(explain)
    add_known_at(explain)

    diff = commands.add("diff", say("what changed about a day between two batches, by whom and why"), _diff)
    add_as_of(diff)
    diff.add_argument(
        "--between", nargs=2, required=True, metavar="BATCH", help=say("batches or times, the earlier first")
    )
    add_selection(diff)

    inquiry = commands.add(
        "inquiry", say("write an evidence pack to --output"), _inquiry, ("table", "json", "csv")
    )
    inquiry.add_argument("--account", nargs="+", action="extend", default=[], metavar="ID")
    inquiry.add_argument("--holder", action="append", metavar="ID", help=say("all the accounts of a holder"))
    inquiry.add_argument(
        "--contract",
        action="append",
        metavar="CODE",
        help=say("only this contract; alone, every account that held or traded it"),
    )
    inquiry.add_argument("--from", dest="from_day", required=True, metavar="DAY")
    inquiry.add_argument("--to", dest="to_day", required=True, metavar="DAY")
    add_known_at(inquiry)
    inquiry.add_argument(
        "--withhold-text",
        action="store_true",
        help=say("leave out names, references, reasons and file names"),
    )
    inquiry.add_argument(
        "--disclose-operators",
        action="store_true",
        help=say("show who made each correction and why, even if it reached other clients"),
    )
    inquiry.add_argument(
        "--record", action="store_true", help=say("record in the log who made the pack, and its hash")
    )
    inquiry.add_argument("--key", metavar="FILE", help=say("the private key to sign with"))

    backup = commands.add("backup", say("copy the ledger to a new SQLite file, while it is in use"), _backup)
    export = commands.add("export", say("write the log to a new file, as JSON Lines"), _export)
    restore = commands.add("restore", say("create a ledger from an export or a backup"), _restore)
    for parser in (backup, export, restore):
        parser.add_argument("file", type=Path, metavar="FILE")
    restore.add_argument(
        "--seal", metavar="HEX", help=say("a seal noted earlier, which must be in the chain")
    )


def _explain(ledger: Ledger, args: Namespace) -> int:
    table = ledger.explain(args.account, as_of=args.as_of, known_at=args.known_at)
    if not on_screen(args):
        emit(table, args)
        return DONE
    from steelclear.cli.outline import outline

    heading, *notes = table.notes
    title = with_english(heading, heading[0].upper() + heading[1:])
    tell(joined("\n", [title, *outline(table, language_of_result(args))]), args)
    warn_of(notes)
    return DONE


def _diff(ledger: Ledger, args: Namespace) -> int:
    table = ledger.diff(**options(args, "between", "as_of", *SELECTION))
    if not on_screen(args) or not table:
        emit(table, args)
        return DONE
    from steelclear.cli.outline import changes_by_batch

    tell("\n".join(changes_by_batch(table, language_of_result(args))), args)
    return DONE


def _inquiry(ledger: Ledger, args: Namespace) -> int:
    if args.output is None:
        raise Refused(say("a pack cannot go to standard output: give --output PACK.zip"))
    given = options(args, "from_day", "to_day", "output", "known_at", "withhold_text")
    given |= options(args, "holder", "contract", "disclose_operators", "record", "key")
    given["passphrase"] = passphrase_for(args.key)
    with progress_bar(say("proving"), term("batch", "progress")) as progress:
        written = ledger.inquiry(*args.account, **given, progress=progress)
    (pack,) = written
    args.output = None  # it holds the pack, so the summary must go elsewhere
    if on_screen(args):
        warn_of(written.notes)
    done = say("Wrote {file}: {events} events proved.", **pack)
    if pack["withheld"]:
        done = say(
            "Wrote {file}: {events} events proved; {withheld} withheld, as they could name another client.",
            **pack,
        )
    conclude(done, written, args)
    return DONE


def _backup(ledger: Ledger, args: Namespace) -> int:
    return _report(say("Copied the ledger to {file}.", file=args.file), ledger.backup(_file(args)), args)


def _export(ledger: Ledger, args: Namespace) -> int:
    return _report(say("Exported the log to {file}.", file=args.file), ledger.export(_file(args)), args)


def _restore(ledger: Ledger, args: Namespace) -> int:
    with progress_bar(say("rebuilding"), term("day", "progress")) as progress:
        receipt = ledger.restore(_file(args), seal=args.seal, progress=progress)
    return _report(
        say("Restored the ledger from {file}, with every seal checked.", file=args.file), receipt, args
    )


def _file(args: Namespace) -> Path:
    file: Path = args.file
    if args.output and args.output.resolve() == file.resolve():
        raise Refused(
            say("--output is for the batch and seal, and would destroy {file}; leave it out", file=file)
        )
    return file


def _report(done: str, receipt: Receipt, args: Namespace) -> int:
    conclude(done, Table(("batch", "seal"), [receipt]), args)
    return DONE
