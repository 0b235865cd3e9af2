"""verify and rebuild."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import DONE, FOUND_SOMETHING, Commands
from steelclear.cli.terminal import conclude, emit, on_screen, progress_bar, tell
from steelclear.errors import Refused
from steelclear.messages import joined, say, term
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
    with progress_bar(say("verifying"), term("day", "progress")) as progress:
        findings = ledger.verify(
            args.pack,
            seal=args.seal,
            since=args.since,
            public_key=args.public_key,
            attestation=args.attestation,
            progress=progress,
        )
    notes, findings.notes = findings.notes, []
    if findings or not on_screen(args):
        emit(findings, args)
    # A view's row is no part of any batch, so it cannot make one bad.
    in_the_log = [row for row in findings if row["check"] != "projection"]
    first = next((row["batch"] for row in in_the_log if row["batch"]), None)
    verdict = say("FAILED. The first bad batch is {batch}.", batch=first) if first else say("FAILED.")
    verdict = verdict if in_the_log else say("FAILED. The log is sound, and `rebuild` restores the views.")
    tell(joined("\n", [verdict if findings else say("Verified."), *notes]), args)
    return FOUND_SOMETHING if findings else DONE


def _spare_the_evidence(args: Namespace) -> None:
    checked = args.pack, args.attestation, args.attestation and f"{args.attestation}.sig"
    if args.output and args.output.resolve() in (Path(file).resolve() for file in checked if file):
        raise Refused(say("--output is for the findings, and would destroy {path}", path=str(args.output)))


def _rebuild(ledger: Ledger, args: Namespace) -> int:
    with progress_bar(say("rebuilding"), term("day", "progress")) as progress:
        receipt = ledger.rebuild(progress=progress)
    conclude(say("Rebuilt the projections from the log."), Table(("batch", "seal"), [receipt]), args)
    return DONE
