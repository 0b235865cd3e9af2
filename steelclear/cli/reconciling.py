"""Reconciling outside files, and issuing statements."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, Commands, add_as_of, add_known_at

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    formats = ("text", "html", "xlsx", "json", "csv", "table")
    _statement_options(commands.add("statement", "a client's daily statement", _statement, formats))


def _statement_options(parser: ArgumentParser) -> None:
    parser.add_argument("account", metavar="ACCOUNT")
    add_as_of(parser)
    add_known_at(parser)
    parser.add_argument(
        "--method",
        choices=("mark_to_market", "trade_for_trade"),
        type=lambda word: word.replace("-", "_"),
        default="mark_to_market",
        help="盯市 (the default) or 逐笔",
    )


def _statement(ledger: Ledger, args: Namespace) -> int:
    from steelclear.formats.output import _print, write_atomically

    format = "text" if args.format == "table" else args.format
    content = ledger.statement(
        args.account, as_of=args.as_of, known_at=args.known_at, method=args.method, format=format
    )
    if args.output:
        write_atomically(args.output, content)
    else:
        _print(content, "table" if format == "text" else "json")
    return DONE
