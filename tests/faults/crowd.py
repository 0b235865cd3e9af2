"""Four writers and three readers at once, on a ledger that none of them has created yet."""

import multiprocessing
import re
import time
from collections import Counter
from contextlib import closing

from steelclear import Ledger
from steelclear.cli.main import main
from steelclear.errors import Unavailable
from steelclear.ledger.showing import show
from steelclear.store.book import Book
from steelclear.store.database import Database
from tests.faults.children import Child
from tests.faults.story import ACCOUNTS, DAYS, DESKS, TRADES_A_DAY
from tests.faults.trials import SEAL, sound_batches

READERS = 3
_PATIENCE_SECONDS = 240


def crowd(db, story):
    """Gives the number of snapshots that the readers checked."""
    shared = multiprocessing.get_context("fork")
    together, finished = shared.Barrier(len(DESKS), timeout=_PATIENCE_SECONDS), shared.Event()
    readers = [Child(lambda: _read(db, finished)) for _ in range(READERS)]
    writers = [Child(lambda desk=desk: _write(db, story, desk, together)) for desk in DESKS]
    try:
        wrote = [writer.end() for writer in writers]
    finally:
        finished.set()
        read = [reader.end() for reader in readers]
    assert [each.said for each in (*wrote, *read) if each.status] == []

    batches = sound_batches(db)
    assert {seal for each in wrote for seal in SEAL.findall(each.said)} <= {each.seal for each in batches}
    once = {"init": 1, "import": 4, **{f"settle {day}": 1 for day in DAYS}, "import --correct": 4}
    assert Counter(batch.command for batch in batches) == once
    with Ledger(db) as ledger:
        fills = ledger.show("fills", from_day=DAYS[0], as_of=DAYS[-1])
        assert len(fills) == len(DESKS) * len(DAYS) * TRADES_A_DAY * 2
    counts = [tuple(map(int, re.findall(r"\d+", each.said))) for each in read]
    assert {followed for _, followed in counts} == {sum(batch.events for batch in batches)}
    return sum(snapshots for snapshots, _ in counts)


def _write(db, story, desk, together):
    def run(*arguments):
        if main(["--db", db, *map(str, arguments)]):
            together.abort()
            raise AssertionError(f"{arguments} failed")

    together.wait()
    run("import", story / "week" / desk, story / "week/prices.csv")
    together.wait()
    run("settle", "--through", DAYS[-1])
    run("import", story / f"late/{desk}.csv", "--correct", "--reason", "late")
    run("rebuild")
    run("import", story / "week" / desk)


def _read(db, finished):
    snapshots = followed = 0
    last = False
    with closing(Database(db)) as database:
        while not last:
            last = finished.is_set()
            try:
                with database.reading() as connection:
                    book = Book.known_at(connection)
                    # As a follower of the log would: only ever what lies after the last position seen.
                    for entry in book.log.scan(followed + 1, 10**12):
                        followed += 1
                        assert entry.position == followed
                    _check_whole(book, followed)
                    snapshots += 1
            except Unavailable as refusal:
                if snapshots or "there is no ledger" not in str(refusal):
                    raise
            time.sleep(0.005)
    print(snapshots, followed)


def _check_whole(book, followed):
    head = book.log.header(book.batch)
    assert followed == head.first_position + head.events - 1
    assert len(show(book, "accounts")) % ACCOUNTS == 0
    if book.last_settled:
        margin = show(book, "margin")
        assert len(margin) == len(DESKS) * ACCOUNTS
        assert sum(row["close_pnl"] + row["position_pnl"] for row in margin) == 0
        lots = Counter()
        for row in show(book, "positions"):
            lots[row["side"]] += row["lots"]
        assert lots["long"] == lots["short"] > 0
