"""Runs the named scenarios, or all, and prints a Markdown table. Each builds its own ledger."""

import compileall
import os
import platform
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import steelclear
from benchmarks import activity, orders, scheduler, throughput, warrants

SCENARIOS = {
    scenario.__name__: scenario
    for scenario in (
        *(throughput.peer, throughput.peer_million, throughput.market, throughput.workers),
        *(activity.broker, activity.dormant),
        *(warrants.warrants, warrants.other_warrants, warrants.finished_warrants),
        *(orders.orders, scheduler.rounds, scheduler.outbox),
        *(throughput.history, throughput.wide, throughput.inquiry, throughput.prices),
    )
}

names = sys.argv[1:] or list(SCENARIOS)
if unknown := set(names) - set(SCENARIOS):
    sys.exit(f"no scenario {', '.join(sorted(unknown))}; choose from {', '.join(SCENARIOS)}")
# As pip does on installing, so that an editable checkout starts as quickly.
compileall.compile_dir(Path(steelclear.__file__).parent, quiet=1)
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
print("| Measure | Result | Target | Met |\n|---|---|---|---|")
for name in names:
    with TemporaryDirectory(prefix="steelclear-") as folder:
        for what, result, target, met in SCENARIOS[name](Path(folder)):
            print(
                f"| {what} | {result} | {target} | {'' if met is None else 'yes' if met else '**no**'} |",
                flush=True,
            )
