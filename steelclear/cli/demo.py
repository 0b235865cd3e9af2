"""The demonstration: build the sample ledger, and take a short tour of it."""

from __future__ import annotations

import re
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from steelclear.cli.commands import Commands
from steelclear.cli.terminal import emit, tell
from steelclear.messages import joined, say, say_marked
from steelclear.table import Table

if TYPE_CHECKING:
    from steelclear import Ledger

_FOLDER = Path("steelclear-demo")
_NEXT = (
    "show margin --as-of 2025-08-29",
    "explain THIN --as-of 2025-08-29",
    "statement FUND --as-of 2025-09-03",
    "forecast --as-of 2025-08-26 --account THIN",
    "inquiry --account FUND --from 2025-08-27 --to 2025-09-05 --output pack.zip",
    "verify",
    "serve",
)


def register(commands: Commands) -> None:
    demo = commands.add(
        "demo", say("build a made-up ledger, clear it, and show what the product does"), _demo, ()
    )
    demo.add_argument("--serve", action="store_true", help=say("then open the web console on it"))
    demo.add_argument(
        "--port", type=int, default=8000, metavar="N", help=say("the console's port (default: 8000)")
    )


def _demo(named: Ledger, args: Namespace) -> None:
    from steelclear import Ledger

    # Never the default ledger, which is for real books.
    db = args.db or str(_FOLDER / "demo.db")
    with named if args.db else Ledger(db) as ledger:
        batch, seal = ledger.demo(_FOLDER)
        cleared = say(
            "Cleared a made-up book from July to October 2025, through the expiry of rb2510 and ss2510."
        )
        files = say(
            "Its input files are in {folder}/. Batch {batch}, seal {seal}",
            folder=_FOLDER,
            batch=batch,
            seal=seal,
        )
        tell(joined("\n", [cleared, files]), args)
        for title, table in _tour(ledger):
            tell(joined("\n", ["", title]), args)
            emit(table, args)
        option = "--db URL" if "://" in db else f"--db {_quoted(db)}"
        typed = (f"  steelclear {option} {command}" for command in _NEXT)
        tell(joined("\n", ["", say("Try next:"), *typed]), args)
        if args.serve:
            ledger.serve(port=args.port, trial=True)


def _quoted(path: str) -> str:
    if sys.platform != "win32":
        return shlex.quote(path)
    # Both cmd and PowerShell take double quotes.
    return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'


def _tour(ledger: Ledger) -> Iterator[tuple[str, Table]]:
    show = ledger.show
    steps = show("contracts", contract="rb2510", from_day="2025-08-28", as_of="2025-09-01")
    yield (
        say("A margin step. The month before delivery costs 10%, first charged at the settlement before it."),
        steps.only("trading_day", "contract", "phase", "settlement", "margin_rate"),
    )
    margin = show("margin", account="THIN", from_day="2025-08-28", as_of="2025-09-02")
    yield (
        say("A margin call. The step leaves a thinly funded client short, until it sells."),
        margin.only("trading_day", "account", "equity", "margin", "available", "margin_call"),
    )
    breaches = show("breaches", account="FUND", as_of="2025-09-01")
    yield (
        say("A limit breach. The limit steps down too, and a fund is over it."),
        breaches.only("kind", "subject", "contract", "detail", "rule"),
    )
    correction = next(row for row in show("batches") if row["command"] == "import --correct")
    batch = int(str(correction["batch"]))
    days = [
        {"known_at_batch": known, **show("margin", account="FUND", as_of="2025-09-03", known_at=known)[0]}
        for known in (batch - 1, batch)
    ]
    yield (
        say(
            "A replay of 2025-09-03, before and after a correction made two days later: {reason}.",
            reason=say_marked(str(correction["reason"])),
        ),
        Table(("known_at_batch", "account", "close_pnl", "fees", "equity")).holding(days),
    )
    yield (
        say("Delivery. Buyers pay the delivery price and any premium, on the warrants' true weight."),
        show("deliveries").only("account", "contract", "side", "lots", "weight", "amount", "status"),
    )
    yield (
        say("A reconciliation. Another system's export of the last day differs in one fill."),
        show("breaks").only("account", "kind", "ledger", "outside", "cause"),
    )
