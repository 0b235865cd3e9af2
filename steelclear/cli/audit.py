"""Answering an auditor or a regulator."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import SELECTION, Commands, add_as_of, add_known_at, add_selection, options
from steelclear.cli.signing import passphrase_for
from steelclear.cli.terminal import (
    conclude,
    emit,
    language_of_result,
    on_screen,
    progress_bar,
    take_output,
    tell,
    warn_of,
)
from steelclear.messages import joined, say, term, with_english

if TYPE_CHECKING:
    from steelclear import Ledger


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


def _explain(ledger: Ledger, args: Namespace) -> None:
    table = ledger.explain(args.account, as_of=args.as_of, known_at=args.known_at)
    if not on_screen(args):
        emit(table, args)
        return
    from steelclear.cli.outline import outline

    heading, *notes = table.notes
    title = with_english(heading, heading[0].upper() + heading[1:])
    tell(joined("\n", [title, *outline(table, language_of_result(args))]), args)
    warn_of(notes)


def _diff(ledger: Ledger, args: Namespace) -> None:
    table = ledger.diff(**options(args, "between", "as_of", *SELECTION))
    if not on_screen(args) or not table:
        emit(table, args)
        return
    from steelclear.cli.outline import changes_by_batch

    tell("\n".join(changes_by_batch(table, language_of_result(args))), args)


def _inquiry(ledger: Ledger, args: Namespace) -> None:
    output = take_output(args, say("a pack cannot go to standard output: give --output PACK.zip"))
    given = options(args, "from_day", "to_day", "known_at", "withhold_text")
    given |= options(args, "holder", "contract", "disclose_operators", "record", "key")
    given["passphrase"] = passphrase_for(args.key)
    with progress_bar(say("proving"), term("batch", "progress")) as progress:
        written = ledger.inquiry(*args.account, output=output, **given, progress=progress)
    (pack,) = written
    if on_screen(args):
        warn_of(written.notes)
    done = say("Wrote {file}: {events} events proved.", **pack)
    if pack["withheld"]:
        done = say(
            "Wrote {file}: {events} events proved; {withheld} withheld, as they could name another client.",
            **pack,
        )
    conclude(done, written, args)
