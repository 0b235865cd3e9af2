"""A made-up week of business, and every writing command as a job to be disturbed."""

import random
import shutil
from collections.abc import Callable
from typing import NamedTuple

from tests.desk import TRADES
from tests.golden.ledgers import as_format_1

DAYS = ("2025-03-03", "2025-03-04", "2025-03-05", "2025-03-06", "2025-03-07")
PRICES = dict(zip(DAYS, (3500, 3410, 3320, 3230, 3150), strict=True))
ACCOUNTS = 10  # to a desk
TRADES_A_DAY = 30  # to a desk; each is two fills, so every desk's profit and loss sums to zero
DESKS = "ABCD"
FILLS = len(DESKS) * len(DAYS) * TRADES_A_DAY * 2 + 2


def write_story(folder, seed):
    """week/ holds all the inputs. Each desk's own files stand alone, for writers that race."""
    chance = random.Random(seed)

    def table(name, heading, rows):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("\n".join([heading, *rows]) + "\n")

    for desk in DESKS:
        names = [f"{desk}{number}" for number in range(ACCOUNTS)]
        table(f"week/{desk}/accounts.csv", "account,type", (f"{name},company" for name in names))
        table(f"week/{desk}/cash.csv", "trading_day,account,amount", (f"{DAYS[0]},{n},900000" for n in names))
        fills = []
        for day, price in PRICES.items():
            for number in range(TRADES_A_DAY):
                terms = f"open,{price + chance.randint(-9, 9)},{chance.randint(1, 3)}"
                for name, side in zip(chance.sample(names, 2), ("buy", "sell"), strict=True):
                    fills.append(f"{day},{desk}{number},{name},rb2510,{side},{terms}")
        table(f"week/{desk}/trades.csv", TRADES, fills)
        amended = (f"{DAYS[1]},{name},{chance.randint(1, 999)}" for name in names)
        table(f"late/{desk}.csv", "trading_day,account,amount", amended)
    # A0 is trapped in rb2511 by a fall of a tenth, and A1 gains by it.
    trapped = f"{DAYS[0]},T,A0,rb2511,buy,open,3500,10", f"{DAYS[0]},T,A1,rb2511,sell,open,3500,10"
    table("week/trapped.csv", TRADES, trapped)
    table("declared.csv", "account,side,lots", ["A0,sell,10"])
    prices = (f"{day},{code},{price}" for day, price in PRICES.items() for code in ("rb2510", "rb2511"))
    table("week/prices.csv", "trading_day,contract,settlement", prices)
    table("deposit.csv", "trading_day,account,amount", ["2025-10-21,MILL,1"])
    table(
        "upload.csv", TRADES, (f"2025-03-10,U{n},A{n % ACCOUNTS},rb2510,buy,open,3150,1" for n in range(200))
    )
    table("outside.csv", TRADES, [trapped[0].replace(",10", ",9")])
    (folder / "fast.toml").write_text("[scheduler]\nstill_seconds = 0\nstatement_formats = []\n")


class Job(NamedTuple):
    starts_from: str | None  # the job, or the start, whose ledger it is given; None for no ledger
    command: str  # {story} and {scratch} are folders. POST sends a request to the console, as a user.
    prepare: Callable = lambda story, scratch: None
    repeatable: bool = True  # else a second success is refused, or is a batch of its own

    def arguments(self, story, scratch):
        return [word.format(story=story, scratch=scratch) for word in self.command.split()]


def _fill_the_inbox(story, scratch):
    shutil.copytree(story / "week", scratch / "inbox")


def _staff(desk, story):
    """The week, settled, with a clerk and an approver."""
    desk.record(story / "week", settle=DAYS[-1])
    for name, role in (("cleo", "clerk"), ("abe", "approver")):
        desk.ledger.user_add(name, role=role)
        (story / f"{name}.token").write_text(desk.ledger.user_token(name))
    desk.ledger.policy(approvals=True)


# Ledgers that no one command makes. The first has results that are outdated.
STARTS = {"format 1": lambda desk, _: as_format_1(desk, "undeliverable"), "staffed": _staff}
JOBS = {
    "init": Job(None, "init", repeatable=False),
    "import, creating": Job(None, "import {story}/week"),
    "import": Job("init", "import {story}/week"),
    "settle": Job("import", f"settle --through {DAYS[-1]}"),
    "import --correct": Job("settle", "import {story}/late --correct --reason late"),
    "rebuild": Job("import --correct", "rebuild"),
    "backup": Job("import --correct", "backup {scratch}/copy.db", repeatable=False),
    "restore": Job(None, "restore {story}/copy.db", repeatable=False),
    "reconcile --record": Job("settle", "reconcile {story}/outside.csv --record", repeatable=False),
    "reduce --book": Job(
        "settle", f"reduce rb2511 --day {DAYS[-1]} --orders {{story}}/declared.csv --price 3150 --book"
    ),
    "migration": Job("format 1", "import {story}/deposit.csv"),
    "restate": Job("format 1", "restate --reason upgrade"),
    "upload": Job("staffed", "POST cleo /imports {story}/upload.csv"),
    "proposal": Job(
        "staffed", "POST cleo /imports {story}/late/A.csv correct=true reason=late", repeatable=False
    ),
    "approval": Job("proposal", "POST abe /proposals/1/approve", repeatable=False),
    "run --once": Job(None, "run --inbox {scratch}/inbox --once --config {story}/fast.toml", _fill_the_inbox),
}
