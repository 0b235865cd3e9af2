"""The `steelclear` command."""

import gc
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from steelclear.cli import (
    audit,
    clearing,
    console,
    demo,
    event_log,
    integrity,
    market,
    reconciling,
    risk,
    service,
)
from steelclear.cli.commands import DB_HELP, DONE, FORMATS, INTERRUPTED, REFUSED, Commands
from steelclear.cli.terminal import warn
from steelclear.errors import Refused

_IF_SOUND = "If it is sound, this is a bug, which STEELCLEAR_TRACEBACK=1 locates"
# A day's work makes millions of small objects and no cycles, so frequent collections only cost time.
_ALLOCATIONS_A_COLLECTION = 1_000_000


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="steelclear",
        description="A clearing ledger for the Shanghai Futures Exchange's steel futures.",
        epilog="Exit status: 0 done; 1 a break or a failed check was found; 2 refused.",
        allow_abbrev=False,
    )
    parser.add_argument("--db", metavar="PATH_OR_URL", help=DB_HELP)
    parser.add_argument("--format", choices=FORMATS, help="how to write the result (default: table)")
    parser.add_argument("--output", type=Path, metavar="FILE", help="write the result to a file")
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = Commands(parser)
    for area in (demo, clearing, reconciling, audit, event_log, integrity, risk, market, service, console):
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
    if argv == ["--version"]:
        from importlib.metadata import version

        print(f"steelclear {version('steelclear')}")
        return DONE
    args = build_parser().parse_args(argv)
    try:
        _settle_output(args)
        from steelclear import Ledger

        with Ledger(args.db) as ledger:
            status: int = args.run(ledger, args)
            return status
    except Refused as refusal:
        warn(f"steelclear: {refusal}")
        return REFUSED
    except KeyboardInterrupt:
        warn("steelclear: interrupted; the batch in hand was not recorded")
        return INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except Exception as error:
        if os.environ.get("STEELCLEAR_TRACEBACK"):
            raise
        # Python's own exit status, 1, would tell a script that a break was found.
        cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
        warn(f"steelclear: failed ({cause}). The ledger may be damaged: run `verify`. {_IF_SOUND}")
        return REFUSED


def _settle_output(args: Namespace) -> None:
    """Checked before the command runs, so that nothing is recorded and then refused."""
    from steelclear.store.location import is_sqlite_file

    if args.format is None:
        suffix = args.output.suffix[1:].lower() if args.output else None
        args.format = suffix if suffix in args.formats else (*args.formats, "table")[0]
    if args.output is None:
        if args.format == "xlsx":
            raise Refused("a workbook cannot go to standard output: give --output FILE")
    elif args.output.is_dir() or not args.output.absolute().parent.is_dir():
        raise Refused(f"cannot write {args.output}: it is a folder, or its folder does not exist")
    elif is_sqlite_file(args.output):
        raise Refused(f"{args.output} is a database; --output would destroy it")
