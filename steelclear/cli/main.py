"""The `steelclear` command."""

import gc
import os
import sys
from argparse import ArgumentError, ArgumentParser, HelpFormatter, Namespace
from collections.abc import Sequence
from pathlib import Path

from steelclear.cli import (
    alerts,
    audit,
    backups,
    clearing,
    console,
    demo,
    event_log,
    integrity,
    market,
    papers,
    reconciling,
    risk,
    scheduler,
    signing,
    users,
)
from steelclear.cli.commands import (
    DB_HELP,
    DONE,
    FORMATS,
    FOUND_SOMETHING,
    INTERRUPTED,
    LANG_HELP,
    REFUSED,
    Commands,
    overridden,
)
from steelclear.cli.parser_wording import parsing_in
from steelclear.cli.terminal import keep_every_character, warn, warn_of
from steelclear.errors import AwaitsApproval, Refused
from steelclear.messages import joined, say, with_english
from steelclear.messages.language import LANGUAGES, language_of, speaking
from steelclear.messages.libraries import system_cause

# A day's work makes millions of small objects and no cycles, so frequent collections only cost time.
_ALLOCATIONS_A_COLLECTION = 1_000_000


def build_parser(formatter: type[HelpFormatter] = HelpFormatter) -> ArgumentParser:
    parser = ArgumentParser(
        prog="steelclear",
        description=say("A clearing ledger for the Shanghai Futures Exchange's steel futures."),
        epilog=say("Exit status: 0 done; 1 a break or a failed check was found; 2 refused."),
        formatter_class=formatter,
        allow_abbrev=False,
    )
    commands = Commands(parser)
    parser.add_argument("--db", metavar="PATH_OR_URL", help=DB_HELP)
    parser.add_argument("--format", choices=FORMATS, help=say("how to write the result (default: table)"))
    parser.add_argument("--output", type=Path, metavar="FILE", help=say("write the result to a file"))
    parser.add_argument("--lang", choices=LANGUAGES, help=LANG_HELP)
    parser.add_argument("--version", action="store_true", help=say("print the version"))
    for area in (
        demo,
        clearing,
        reconciling,
        papers,
        audit,
        backups,
        event_log,
        integrity,
        signing,
        risk,
        market,
        scheduler,
        alerts,
        console,
        users,
    ):
        area.register(commands)
    return parser


def as_process() -> int:
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    status = main()
    # Or the interpreter would walk every object, several times, on its way out.
    gc.freeze()
    return status


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else list(argv)
    keep_every_character()
    if argv == ["--version"]:
        from importlib.metadata import version

        print(f"steelclear {version('steelclear')}")
        return DONE
    asked, wants_help = _read_ahead(argv)
    named = asked or os.environ.get("STEELCLEAR_LANG") or None
    with speaking(named if named in LANGUAGES else None):
        if not asked and named not in (None, *LANGUAGES):
            _complain(say("STEELCLEAR_LANG must be zh or en, not {value!r}", value=named))
            return REFUSED
        with parsing_in(language_of(sys.stdout if wants_help else sys.stderr)) as formatter:
            args = build_parser(formatter).parse_args(argv)
        return _run(args)


def _read_ahead(argv: Sequence[str]) -> tuple[str | None, bool]:
    """--lang and --help, since the parser must know its language before it meets either."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--lang", nargs="?")
    parser.add_argument("-h", "--help", action="store_true")
    try:
        found, _ = parser.parse_known_args(argv)
    except ArgumentError:
        return None, False  # the parser itself will say what is wrong
    return found.lang, found.help


def _run(args: Namespace) -> int:
    try:
        warn_of(overridden(args))
        args.format = args.format or _default_format(args)
        _require_safe_output(args)
        from steelclear import Ledger

        with Ledger(args.db, on_creation=_say_created) as ledger:
            return args.run(ledger, args) or DONE
    except AwaitsApproval as waiting:
        _complain(str(waiting))
        return FOUND_SOMETHING
    except Refused as refusal:
        _complain(str(refusal))
        return REFUSED
    except KeyboardInterrupt:
        _complain(say("interrupted; the batch in hand was not recorded"))
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except Exception as error:
        if os.environ.get("STEELCLEAR_TRACEBACK"):
            raise
        # Python's own exit status, 1, would tell a script that a break was found.
        _complain(_unexpected(error))
        return REFUSED


def _complain(cause: str) -> None:
    warn(say("steelclear: {cause}", cause=cause))


def _say_created(place: str) -> None:
    warn_of([say("there was no ledger, so a new one was created at {place}", place=place)])


def _unexpected(error: Exception) -> str:
    """Damage is recognised where the ledger is read, and is refused there. This is something else."""
    cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
    if isinstance(error, ImportError):
        return say("a library is missing or broken ({cause}). Install steelclear again", cause=cause)
    if isinstance(error, MemoryError):
        return say("there is not enough memory; the batch in hand, if any, was not recorded")
    if isinstance(error, OSError):
        described = joined(" ", filter(None, [system_cause(error), str(error.filename or "")]))
        return say("the system refused ({cause})", cause=with_english(described, cause))
    return say("failed unexpectedly ({cause}). STEELCLEAR_TRACEBACK=1 shows where", cause=cause)


def _default_format(args: Namespace) -> str:
    """The one that --output ends in, or else the command's first."""
    suffix = args.output.suffix[1:].lower() if args.output else ""
    return suffix if suffix in args.formats else next(iter(args.formats), "table")


def _require_safe_output(args: Namespace) -> None:
    """Checked before the command runs, so that nothing is recorded and then refused."""
    path: Path | None = args.output
    if path is None:
        if args.format == "xlsx":
            raise Refused(say("a workbook cannot go to standard output: give --output FILE"))
        return
    from steelclear.formats.own_files import is_key
    from steelclear.store.location import is_sqlite_file

    takes_a_folder = getattr(args, "all", False)
    if (path.is_dir() and not takes_a_folder) or not path.absolute().parent.is_dir():
        raise Refused(
            say("cannot write {path}: it is a folder, or its folder does not exist", path=str(path))
        )
    if is_sqlite_file(path):
        raise Refused(say("{path} is a database; --output would destroy it", path=str(path)))
    if is_key(path):
        raise Refused(say("{path} is a key; --output would destroy it", path=str(path)))
