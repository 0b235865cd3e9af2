"""Users, and the policy on approvals."""

from __future__ import annotations

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands
from steelclear.cli.terminal import ask_secret, conclude_with, emit, warn_of
from steelclear.errors import Refused
from steelclear.messages import say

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


def _user(ledger: Ledger, args: Namespace) -> None:
    _require_options_of_action(args)
    name = args.name
    match args.action:
        case "list":
            emit(ledger.user_list(), args)
        case "token":
            print(ledger.user_token(name))
        case "add":
            password = _password(args) if args.password_stdin or sys.stdin.isatty() else None
            receipt = ledger.user_add(name, role=args.role, password=password)
            if password is None:
                warn_of([say("{name} has no password yet; `user password` sets one", name=name)])
            conclude_with(say("Added {name}.", name=name), receipt, args, name=name)
        case "password":
            receipt = ledger.user_password(name, _password(args))
            conclude_with(say("Set the password of {name}.", name=name), receipt, args, name=name)
        case "disable":
            conclude_with(say("Disabled {name}.", name=name), ledger.user_disable(name), args, name=name)
        case "revoke":
            done = say("Ended the tokens and sign-ins of {name}.", name=name)
            conclude_with(done, ledger.user_revoke(name), args, name=name)


def _require_options_of_action(args: Namespace) -> None:
    if (args.name is None) != (args.action == "list"):
        raise Refused(say("`user list` takes no name, and every other action takes one"))
    if (args.role is None) == (args.action == "add"):
        raise Refused(say("`user add` needs --role, and no other action takes it"))
    if args.password_stdin and args.action not in ("add", "password"):
        raise Refused(say("--password-stdin goes with `user add` and `user password`"))
    if args.output and args.action == "token":
        raise Refused(say("a token is only printed: leave out --output"))


def _password(args: Namespace) -> str:
    if args.password_stdin or not sys.stdin.isatty():
        return sys.stdin.readline(_LONGEST_LINE).rstrip("\r\n")
    password = ask_secret(say("Password: "))
    if ask_secret(say("Again: ")) != password:
        raise Refused(say("the two passwords differ"))
    return password


def _policy(ledger: Ledger, args: Namespace) -> None:
    receipt = ledger.policy(approvals=args.approvals)
    done = say("A correction needs no second person.")
    if args.approvals == "on":
        done = say("A correction now waits for an approver.")
        if not any(row["role"] == "approver" and not row["disabled"] for row in ledger.user_list()):
            warn_of([say("there is no approver yet; `user add NAME --role approver` adds one")])
    conclude_with(done, receipt, args, approvals=args.approvals)
