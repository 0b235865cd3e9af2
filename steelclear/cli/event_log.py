"""events and history."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, INTERRUPTED, Commands, add_known_at, options
from steelclear.cli.terminal import emit, language_of_result
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    events = commands.add("events", say("list the log's events in order, superseded ones too"), _events)
    events.add_argument(
        "--after", type=int, default=0, metavar="POSITION", help=say("the last position seen")
    )
    events.add_argument("--limit", type=int, metavar="N", help=say("stop after this many"))
    events.add_argument("--follow", action="store_true", help=say("wait for more, and write a line for each"))

    history = commands.add(
        "history", say("list the believed events of a contract, account or warrant"), _history
    )
    history.add_argument("aggregate", choices=("contract", "account", "warrant"))
    history.add_argument("id", metavar="ID")
    history.add_argument("--as-of", metavar="DAY", help=say("through this day (default: every day)"))
    add_known_at(history)


def _events(ledger: Ledger, args: Namespace) -> int:
    if args.follow:
        return _follow(ledger, args)
    emit(ledger.events(after=args.after, limit=args.limit), args)
    return DONE


def _follow(ledger: Ledger, args: Namespace) -> int:
    from steelclear.audit.event_log import COLUMNS
    from steelclear.formats.output.rendering import render_lines
    from steelclear.formats.output.saving import deliver

    if args.format == "xlsx" or args.output:
        raise Refused(say("--follow never ends, so it writes to standard output: leave out --output"))
    rows = ledger.events(after=args.after, limit=args.limit, follow=True)
    try:
        for line in render_lines(COLUMNS, rows, args.format, language_of_result(args)):
            deliver(line, args.format, None)
    except KeyboardInterrupt:
        # It is how a follower is stopped, and no batch was in hand.
        return INTERRUPTED
    return DONE


def _history(ledger: Ledger, args: Namespace) -> None:
    emit(ledger.history(args.aggregate, args.id, **options(args, "as_of", "known_at")), args)
