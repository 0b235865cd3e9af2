"""The papers that a clerk fills in and sends out: templates, statements and call notices."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands, add_as_of, add_known_at, options
from steelclear.cli.terminal import conclude_with, tell, warn_of
from steelclear.messages import plural, say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger

_BY_SUFFIX = "by suffix"


def register(commands: Commands) -> None:
    template = commands.add("template", say("a workbook to fill in and import"), _template, ("xlsx",))
    template.add_argument(
        "kind", metavar="KIND", help=say("a kind of input table, such as accounts, cash, trades or prices")
    )
    firm = commands.add("firm", say("record the firm's name, for the head of statements"), _firm)
    firm.add_argument("name", metavar="NAME")

    formats = ("text", "html", "xlsx", "json", "csv", "table")
    statement = commands.add(
        "statement", say("clients' statements, for a day or a period"), _statement, formats
    )
    _add_shared(statement)
    statement.add_argument(
        "--from", dest="from_day", metavar="DAY", help=say("one statement from this day to --as-of")
    )
    statement.add_argument(
        "--method",
        choices=("mark_to_market", "trade_for_trade"),
        type=lambda word: word.replace("-", "_"),
        default="mark_to_market",
        help=say("盯市 (the default) or 逐笔"),
    )
    _add_shared(commands.add("call-notice", say("notices of margin calls"), _call_notice, ("text", "html")))


def _add_shared(parser: ArgumentParser) -> None:
    # So that a suffix that names no format is not taken for `--format text`.
    parser.set_defaults(formats=(_BY_SUFFIX,))
    parser.add_argument("account", nargs="?", metavar="ACCOUNT")
    parser.add_argument(
        "--all",
        action="store_true",
        help=say("every account's, into --output: a folder, a .zip, or one .html or .txt file to print"),
    )
    add_as_of(parser)
    add_known_at(parser)
    parser.add_argument("--firm", metavar="NAME", help=say("the firm's name, in place of the recorded one"))


def _template(ledger: Ledger, args: Namespace) -> None:
    ledger.template(args.kind, output=args.output)
    tell(say("Wrote {path}. Fill in its first sheet, then import it.", path=args.output), args)


def _firm(ledger: Ledger, args: Namespace) -> None:
    done = say("Statements and call notices are now headed {name}.", name=args.name)
    conclude_with(done, ledger.firm(args.name), args, firm=args.name)


def _statement(ledger: Ledger, args: Namespace) -> None:
    _issue(ledger.statement, args, "method", "from_day")


def _call_notice(ledger: Ledger, args: Namespace) -> None:
    _issue(ledger.call_notice, args)


def _issue(method: Callable[..., bytes | Table], args: Namespace, *own: str) -> None:
    from steelclear.formats.output.saving import deliver

    format = {_BY_SUFFIX: None, "table": "text"}.get(args.format, args.format)
    issued = method(
        args.account, format=format, **options(args, "all", "as_of", "known_at", "firm", "output", *own)
    )
    if isinstance(issued, Table):
        done = plural(
            "Wrote to {path} for {count:,} account.",
            "Wrote to {path} for {count:,} accounts.",
            len(issued),
            path=args.output,
        )
        tell(done, args)
        warn_of(issued.notes)
    elif not args.output:
        deliver(issued, format or "text", None)
