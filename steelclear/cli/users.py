"""Users, and the policy on approvals."""

from __future__ import annotations

import getpass
import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, Commands
from steelclear.cli.terminal import conclude, emit, warn_of
from steelclear.errors import Refused
from steelclear.messages import say, worded
from steelclear.messages.language import language_of
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger

_LONGEST_LINE = 1024


def register(commands: Commands) -> None:
    user = commands.add("user", say("who may sign in to the console and the API"), _user)
    user.add_argument("action", choices=("add", "list", "disable", "token", "password", "revoke"))
    user.add_argument("name", nargs="?", metavar="NAME")
    user.add_argument("--role", choices=("viewer", "clerk", "approver"), help=say("of a user who is added"))
    user.add_argument(
        "--password-stdin", action="store_true", help=say("read the password from standard input")
    )
    policy = commands.add("policy", say("whether a correction needs a second person"), _policy)
    policy.add_argument("--approvals", choices=("on", "off"), required=True)


def _user(ledger: Ledger, args: Namespace) -> int:
    action, name = args.action, args.name
    if (name is None) != (action == "list"):
        raise Refused(say("`user list` takes no name, and every other action takes one"))
    if (args.role is None) == (action == "add"):
        raise Refused(say("`user add` needs --role, and no other action takes it"))
    if args.password_stdin and action not in ("add", "password"):
        raise Refused(say("--password-stdin goes with `user add` and `user password`"))
    if action == "list":
        emit(ledger.user_list(), args)
        return DONE
    if action == "token":
        if args.output:
            raise Refused(say("a token is only printed: leave out --output"))
        print(ledger.user_token(name))
        return DONE
    if action == "add":
        password = _password(args) if args.password_stdin or sys.stdin.isatty() else None
        receipt, done = (
            ledger.user_add(name, role=args.role, password=password),
            say("Added {name}.", name=name),
        )
        if password is None:
            warn_of([say("{name} has no password yet; `user password` sets one", name=name)])
    elif action == "password":
        receipt, done = (
            ledger.user_password(name, _password(args)),
            say("Set the password of {name}.", name=name),
        )
    elif action == "disable":
        receipt, done = ledger.user_disable(name), say("Disabled {name}.", name=name)
    else:
        receipt, done = ledger.user_revoke(name), say("Ended the tokens and sign-ins of {name}.", name=name)
    conclude(done, Table(("name", "batch", "seal"), [(name, *receipt)]), args)
    return DONE


def _password(args: Namespace) -> str:
    if args.password_stdin or not sys.stdin.isatty():
        return sys.stdin.readline(_LONGEST_LINE).rstrip("\r\n")
    password = _asked(say("Password: "))
    if _asked(say("Again: ")) != password:
        raise Refused(say("the two passwords differ"))
    return password


def _asked(prompt: str) -> str:
    return getpass.getpass(worded(prompt, language_of(sys.stdin)))


def _policy(ledger: Ledger, args: Namespace) -> int:
    receipt = ledger.policy(approvals=args.approvals)
    done = say("A correction needs no second person.")
    if args.approvals == "on":
        done = say("A correction now waits for an approver.")
        if not any(row["role"] == "approver" and not row["disabled"] for row in ledger.user_list()):
            warn_of([say("there is no approver yet; `user add NAME --role approver` adds one")])
    conclude(done, Table(("approvals", "batch", "seal"), [(args.approvals, *receipt)]), args)
    return DONE
