"""Large books: how fast they clear, and how long an answer about them takes."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import date
from pathlib import Path
from statistics import median

from benchmarks import release
from benchmarks.figures import Figure, at_most, rate, speed_up
from benchmarks.timing import (
    RUNS,
    RUNS_IF_LONG,
    clear,
    command,
    copy_durably,
    median_seconds,
    median_seconds_on_a_copy,
    milliseconds,
)
from benchmarks.workload import Workload
from steelclear import Ledger
from tests.postgres import Cluster

REAL_PRICES = Path(__file__).resolve().parents[2] / "shared" / "data" / "prices"
_ACCOUNT_VIEWS = ("margin", "positions", "fills", "limits", "journal")


def _beside_tqsdk(folder: Path, workload: Workload, runs: int, target: int) -> Iterator[Figure]:
    from benchmarks.peer import clear_in_tqsdk

    files, ours, theirs = workload.write(folder / "in"), [], []
    for _ in range(runs):
        (db := folder / "peer.db").unlink(missing_ok=True)
        ours.append(clear(db, files, workload.last_day).seconds)
        seconds, equities = clear_in_tqsdk(files)
        theirs.append(seconds)
    with Ledger(db) as ledger:
        same = sum(equities[row["account"]] == str(row["equity"]) for row in ledger.show("margin"))
    what = (
        f"{workload.fills:,} fills, 200 accounts, 20 days: our speed ({median(ours):.2f} s) "
        f"over tqsdk's ({median(theirs):.2f} s)"
    )
    yield speed_up(what, median(theirs) / median(ours), target)
    yield Figure("Accounts with the same equity in both", str(same), "200", same == workload.accounts)


def peer(folder: Path) -> Iterator[Figure]:
    workload, db = Workload(100_000, 200, 20), folder / "peer.db"
    yield from _beside_tqsdk(folder, workload, RUNS, 2)
    yield at_most("On disk, views included", db.stat().st_size / workload.fills, 250, "bytes a fill", 0)
    for name in ("rebuild", "verify"):
        yield rate(f"`{name}` of that ledger", workload.fills, median_seconds(db, name))
    yield at_most("`--help`", median_seconds(db, "--help"), 0.3, "s")


def peer_million(folder: Path) -> Iterator[Figure]:
    yield from _beside_tqsdk(folder, Workload(1_000_000, 200, 20), 1, 4)


def market(folder: Path) -> Iterator[Figure]:
    tenth, whole = Workload(100_000, 20_000, 1), Workload(1_000_000, 20_000, 1)
    day, old = whole.last_day, release.check_out(folder / "release")
    small = clear(folder / "tenth.db", tenth.write(folder / "tenth"), day)
    files, db = whole.write(folder / "whole"), folder / "whole.db"
    then, now = clear(folder / "old.db", files, day, old), clear(db, files, day)
    what = (
        f"A market day: 1,000,000 fills, 20,000 accounts ({now.seconds:.1f} s), "
        f"over 1.0.0 ({then.seconds:.1f} s)"
    )
    yield at_most(what, now.seconds / then.seconds, 0.5, "times")
    yield at_most("Its peak memory", now.megabytes, 1500, "MB", 0)
    yield at_most("Its time over that of a tenth of the fills", now.seconds / small.seconds, 12, "times", 1)
    with closing(Cluster()) as server:
        on_server = clear(server.url(), files, day)
    yield at_most("Its time on PostgreSQL over that on SQLite", on_server.seconds / now.seconds, 2, "times")
    then, now = command(folder / "old.db", "verify", release=old), command(db, "verify")
    what = (
        f"`verify` of the market day ({now.seconds:.1f} s, {now.megabytes} MB), "
        f"over 1.0.0 ({then.seconds:.1f} s)"
    )
    yield at_most(what, now.seconds / then.seconds, 0.5, "times")
    cost = command(db, "rebuild")
    yield rate(f"`rebuild` of that ledger, in {cost.megabytes} MB", whole.fills, cost.seconds)


def workers(folder: Path) -> Iterator[Figure]:
    """They are used only where they gain a third: to settle a market day, and to verify."""
    for what, workload, commands in (
        ("a market day", Workload(1_000_000, 20_000, 1), ("settle", "verify")),
        ("1,000,000 fills in 20 days", Workload(1_000_000, 200, 20), ("verify",)),
    ):
        db, copy = folder / f"{workload.days}.db", folder / "copy.db"
        settle = "settle", "--through", workload.last_day
        command(db, "import", workload.write(folder / str(workload.days)))
        for name in commands:
            seconds = defaultdict(list)
            if name == "verify":
                command(db, *settle)
            for count in (1, None) * RUNS_IF_LONG:
                copy_durably(db, copy)
                cost = command(copy, *(settle if name == "settle" else [name]), workers=count)
                seconds[count].append(cost.seconds)
            alone, together = map(median, seconds.values())
            speeds = f"speed with workers ({together:.1f} s) over that without ({alone:.1f} s)"
            yield speed_up(f"`{name}` of {what}: {speeds}", alone / together, 4 / 3)


def history(folder: Path) -> Iterator[Figure]:
    workload = Workload(500_000, 200, 500, flat_every=5, first_day=date(2023, 1, 3))
    days, db, copy = workload.trading_days, folder / "long.db", folder / "copy.db"
    command(db, "import", workload.write(folder / "in"))
    seconds = {}
    for nth in (5, 500):
        command(db, "settle", "--through", days[nth - 2])
        seconds[nth] = median_seconds_on_a_copy(db, copy, "settle", "--through", days[nth - 1])
    what = f"Settling day 500 ({seconds[500]:.2f} s) over day 5 ({seconds[5]:.2f} s), 1,000 fills a day"
    yield at_most(what, seconds[500] / seconds[5], 1.2, "times")
    with Ledger(copy) as ledger:
        early, late = (milliseconds(ledger.show, "margin", as_of=day) for day in (days[4], days[-1]))
        yield at_most(
            f"The margin view of day 5 ({early:.0f} ms) over day 500 ({late:.0f} ms)",
            early / late,
            1.2,
            "times",
        )
        slowest = max(
            milliseconds(ledger.show, view, as_of=days[nth], known_at=batch, account="A00007")
            for view in _ACCOUNT_VIEWS
            for nth, batch in ((4, 7), (4, 502), (250, 300), (499, 502))
        )
        yield at_most(
            "One account's view in that ledger, slowest (day, batch), in process", slowest, 50, "ms", 0
        )
    for name in ("rebuild", "verify"):
        cost = command(copy, name)
        yield rate(f"`{name}` of that ledger, in {cost.megabytes} MB", workload.fills, cost.seconds)


def wide(folder: Path) -> Iterator[Figure]:
    from fastapi.testclient import TestClient

    from steelclear.store.database import Database
    from steelclear.web.app import PAGES, create_app

    workload, db = Workload(440_000, 20_000, 22), folder / "wide.db"
    files = workload.write(folder / "in")
    clear(db, files, workload.last_day)
    with (files / "trades.csv").open() as trades:
        fill = next(csv.DictReader(trades))
    account, fix, seconds = fill["account"], folder / "fix.csv", []
    for _ in range(RUNS):
        fill["price"] = str(int(fill["price"]) + 5)
        fix.write_text(f"{','.join(fill)}\n{','.join(fill.values())}\n")
        seconds.append(command(db, "import", fix, "--correct", "--reason", "benchmark").seconds)
    yield at_most("Correcting a fill 22 trading days back, 20,000 accounts", median(seconds), 2, "s")
    shown = median_seconds(db, "show", "margin", "--account", account)
    yield at_most("`show margin --account` in that ledger", shown, 1, "s")
    with Ledger(db) as ledger:
        slowest = max(
            milliseconds(ledger.show, view, as_of=workload.trading_days[3], known_at=batch, account=account)
            for view in _ACCOUNT_VIEWS
            for batch in (10, None)
        )
    yield at_most("One account's view in that ledger, slowest, in process", slowest, 50, "ms", 0)
    subjects = {"account": account, "contract": fill["contract"], "batch": 2, "position": 9}
    with TestClient(create_app(Database(db)), base_url="http://localhost") as client:

        def fetch(path: str) -> None:
            client.get(path, params={**subjects, "subject": account}).raise_for_status()

        pages = {path: milliseconds(fetch, path) for path in PAGES}
    path = max(pages, key=pages.__getitem__)
    yield at_most(
        f"The slowest of the console's {len(pages)} pages there, `{path}`", pages[path], 300, "ms", 0
    )


def prices(folder: Path) -> Iterator[Figure]:
    what, db = "The exchange's prices from 2009 to 2021: `import` and `settle`", folder / "prices.db"
    if not REAL_PRICES.is_dir():
        yield Figure(what, "skipped: ../shared/data is not here")
        return
    costs = command(db, "import", REAL_PRICES), command(db, "settle", "--through", "2021-03-26")
    yield at_most(what, sum(cost.seconds for cost in costs), 60, "s", 1)


def inquiry(folder: Path) -> Iterator[Figure]:
    workload, db, pack = Workload(243_000, 20_000, 243, flat_every=5), folder / "year.db", folder / "pack.zip"
    clear(db, workload.write(folder / "in"), workload.last_day)
    days = "--from", workload.first_day, "--to", workload.last_day
    seconds = median_seconds(db, "inquiry", "--holder", "A10000", *days, "--output", pack)
    what = "`inquiry` for a year of one holder, 20,000 accounts"
    yield at_most(what, seconds, 10, "s")
    yield Figure("`verify` of that pack", f"{command(db, 'verify', pack).seconds:.2f} s")
