"""verify and rebuild."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, FOUND_SOMETHING, Commands, options
from steelclear.cli.terminal import conclude_with, emit, on_screen, progress_bar, tell
from steelclear.errors import Refused
from steelclear.messages import joined, say
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger


def register(commands: Commands) -> None:
    verify = commands.add("verify", say("check a ledger, or an inquiry pack"), _verify)
    verify.add_argument("pack", nargs="?", metavar="PACK", help=say("a pack, which needs no ledger"))
    verify.add_argument(
        "--seal", metavar="HEX", help=say("a seal noted earlier, which must still be in the chain")
    )
    verify.add_argument(
        "--since", metavar="HEX", help=say("a seal noted earlier: check only what follows it")
    )
    verify.add_argument(
        "--public-key", metavar="FILE", help=say("the key that must have signed the pack or the attestation")
    )
    verify.add_argument(
        "--attestation", metavar="FILE", help=say("written by `attest`; its seal must still be in the chain")
    )
    commands.add("rebuild", say("rebuild the projections from the log"), _rebuild)


def _verify(ledger: Ledger, args: Namespace) -> int:
    _spare_the_evidence(args)
    with progress_bar(say("verifying")) as progress:
        given = options(args, "seal", "since", "public_key", "attestation")
        findings = ledger.verify(args.pack, **given, progress=progress)
    notes, findings.notes = findings.notes, []
    if findings or not on_screen(args):
        emit(findings, args)
    tell(joined("\n", [_verdict(findings), *notes]), args)
    return FOUND_SOMETHING if findings else DONE


def _verdict(findings: Table) -> str:
    if not findings:
        return say("Verified.")
    # A view's row is no part of any batch, so it cannot make one bad.
    in_the_log = [row for row in findings if row["check"] != "projection"]
    if not in_the_log:
        return say("FAILED. The log is sound, and `rebuild` restores the views.")
    first = next((row["batch"] for row in in_the_log if row["batch"]), None)
    return say("FAILED. The first bad batch is {batch}.", batch=first) if first else say("FAILED.")


def _spare_the_evidence(args: Namespace) -> None:
    checked = args.pack, args.attestation, args.attestation and f"{args.attestation}.sig"
    if args.output and args.output.resolve() in (Path(file).resolve() for file in checked if file):
        raise Refused(say("--output is for the findings, and would destroy {path}", path=str(args.output)))


def _rebuild(ledger: Ledger, args: Namespace) -> None:
    with progress_bar(say("rebuilding")) as progress:
        receipt = ledger.rebuild(progress=progress)
    conclude_with(say("Rebuilt the projections from the log."), receipt, args)
