"""Declaring a command, and the options that many share."""

import sys
from argparse import SUPPRESS, Action, ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from steelclear.messages import say, with_english, worded
from steelclear.messages.language import LANGUAGES, language_of

if TYPE_CHECKING:
    from steelclear import Ledger

DONE, FOUND_SOMETHING, REFUSED, INTERRUPTED = 0, 1, 2, 130
DB_HELP = say("a SQLite path or a PostgreSQL URL (default: STEELCLEAR_DB, else ./steelclear.db)")
LANG_HELP = say("the language (default: STEELCLEAR_LANG, else the locale's on a terminal, else English)")
FORMATS = ("table", "json", "csv", "xlsx")
SELECTION = ("account", "holder", "member", "contract")
_GIVEN_TO = "given to "

# Only a command that can end otherwise than DONE gives its exit status.
Handler = Callable[["Ledger", Namespace], int | None]


class _OneValue(Action):
    """argparse would let the last of two values win."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, option_string: str | None = None
    ) -> None:
        given = vars(namespace).setdefault(_GIVEN_TO + parser.prog, {})
        if given.setdefault(self.dest, values) != values:
            cause = say("{option} takes one value, and was given two", option=option_string)
            parser.error(worded(cause, language_of(sys.stderr)))
        setattr(namespace, self.dest, values)


def overridden(args: Namespace) -> list[str]:
    """A note for each option that has one value before the command and another after it."""
    before, *after = (given for name, given in sorted(vars(args).items()) if name.startswith(_GIVEN_TO))
    return [
        say("--{option} before the command was not used: the one after it was", option=name)
        for given in after
        for name, value in given.items()
        if before.get(name, value) != value
    ]


class Commands:
    def __init__(self, parser: ArgumentParser) -> None:
        parser.register("action", None, _OneValue)
        parser.set_defaults(**{_GIVEN_TO + parser.prog: {}})
        self._formatter = parser.formatter_class
        self._commands = parser.add_subparsers(title=say("commands"), metavar="COMMAND", required=True)

    def add(self, name: str, job: str, run: Handler, formats: tuple[str, ...] = FORMATS) -> ArgumentParser:
        """The first of `formats` is the default, unless --output ends in another."""
        parser = self._commands.add_parser(
            name,
            help=job,
            description=with_english(say("{job}.", job=job), job[0].upper() + job[1:] + "."),
            formatter_class=self._formatter,
            allow_abbrev=False,
        )
        parser.register("action", None, _OneValue)
        parser.add_argument("--db", default=SUPPRESS, metavar="PATH_OR_URL", help=DB_HELP)
        if formats:
            parser.add_argument(
                "--format", choices=formats, default=SUPPRESS, help=say("default: {value}", value=formats[0])
            )
            parser.add_argument(
                "--output", type=Path, default=SUPPRESS, metavar="FILE", help=say("write to a file")
            )
        parser.add_argument("--lang", choices=LANGUAGES, default=SUPPRESS, help=LANG_HELP)
        parser.set_defaults(run=run, formats=formats)
        return parser


def options(args: Namespace, *names: str) -> dict[str, Any]:
    """A `Ledger` method's keywords are its command's options."""
    return {name: getattr(args, name) for name in names}


def add_file_defaults(parser: ArgumentParser) -> None:
    parser.add_argument("--day", help=say("the trading day, for a file that gives none"))
    parser.add_argument("--account", metavar="ID", help=say("the account, for a file that names none"))
    parser.add_argument(
        "--column", action="append", metavar="HEADING=FIELD", help=say("what a doubtful column means")
    )
    parser.add_argument(
        "--ignore-column", action="append", metavar="HEADING", help=say("a column that means nothing")
    )


def add_as_of(parser: ArgumentParser) -> None:
    parser.add_argument("--as-of", metavar="DAY", help=say("the day's close (default: the last settled day)"))


def add_known_at(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--known-at", metavar="BATCH_OR_TIME", help=say("as the ledger knew it then (default: now)")
    )


def add_config(parser: ArgumentParser) -> None:
    parser.add_argument("--config", metavar="FILE", help=say("settings, as in config/steelclear.toml"))


def add_selection(parser: ArgumentParser) -> None:
    group = parser.add_argument_group(
        say("selecting"),
        say("Each may be repeated. One option's values add up, and different options narrow each other."),
    )
    group.add_argument("--account", action="append", metavar="ID")
    group.add_argument("--holder", action="append", metavar="ID", help=say("all the accounts of a holder"))
    group.add_argument("--member", action="append", metavar="ID", help=say("all the accounts at a member"))
    group.add_argument("--contract", action="append", metavar="CODE")
