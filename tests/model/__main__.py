"""The longer run: `python -m tests.model`. It stops at the first disagreement."""

import os
import tempfile
import time
from argparse import ArgumentParser
from collections import Counter
from itertools import count
from pathlib import Path

import pytest

from tests.conftest import SHARED
from tests.model.simulation import Simulation
from tests.postgres import Cluster
from tests.sharing import share_every_day


def run_book(seed, folder, server):
    """The seed alone decides the book, its prices and its database, so a failure can be run again."""
    real, url = seed % 2 and SHARED.is_dir(), None
    if seed % 4 >= 2:
        server.sql(f"CREATE DATABASE book{seed};")
        url = server.url(f"book{seed}")
    setting = f"{'PostgreSQL' if url else 'SQLite'}, {'real' if real else 'made-up'} prices"
    print(f"seed {seed}: {setting}", flush=True)
    counts = Simulation(seed, folder / str(seed), url, SHARED / "prices" if real else None).run()
    return counts + Counter({f"books: {setting}": 1})


def main():
    parser = ArgumentParser(prog="python -m tests.model", description="Hold random books against the model.")
    parser.add_argument("--seed", type=int, default=1, help="of the first book; the rest count up from it")
    parser.add_argument("--seconds", type=int, default=240, help="start no book after this; 0 runs one")
    parser.add_argument("--workers", action="store_true", help="share out every day, however small")
    options, counts = parser.parse_args(), Counter()
    os.environ["STEELCLEAR_OPERATOR"] = "clerk"
    if options.workers:
        share_every_day(pytest.MonkeyPatch())
    with tempfile.TemporaryDirectory() as name:
        server = Cluster()
        started = time.monotonic()
        try:
            for seed in count(options.seed):
                counts += run_book(seed, Path(name), server)
                if (seconds := time.monotonic() - started) >= options.seconds:
                    break
        finally:
            server.close()
    for kind, number in sorted(counts.items()):
        print(f"{number:>9,}  {kind}")
    print(f"No disagreement in seeds {options.seed} to {seed}, in {seconds:.0f} seconds.")


main()
