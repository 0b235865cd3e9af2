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
from tests.model import bugs
from tests.model.broker_story import BrokerStory
from tests.model.pickup_story import PickupStory
from tests.model.practice_story import PracticeStory
from tests.model.simulation import Simulation
from tests.postgres import Cluster
from tests.sharing import share_every_day

STORIES = (BrokerStory, PickupStory, BrokerStory, PracticeStory, BrokerStory)


def run_book(seed, folder, server):
    """The seed alone decides the book, its prices and its database, so a failure can be run again."""
    story, url, options = STORIES[seed % len(STORIES)], None, {}
    if story is BrokerStory and seed % 2 and SHARED.is_dir():
        options["price_folder"] = SHARED / "prices"
    if seed % 4 >= 2:
        server.sql(f"CREATE DATABASE book{seed};")
        url = server.url(f"book{seed}")
    setting = f"{story.name}, {'PostgreSQL' if url else 'SQLite'}, {'real' if options else 'made-up'} prices"
    print(f"seed {seed}: {setting}", flush=True)
    earlier_bug = bugs.a_stage_a_day_late if seed % 3 == 0 else None
    counts = Simulation(seed, folder / str(seed), url, story, **options).run(earlier_bug)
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
