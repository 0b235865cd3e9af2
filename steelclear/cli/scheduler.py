"""The scheduler: run and status."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, FOUND_SOMETHING, Commands, add_config, options
from steelclear.cli.signing import passphrase_for
from steelclear.cli.terminal import emit, on_screen, one_row, say_seal, tell
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    run = commands.add("run", say("clear each day by itself, as its files reach an inbox"), _run)
    _add_settings(run)
    run.add_argument(
        "--key", metavar="FILE", help=say("a private key, to sign an attestation for each day's outbox")
    )
    run.add_argument(
        "--outbox", metavar="DIR", help=say("for reports and statements (default: beside the inbox)")
    )
    run.add_argument("--once", action="store_true", help=say("do all that is due, and exit"))
    run.add_argument(
        "--check", action="store_true", help=say("with --once, exit with 1 if anything waits for a person")
    )

    status = commands.add("status", say("what is settled, what is awaited and what comes next"), _status)
    _add_settings(status)
    status.add_argument("--check", action="store_true", help=say("exit with 1 if anything needs attention"))


def _add_settings(parser: ArgumentParser) -> None:
    parser.add_argument("--inbox", metavar="DIR", help=say("the folder that files are sent to"))
    add_config(parser)


def _run(ledger: Ledger, args: Namespace) -> int:
    from steelclear.cli.daemon import logging_to_the_terminal, stopped_by_signals
    from steelclear.scheduler.settings import read_settings

    if args.check and not args.once:
        raise Refused(say("--check needs --once; to check a running scheduler, use `status --check`"))
    passphrase = passphrase_for(args.key or read_settings(args.config).key)
    given = options(args, "outbox", "config", "key", "once")
    with logging_to_the_terminal(), stopped_by_signals() as stop:
        done = ledger.run(args.inbox, **given, passphrase=passphrase, stop=stop)
    if not on_screen(args):
        emit(one_row(asdict(done)), args)
    imported = say(
        "Imported {count:,} file(s) and refused {refused:,}.", count=done.imported, refused=done.refused
    )
    tell(imported, args)
    tell(say("Settled {count:,} trading day(s).", count=done.days), args)
    if done.reconciled:
        reconciled = say(
            "Reconciled {count:,} file(s), and found {breaks:,} break(s).",
            count=done.reconciled,
            breaks=done.breaks,
        )
        tell(reconciled, args)
    if done.attention:
        tell(say("Something waits for a person: `status --inbox` says what."), args)
    say_seal(done.batch, done.seal, args)
    return FOUND_SOMETHING if (args.once and done.breaks) or (args.check and done.attention) else DONE


def _status(ledger: Ledger, args: Namespace) -> int:
    table = ledger.status(args.inbox, config=args.config)
    emit(table, args)
    return FOUND_SOMETHING if args.check and any(row["level"] == "warning" for row in table) else DONE
