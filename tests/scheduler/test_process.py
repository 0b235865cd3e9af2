"""The real command, on the real clock."""

import signal
import subprocess
import sys
import time
from contextlib import ExitStack

from tests.desk import flat_prices, trading_days
from tests.scheduler.office import ACCOUNTS, CASH, MONDAY, Office, fill, prices

PATIENCE_SECONDS = 120


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_two_real_schedulers_share_one_inbox_and_stop_cleanly_on_sigterm(any_desk):
    office, days = Office(any_desk), trading_days(MONDAY, "2025-03-07")
    config = office.config(
        "poll_seconds = 0.05", "still_seconds = 0.2", "grace_seconds = 0", "hold_while_refused = false"
    )
    command = [sys.executable, "-m", "steelclear", "--db", any_desk.db, "run", "--inbox", office.inbox]
    logs = [any_desk.folder / f"{name}.log" for name in ("first", "second")]
    with ExitStack() as running:
        schedulers = []
        for log in logs:
            output = running.enter_context(log.open("w"))
            schedulers.append(subprocess.Popen([*command, "--config", config], stdout=output, stderr=output))
            running.callback(schedulers[-1].kill)
        wait_until(lambda: all("watching" in log.read_text() for log in logs))
        office.send(accounts=ACCOUNTS, cash=CASH, fills=fill(MONDAY), page="<html>")
        office.send(prices=flat_prices(days[0], days[-1], rb2510=3510))
        wait_until((office.outbox / days[-1] / "statements/A1.txt").exists)
        for scheduler in schedulers:
            scheduler.send_signal(signal.SIGTERM)
        assert [scheduler.wait(PATIENCE_SECONDS) for scheduler in schedulers] == [0, 0]

    said = "".join(log.read_text() for log in logs)
    assert [said.count(f"settled {day}: batch") for day in days] == [1] * len(days)
    assert (said.count("stopped"), said.count("ERROR"), said.count("Traceback")) == (2, 1, 0)
    assert office.settled() == days
    assert (office.names(), office.names("refused")) == ([], ["page.csv", "page.csv.reason.txt"])
    assert any_desk.one("margin", MONDAY, account="A1")["position_pnl"] == "200.00"
    assert list(any_desk.ledger.verify()) == []


def test_once_does_the_files_that_were_only_just_put_in_the_inbox(desk):
    office = Office(desk)
    office.send(accounts=ACCOUNTS, fills=fill(MONDAY))
    (office.inbox / "prices.csv").write_text(prices(MONDAY))  # with no line break at its end
    ran = office.run_once("--format", "json", still_seconds=0.05)
    assert (ran.status, ran.rows[0]["imported"], ran.rows[0]["days"]) == (0, 3, 1)
    assert ran.rows[0]["seal"] == desk.show("batches")[-1]["seal"]
