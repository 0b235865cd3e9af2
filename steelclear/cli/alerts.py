"""Alerts by mail and chat."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, FOUND_SOMETHING, Commands, add_config
from steelclear.cli.terminal import emit, tell
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    add_config(
        commands.add("send-test-alert", say("send a test alert to each destination"), _send_test_alert)
    )
    forget = commands.add(
        "forget-destination", say("drop the alerts that wait for a destination"), _forget, formats=()
    )
    forget.add_argument("name", metavar="NAME", help=say("as `status` gives it"))


def _send_test_alert(ledger: Ledger, args: Namespace) -> int:
    table = ledger.send_test_alert(config=args.config)
    emit(table, args)
    return DONE if all(row["sent"] for row in table) else FOUND_SOMETHING


def _forget(ledger: Ledger, args: Namespace) -> None:
    ledger.forget_destination(args.name)
    tell(say("Forgot {name}.", name=args.name), args)
