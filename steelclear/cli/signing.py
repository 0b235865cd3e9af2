"""keygen and attest, and asking for a key's passphrase."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands
from steelclear.cli.terminal import ask_secret, conclude, emit, on_screen, take_output, tell, warn_of
from steelclear.errors import Refused
from steelclear.messages import say

if TYPE_CHECKING:
    from steelclear import Ledger

_FORMATS = ("table", "json", "csv")


def register(commands: Commands) -> None:
    keygen = commands.add(
        "keygen", say("write a new signing key to --output, and its public half beside it"), _keygen, _FORMATS
    )
    attest = commands.add(
        "attest", say("write the newest seal to --output, and its signature beside it"), _attest, _FORMATS
    )
    attest.add_argument("--key", required=True, metavar="FILE", help=say("the private key to sign with"))
    for parser in (keygen, attest):
        # --output is not the summary's, so its suffix must not pick the summary's format.
        parser.set_defaults(formats=_FORMATS[:1])


def passphrase_for(key: str | Path | None) -> str | None:
    """As typed, if the key has one and a person is there to be asked."""
    if key is None:
        return None
    from steelclear.audit.keys import has_passphrase

    if _may_ask() and has_passphrase(Path(key)):
        return ask_secret(say("Passphrase of {path}: ", path=str(key)))
    return None


def _may_ask() -> bool:
    from steelclear.audit.keys import PASSPHRASE_VARIABLE

    return PASSPHRASE_VARIABLE not in os.environ and sys.stdin is not None and sys.stdin.isatty()


def _keygen(ledger: Ledger, args: Namespace) -> None:
    output, passphrase = _take_output(args), None
    if _may_ask():
        passphrase = ask_secret(say("Passphrase, or Enter for none: "))
        if passphrase and ask_secret(say("Again: ")) != passphrase:
            raise Refused(say("the two passphrases differ"))
    written = ledger.keygen(output, passphrase=passphrase)
    if on_screen(args):
        warn_of(written.notes)
    else:
        emit(written, args)
    (key,) = written
    done = say(
        "Wrote {file}, to keep secret, and {public_key}, to give out. Fingerprint {fingerprint}", **key
    )
    tell(done, args)


def _attest(ledger: Ledger, args: Namespace) -> None:
    output = _take_output(args)
    written = ledger.attest(args.key, output, passphrase=passphrase_for(args.key))
    done = say("Wrote {file} and {signature}, signed with the key {fingerprint}.", **written[0])
    conclude(done, written, args)


def _take_output(args: Namespace) -> Path:
    return take_output(args, say("this command writes two files: give --output FILE"))
