"""A back office with a frozen clock. APScheduler is real, with only its sleeping left out."""

import csv
from datetime import datetime, timedelta
from threading import Event

from apscheduler.schedulers.base import BaseScheduler

from steelclear.domain.calendar import SHANGHAI
from steelclear.ledger.writer import Writer
from steelclear.scheduler.rounds import Rounds
from steelclear.scheduler.running import plan
from steelclear.scheduler.settings import load_settings
from steelclear.store.database import Database
from tests.desk import TRADES

ACCOUNTS = "account,type\nA1,company\nA2,company"
MONDAY, TUESDAY, WEDNESDAY = "2025-03-03", "2025-03-04", "2025-03-05"
CASH = f"trading_day,account,amount\n{MONDAY},A1,100000\n{MONDAY},A2,100000"


def prices(day, settlement=3500):
    return f"trading_day,contract,settlement\n{day},rb2510,{settlement}"


def fill(day, terms="A1,rb2510,buy,open,3500,2", trade="T1"):
    return f"{TRADES}\n{day},{trade},{terms}"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def shanghai(text):
    return datetime.fromisoformat(text).replace(tzinfo=SHANGHAI)


class Sleepless(BaseScheduler):
    def wakeup(self):
        pass

    def shutdown(self, wait=True):
        super().shutdown(wait)


class Office:
    def __init__(self, desk, clock=None):
        self.desk, self.clock = desk, clock
        self.inbox, self.outbox = desk.folder / "inbox", desk.folder / "outbox"
        self.inbox.mkdir(exist_ok=True)

    def send(self, **files):
        for name, text in files.items():
            (self.inbox / f"{name}.csv").write_text(text + "\n", encoding="utf-8")

    def config(self, *lines):
        return self.desk.file("\n".join(["[scheduler]", *lines]), "settings.toml")

    def once(self, *settings):
        return self.desk.ledger.run(self.inbox, config=self.config("still_seconds = 0", *settings), once=True)

    def run_once(self, *options, still_seconds=0):
        """By the command line."""
        config = self.config(f"still_seconds = {still_seconds}")
        return self.desk.run("run", "--inbox", self.inbox, "--once", "--config", config, *options)

    def check(self):
        """The exit statuses of `run --once`, with --check and without."""
        return self.run_once("--check").status, self.run_once().status

    def said(self, item):
        """By `status`, given nothing but the inbox."""
        return [row for row in self.desk.ledger.status(self.inbox) if row["item"] == item]

    def start(self, at, *settings):
        """A new scheduler, which remembers nothing of any earlier one."""
        self.clock.move_to(shanghai(at))
        chosen = load_settings(self.config(*settings), self.inbox)
        self.scheduler = Sleepless()
        plan(self.scheduler, Rounds(Writer(Database(self.desk.db)), chosen, Event()))
        self.scheduler.start()

    def work(self, until=None, seconds=0):
        """Let time pass, waking just when APScheduler asks to be woken."""
        end = shanghai(until) if until else datetime.now(SHANGHAI) + timedelta(seconds=seconds)
        while (wake := timedelta(seconds=self.scheduler._process_jobs()) + datetime.now(SHANGHAI)) <= end:
            self.clock.move_to(wake)
        self.clock.move_to(end)

    def names(self, folder=""):
        return sorted(path.name for path in (self.inbox / folder).glob("*") if path.is_file())

    def commands(self):
        return [row["command"] for row in self.desk.show("batches")]

    def settled(self):
        return [command.split()[1] for command in self.commands() if command.startswith("settle")]

    def fired(self, contract, through):
        """The contract's events that were fired on their own: type, trading day and Shanghai time."""
        batches = {row["batch"]: row for row in self.desk.ledger.show("batches")}
        return [
            (row["type"], row["trading_day"], f"{batch['recorded_at'].astimezone(SHANGHAI):%m-%d %H:%M:%S}")
            for row in self.desk.show("events", through, contract=contract)
            if (batch := batches[row["batch"]])["command"] == "transitions"
        ]

    def status(self, *settings):
        ran = self.desk.run(
            "status", "--inbox", self.inbox, "--config", self.config(*settings), "--format", "json"
        )
        assert ran.status == 0, ran.err
        return ran.rows
