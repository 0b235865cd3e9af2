"""The web console."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands
from steelclear.errors import Refused
from steelclear.messages import say
from steelclear.messages.libraries import system_cause

if TYPE_CHECKING:
    from steelclear import Ledger

_LONGEST_TOKEN_FILE = 1024


def register(commands: Commands) -> None:
    serve = commands.add("serve", say("the web console and the JSON API"), _serve, formats=())
    serve.add_argument(
        "--port", type=int, default=8000, metavar="N", help=say("default: 8000; 0 takes a free one")
    )
    serve.add_argument(
        "--host", default="127.0.0.1", metavar="ADDRESS", help=say("default: 127.0.0.1; others need a token")
    )
    serve.add_argument(
        "--token-file",
        type=Path,
        metavar="FILE",
        help=say("holds the access token (default: STEELCLEAR_TOKEN)"),
    )
    serve.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help=say("a host name to answer to as well"),
    )
    serve.add_argument("--config", metavar="FILE", help=say("settings, of which it uses the alerts"))


def _serve(ledger: Ledger, args: Namespace) -> None:
    token = _read_token(args.token_file) if args.token_file else None
    ledger.serve(port=args.port, host=args.host, token=token, allow_hosts=args.allow_host, config=args.config)


def _read_token(path: Path) -> str:
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(_LONGEST_TOKEN_FILE).strip()
    except OSError as error:
        raise Refused(say("cannot read {path}: {cause}", path=path, cause=system_cause(error))) from None
