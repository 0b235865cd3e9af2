"""Reconciling outside files."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import (
    DONE,
    FOUND_SOMETHING,
    Commands,
    add_file_defaults,
    add_known_at,
    options,
)
from steelclear.cli.terminal import conclude, emit, on_screen, say_seal, tell, warn_of
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    _reconcile_options(commands.add("reconcile", say("compare outside files with the ledger"), _reconcile))
    close = commands.add("close-break", say("close recorded breaks with a note"), _close_break)
    close.add_argument(
        "numbers", nargs="+", type=int, metavar="BREAK", help=say("a number from `show breaks`")
    )
    close.add_argument("--note", required=True, metavar="TEXT", help=say("why it needs no more work"))
    close.add_argument(
        "--with-consequences", action="store_true", help=say("also close the breaks that follow from them")
    )
    reopen = commands.add("reopen-break", say("reopen closed breaks with a note"), _reopen_break)
    reopen.add_argument(
        "numbers", nargs="+", type=int, metavar="BREAK", help=say("a number from `show closed_breaks`")
    )
    reopen.add_argument("--note", required=True, metavar="TEXT", help=say("why it needs more work"))


def _reconcile_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help=say("statements, trades, prices, positions or cash")
    )
    add_known_at(parser)
    add_file_defaults(parser)
    parser.add_argument("--complete", action="store_true", help=say("the files cover every account and day"))
    parser.add_argument(
        "--from", dest="from_day", metavar="DAY", help=say("the first day that they should cover")
    )
    parser.add_argument("--to", dest="to_day", metavar="DAY", help=say("the last day that they should cover"))
    parser.add_argument(
        "--record", action="store_true", help=say("keep the result in the log, for `show breaks`")
    )
    parser.add_argument(
        "--write-terms", type=Path, metavar="FILE", help=say("write the implied rates as a new CSV")
    )


def _reconcile(ledger: Ledger, args: Namespace) -> int:
    terms: Path | None = args.write_terms
    if terms and (terms.exists() or terms == args.output or not terms.absolute().parent.is_dir()):
        raise Refused(say("--write-terms needs a new file in a folder that exists, not {path}", path=terms))
    names = ("known_at", "day", "account", "complete", "from_day", "to_day", "record")
    breaks = ledger.reconcile(*args.files, **options(args, *names, "column", "ignore_column"))
    if not on_screen(args):
        emit(breaks, args)
    elif breaks:
        # A person reads the cause last, and needs the file only where it is all that a row names.
        unplaced = ["file"] if any(row["trading_day"] is None for row in breaks) else []
        emit(breaks.only(*(["break"] if args.record else []), *breaks.columns[:8], *unplaced), args)
    else:
        warn_of(breaks.notes)
    if breaks:
        roots = sum(row["root"] is True for row in breaks)
        tell(
            say("{count:,} break(s), of which {roots:,} are root causes.", count=len(breaks), roots=roots),
            args,
        )
    else:
        tell(say("No breaks."), args)
    if terms:
        _write_terms(breaks.terms, terms, args)
    elif breaks.terms:
        tell(say("Other rates are implied: --write-terms FILE writes them out to review and import."), args)
    if args.record:
        say_seal(breaks.batch, breaks.seal, args)
    return FOUND_SOMETHING if breaks else DONE


def _write_terms(terms: Table, path: Path, args: Namespace) -> None:
    from steelclear.formats.output.saving import write

    warn_of(terms.notes)
    if not terms:
        tell(say("No other rates are implied, so {path} was not written.", path=path), args)
        return
    write(terms, "csv", path)
    done = say(
        "Wrote {count:,} row(s) of terms to {path}. Review them, then import with --correct.",
        count=len(terms),
        path=path,
    )
    tell(done, args)


def _close_break(ledger: Ledger, args: Namespace) -> None:
    closing = ledger.close_break(*args.numbers, **options(args, "note", "with_consequences"))
    result = Table(("break", "batch", "seal"), [(number, *closing) for number in closing.numbers])
    warn_of(closing.notes)
    conclude(say("Closed {count:,} break(s).", count=len(result)), result, args)


def _reopen_break(ledger: Ledger, args: Namespace) -> None:
    receipt = ledger.reopen_break(*args.numbers, note=args.note)
    result = Table(("break", "batch", "seal"), [(number, *receipt) for number in sorted(set(args.numbers))])
    conclude(say("Reopened {count:,} break(s).", count=len(result)), result, args)
