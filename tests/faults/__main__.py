"""The long run: `python -m tests.faults`. Each database stops at its first failed trial."""

import multiprocessing
import os
import sys
import tempfile
import time
from argparse import ArgumentParser
from collections import Counter
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from pathlib import Path

import pytest

from tests.faults.crowd import crowd
from tests.faults.sites import Files, Server, small_disk
from tests.faults.story import JOBS
from tests.faults.trials import Trials
from tests.sharing import share_every_day


def run_on(site, folder, options):
    trials = Trials(site, folder, options.seed)

    def report(fault, counts):
        outcomes = ", ".join(f"{outcome} {count}" for outcome, count in sorted(counts.items()))
        print(f"{site.name:<11} {fault:<30} {counts.total():>4}  {outcomes}", flush=True)

    def over_the_jobs(fault, trial):
        report(fault, Counter(map(trial, islice(cycle(JOBS), options.others))))

    for name in JOBS:
        report(f"kill -9: {name}", Counter(trials.kill(name) for _ in range(options.kills)))
    with pytest.MonkeyPatch.context() as patch:
        share_every_day(patch)
        shared, turns = Trials(site, folder / "shared", options.seed), range(options.workers)
        report("kill -9: a worker", Counter(shared.kill_a_worker("settle") for _ in turns))
        report("kill -9: settle, with workers", Counter(shared.kill("settle") for _ in turns))
    if isinstance(site, Server):
        over_the_jobs("server stopped", trials.stop_the_server)
    else:
        over_the_jobs("file size limit", trials.limit_file_size)
    with small_disk() as disk:
        if disk:
            over_the_jobs("full disk", partial(trials.fill_the_disk, disk=disk))
        else:
            print(f"{site.name:<11} full disk: NOT RUN, since this user may not mount a tmpfs")
    snapshots = sum(crowd(site.new(), trials.story) for _ in range(options.crowds))
    print(
        f"{site.name:<11} {'4 writers, 3 readers':<30} {options.crowds:>4}  snapshots checked {snapshots}",
        flush=True,
    )


def on_sqlite(folder, options):
    run_on(Files(folder / "files"), folder / "sqlite", options)


def on_postgresql(folder, options):
    with closing(Server()) as server:
        run_on(server, folder / "postgresql", options)


def main():
    parser = ArgumentParser(prog="python -m tests.faults", description="Disturb every writing command.")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--kills", type=int, default=63, help="for each command, on each database")
    parser.add_argument("--others", type=int, default=len(JOBS), help="full disks and server stops, each")
    parser.add_argument("--crowds", type=int, default=3, help="on each database")
    parser.add_argument("--workers", type=int, default=10, help="kills of a worker, and of its command")
    options, started = parser.parse_args(), time.monotonic()
    os.environ["STEELCLEAR_OPERATOR"] = "clerk"
    with tempfile.TemporaryDirectory() as folder:
        fork = multiprocessing.get_context("fork").Process
        runs = [fork(target=each, args=(Path(folder), options)) for each in (on_sqlite, on_postgresql)]
        for run in runs:
            run.start()
        for run in runs:
            run.join()
    if any(run.exitcode for run in runs):
        sys.exit("FAILED: a trial's error is above.")
    kills, seconds = 2 * (len(JOBS) * options.kills + 2 * options.workers), time.monotonic() - started
    print(f"Passed: {kills} kills, with seed {options.seed}, in {seconds:.0f} seconds.")


if not __debug__:
    sys.exit("the trials check by assertion, so they cannot run under -O")
main()
